// The kernels of the precise set. Its keys have 64-bit words, so they all use the FFT.
#include "bootstrap.cuh"
#include "complex.cuh"
#include "selector.cuh"

using ThreeGates = Bootstrap<Complex, 3, true>;

SHAPED_KERNEL(scaled, ThreeGates, 4, 9, 23, 1, 3, 4)  // quick bootstraps
SHAPED_KERNEL(scaled, ThreeGates, 4, 9, 16, 2, 3, 4)  // fine bootstraps and lifts

// One block per GLWE ciphertext. Products with the key come out in units of 2^-fraction_bits.
KERNEL(256) scaled_load_key(u64 words, u64 key, u64 twiddles, u64 fraction_bits) {
  Transform<Complex> transform(twiddles, Selector::log_size);
  load_key(transform, Selector::columns, Global<i64>(words), Global<Complex::Point>(key), Selector::scale_from_64_bits(fraction_bits));
}

// Each block has a work space of its own, and takes one task after another.
KERNEL(Selector::threads) scaled_selector(u64 arena, u64 descriptor, u64 program, u64 key, u64 twiddles, u64 work_space) {
  Tasks tasks{Global<u32>(arena), Global<u32>(descriptor), Selector::mask_words + 1};
  Selector selector(program, key, twiddles, work_space + u64(blockIdx.x) * Selector::work_space_bytes);
#pragma unroll 1
  for (u32 task = blockIdx.x; task < tasks.count(); task += gridDim.x) selector.evaluate(tasks, task);
}
