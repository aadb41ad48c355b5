// A linear model of risk. The readings come from one party, and the weights from another.
// The data and the weights are made up.
#include <stdint.h>

// The integers hold tenths and hundredths, so their products hold thousandths.
#pragma arctyrex decimals bmi 1
#pragma arctyrex decimals sleep 1
#pragma arctyrex decimals weights 2
#pragma arctyrex decimals return 3
int32_t risk(uint16_t bmi, uint8_t sleep, const int8_t weights[3]) {
  return weights[0] * bmi + weights[1] * sleep + weights[2] * 10;
}
