#ifndef __MATH_H
#define __MATH_H
#define INFINITY (1.0f / 0.0f)
#define NAN (0.0f / 0.0f)
#define HUGE_VAL (1.0 / 0.0)
#define HUGE_VALF INFINITY
#define M_E 2.718281828459045
#define M_LN2 0.6931471805599453
#define M_LN10 2.302585092994046
#define M_LOG2E 1.4426950408889634
#define M_LOG10E 0.4342944819032518
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_PI_4 0.7853981633974483
#define M_1_PI 0.3183098861837907
#define M_2_PI 0.6366197723675814
#define M_SQRT2 1.4142135623730951
#define M_SQRT1_2 0.7071067811865476
#define isnan(x) ({ __typeof__(x) __x = (x); __x != __x; })
#define isinf(x) ({ __typeof__(x) __x = (x); (__x == INFINITY) - (__x == -INFINITY); })
#define isfinite(x) ({ __typeof__(x) __x = (x); __x < INFINITY && __x > -INFINITY; })
#define signbit(x) ((sizeof(x) == 4 ? copysignf(1, x) : copysign(1, x)) < 0)
double fabs(double), copysign(double, double), fmin(double, double), fmax(double, double);
float fabsf(float), copysignf(float, float), fminf(float, float), fmaxf(float, float);
double sqrt(double), trunc(double), floor(double), ceil(double), round(double);
float sqrtf(float), truncf(float), floorf(float), ceilf(float), roundf(float);
long lround(double), lroundf(float);
/* Only for code outside the circuit. */
double exp(double), log(double), log2(double), log10(double), pow(double, double), fmod(double, double);
double sin(double), cos(double), tan(double), tanh(double), atan(double), atan2(double, double), hypot(double, double);
float expf(float), logf(float), log2f(float), log10f(float), powf(float, float), fmodf(float, float);
float sinf(float), cosf(float), tanf(float), tanhf(float), atanf(float), atan2f(float, float), hypotf(float, float);
double asin(double), acos(double), sinh(double), cosh(double), cbrt(double), exp2(double), rint(double);
float asinf(float), acosf(float), sinhf(float), coshf(float), cbrtf(float), exp2f(float), rintf(float);
#endif
