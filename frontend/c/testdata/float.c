/* Each function that is not static is compared with gcc. */
#include <float.h>
#include <math.h>
#include <stdint.h>

void arithmetic(float a, float b, float out[5]) {
  out[0] = a + b, out[1] = a * b, out[2] = a / b, out[3] = -a;
  out[4] = a, out[4]--;
}

double mixed(double a, float b, int8_t n) { return a - b + n * 0.5f + 1e-3 / 3; }

int comparisons(float a, double b) {
  return (a < b) + 2 * (a >= b) + 4 * (a != b) + 8 * !a + 16 * isnan(a) + 32 * !!isinf(b) + 64 * isfinite(a) + 128 * !!signbit(a) + 256 * (a > FLT_EPSILON);
}

long conversions(float a, uint64_t n, float *narrow) {
  *narrow = n;
  return fabsf(a) < 1e9f ? (int)a : 0;
}

void rounding(float a, float out[7]) {
  out[0] = floorf(a), out[1] = ceilf(a), out[2] = roundf(a), out[3] = truncf(a), out[4] = sqrtf(a);
  if (a != a) a = NAN; /* what a signalling NaN gives is left open */
  out[5] = fminf(a, 1), out[6] = copysignf(fmaxf(2, a), out[5] == 1 ? 1 : -1);
}

void rounding_doubles(double a, double out[3]) { out[0] = floor(a), out[1] = round(a), out[2] = sqrt(a); }

double named_constants(unsigned char i) {
  static const double all[] = {M_E, M_LN2, M_LN10, M_LOG2E, M_LOG10E, M_PI, M_PI_2, M_PI_4, M_1_PI, M_2_PI, M_SQRT2, M_SQRT1_2};
  return all[i % 12];
}
