/* The functions of math.h whose results are exact. Those that round are in math_test.go. */
#include <limits.h>
#include <math.h>

void rounding(float x, double y, float narrow[2], double wide[2], long whole[3]) {
  narrow[0] = rintf(x), narrow[1] = nearbyintf(x), wide[0] = rint(y), wide[1] = rint(0x1p51 + x);
  if (fabsf(x) < 1e18f && fabs(y) < 1e18) whole[0] = lrintf(x), whole[1] = llrint(y), whole[2] = llroundf(x);
}

void scaling(float x, double y, int n, float narrow[3], double wide[2]) {
  narrow[0] = ldexpf(x, n), narrow[1] = scalbnf(x, n % 7 - 140), narrow[2] = scalblnf(x, n * 30L);
  wide[0] = ldexp(y, n), wide[1] = ldexp(y, n * 150);
}

void parts(float x, float y, float out[6], int exponent[4]) {
  out[0] = frexpf(x, exponent), out[1] = modff(x, out + 2), out[3] = logbf(x), out[4] = nextafterf(x, y), out[5] = fdimf(x, y);
  exponent[1] = ilogbf(x), exponent[2] = fpclassify(x);
  exponent[3] = !!isnormal(x) + 2 * isunordered(x, y) + 4 * islessgreater(x, y) + 8 * isgreaterequal(x, y);
}

void simple_powers(float x, float out[4]) {
  out[0] = powf(x, 0), out[1] = powf(x, 1), out[2] = powf(x, 2), out[3] = powf(x, -1);
}

static const double at_start[] = {sqrt(2), log(2) / log(10), __builtin_exp(1), pow(10, 23)};

void public_values(_Bool negate, double out[14], int quotient[1]) {
  double all[] = {at_start[0], at_start[1], at_start[2], at_start[3], fma(0.1, 10, -1), fmaf(0x1.000002p0f, 0x1.fffffep-1f, 0x1p-24f),
                  remquo(-29, 3, quotient), tgamma(6), erff(0.5f), (float)j0(1), (float)y1(2), (float)jn(3, 4), cbrt(-27), atan2f(1, -1)};
  for (int i = 0; i < 14; i++) out[i] = negate ? -all[i] : all[i];
  *quotient %= 8;
}
