// The dot product of the ArctyrEX paper. It is some hundred times cheaper with --params precise.
#include <stdint.h>

int16_t dot_product(const int16_t x[500], const int16_t y[500]) {
  int16_t sum = 0;
  for (int i = 0; i < 500; i++) sum += x[i] * y[i];
  return sum;
}
