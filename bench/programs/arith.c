#include <stdbool.h>
#include <stdint.h>

uint32_t add(uint32_t a, uint32_t b) { return a + b; }

uint32_t multiply(uint32_t a, uint32_t b) { return a * b; }

bool compare(uint32_t a, uint32_t b) { return a < b; }

/* An earlier job, whose results are the operands of the one that is timed. */
void mix(uint32_t *a, uint32_t *b) {
  uint32_t sum = *a + *b;
  *b = *a - *b;
  *a = sum;
}

#ifdef STEP
uint32_t minimum(uint32_t a, uint32_t b) { return a < b ? a : b; }

/* Each step takes the results of the two steps before it. The rotation is free, and
   keeps the compiler from merging steps: without it, a chain of adds is one weighted sum. */
uint32_t chain(uint32_t a, uint32_t b) {
  for (int i = 0; i < STEPS; i++) {
    uint32_t next = STEP(a, b);
    a = b;
    b = next << 2 | next >> 30;
  }
  return b;
}
#endif
