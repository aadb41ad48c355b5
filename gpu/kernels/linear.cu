// Gates without a bootstrap: constants, copies, NOT and sums. One block per gate.
#include "descriptor.cuh"

KERNEL(512) linear_gates(u64 arena, u64 descriptor, u64 words) {
  Tasks tasks{Global<u32>(arena), Global<u32>(descriptor), u32(words)};
  if (blockIdx.x >= tasks.count()) return;
  Gate gate = tasks.gate(blockIdx.x);
  Global<u32> out = gate.out();
  for (u32 i = threadIdx.x; i < gate.words; i += blockDim.x) out.store(i, gate.combine(i));
}
