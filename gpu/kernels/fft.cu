// The bootstrap with the double-precision FFT, for cards with fast FP64.
#include "bootstrap.cuh"
#include "complex.cuh"

using ThreeGates = Bootstrap<Complex, 3>;

GENERAL_KERNELS(fft, Complex)
SHAPED_KERNEL(fft, ThreeGates, 3, 9, 10, 2, 3, 4)  // default
SHAPED_KERNEL(fft, ThreeGates, 1, 10, 8, 2, 2, 6)  // paper
