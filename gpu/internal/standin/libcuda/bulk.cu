// The FFT kernel once more, for tests of tens of thousands of gates. It is several times
// as fast, because its shape is fixed and only its accesses to global memory are checked.
#include <math.h>

#include "block.h"

#define STANDIN_BULK
namespace {
#include "bootstrap.cuh"
#include "complex.cuh"
}  // namespace

KERNEL(256) __attribute__((flatten)) bulk_fft_bootstrap(BOOTSTRAP_PARAMETERS) {
  constexpr u64 tiny = 0x02'08'01'0d'08'01'0008;
  if (packed != tiny) standin::fault("the bulk kernel was given another shape", packed);
  Bootstrap<Complex>::run(Shape::unpack(tiny), arena, descriptor, bootstrap_key, switch_key, twiddles, 1);
}
