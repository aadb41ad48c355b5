// The bootstrap with the NTT modulo 2^64 - 2^32 + 1: integer arithmetic only.
#include "bootstrap.cuh"
#include "goldilocks.cuh"

using TwoGates = Bootstrap<Goldilocks, 2>;

GENERAL_KERNELS(ntt, Goldilocks)
SHAPED_KERNEL(ntt, TwoGates, 3, 9, 10, 2, 3, 4)  // default
SHAPED_KERNEL(ntt, TwoGates, 1, 10, 8, 2, 2, 6)  // paper
