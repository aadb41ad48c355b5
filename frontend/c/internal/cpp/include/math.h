#ifndef __MATH_H
#define __MATH_H
#include <features.h>
typedef float float_t;
typedef double double_t;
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
#define M_2_SQRTPI 1.1283791670955126
#define HUGE_VALL ((long double)HUGE_VAL)
#define FP_ILOGB0 (-2147483647 - 1)
#define FP_ILOGBNAN FP_ILOGB0
#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4
#define MATH_ERRNO 1
#define MATH_ERREXCEPT 2
/* A circuit reports an error of these functions only by its result. */
#define math_errhandling 0
#define isnan(x) __builtin_isnan(x)
#define isinf(x) __builtin_isinf_sign(x)
#define isfinite(x) __builtin_isfinite(x)
#define isnormal(x) __builtin_isnormal(x)
#define signbit(x) __builtin_signbit(x)
#define fpclassify(x) __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, x)
#define isgreater(x, y) __builtin_isgreater(x, y)
#define isgreaterequal(x, y) __builtin_isgreaterequal(x, y)
#define isless(x, y) __builtin_isless(x, y)
#define islessequal(x, y) __builtin_islessequal(x, y)
#define islessgreater(x, y) __builtin_islessgreater(x, y)
#define isunordered(x, y) __builtin_isunordered(x, y)
double acos(double), asin(double), atan(double), cos(double), sin(double), tan(double), acosh(double), asinh(double);
double atanh(double), cosh(double), sinh(double), tanh(double), exp(double), exp2(double), exp10(double);
double expm1(double), log(double), log10(double), log1p(double), log2(double), logb(double), cbrt(double);
double fabs(double), sqrt(double), erf(double), erfc(double), lgamma(double), tgamma(double), ceil(double);
double floor(double), nearbyint(double), rint(double), round(double), roundeven(double), trunc(double), j0(double);
double j1(double), y0(double), y1(double), atan2(double, double), hypot(double, double), pow(double, double);
double fmod(double, double), remainder(double, double), copysign(double, double), nextafter(double, double);
double fdim(double, double), fmax(double, double), fmin(double, double), fma(double, double, double);
double frexp(double, int *), ldexp(double, int), scalbn(double, int), scalbln(double, long), modf(double, double *);
double remquo(double, double, int *), nan(const char *), jn(int, double), yn(int, double);
int ilogb(double);
long lrint(double), lround(double);
long long llrint(double), llround(double);
void sincos(double, double *, double *);
float acosf(float), asinf(float), atanf(float), cosf(float), sinf(float), tanf(float), acoshf(float), asinhf(float);
float atanhf(float), coshf(float), sinhf(float), tanhf(float), expf(float), exp2f(float), exp10f(float), expm1f(float);
float logf(float), log10f(float), log1pf(float), log2f(float), logbf(float), cbrtf(float), fabsf(float), sqrtf(float);
float erff(float), erfcf(float), lgammaf(float), tgammaf(float), ceilf(float), floorf(float), nearbyintf(float);
float rintf(float), roundf(float), roundevenf(float), truncf(float), j0f(float), j1f(float), y0f(float), y1f(float);
float atan2f(float, float), hypotf(float, float), powf(float, float), fmodf(float, float), remainderf(float, float);
float copysignf(float, float), nextafterf(float, float), fdimf(float, float), fmaxf(float, float), fminf(float, float);
float fmaf(float, float, float), frexpf(float, int *), ldexpf(float, int), scalbnf(float, int), scalblnf(float, long);
float modff(float, float *), remquof(float, float, int *), nanf(const char *), jnf(int, float), ynf(int, float);
int ilogbf(float);
long lrintf(float), lroundf(float);
long long llrintf(float), llroundf(float);
void sincosf(float, float *, float *);
/* Only for code outside the circuit. */
long double acosl(long double), asinl(long double), atanl(long double), cosl(long double), sinl(long double);
long double tanl(long double), acoshl(long double), asinhl(long double), atanhl(long double), coshl(long double);
long double sinhl(long double), tanhl(long double), expl(long double), exp2l(long double), exp10l(long double);
long double expm1l(long double), logl(long double), log10l(long double), log1pl(long double), log2l(long double);
long double logbl(long double), cbrtl(long double), fabsl(long double), sqrtl(long double), erfl(long double);
long double erfcl(long double), lgammal(long double), tgammal(long double), ceill(long double), floorl(long double);
long double nearbyintl(long double), rintl(long double), roundl(long double), roundevenl(long double);
long double truncl(long double), j0l(long double), j1l(long double), y0l(long double), y1l(long double);
long double atan2l(long double, long double), hypotl(long double, long double), powl(long double, long double);
long double fmodl(long double, long double), remainderl(long double, long double), copysignl(long double, long double);
long double nextafterl(long double, long double), fdiml(long double, long double), fmaxl(long double, long double);
long double fminl(long double, long double), fmal(long double, long double, long double), frexpl(long double, int *);
long double ldexpl(long double, int), scalbnl(long double, int), scalblnl(long double, long);
long double modfl(long double, long double *), remquol(long double, long double, int *), nanl(const char *);
long double jnl(int, long double), ynl(int, long double);
int ilogbl(long double);
long lrintl(long double), lroundl(long double);
long long llrintl(long double), llroundl(long double);
void sincosl(long double, long double *, long double *);
double nexttoward(double, long double);
float nexttowardf(float, long double);
long double nexttowardl(long double, long double);
#endif
