#ifndef __TIME_H
#define __TIME_H
#include <features.h>
#include <stddef.h>
#define CLOCKS_PER_SEC 1000000L
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
#define CLOCK_PROCESS_CPUTIME_ID 2
#define TIME_UTC 1
typedef long time_t, clock_t;
struct timespec { time_t tv_sec; long tv_nsec; };
struct tm {
  int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
  long tm_gmtoff;
  const char *tm_zone;
};
double difftime(time_t, time_t);
/* Only for code outside the circuit. */
time_t time(time_t *);
clock_t clock(void);
int clock_gettime(int, struct timespec *);
int timespec_get(struct timespec *, int), nanosleep(const struct timespec *, struct timespec *);
time_t mktime(struct tm *);
struct tm *gmtime(const time_t *), *localtime(const time_t *);
struct tm *gmtime_r(const time_t *, struct tm *), *localtime_r(const time_t *, struct tm *);
char *asctime(const struct tm *), *ctime(const time_t *);
size_t strftime(char *, size_t, const char *, const struct tm *);
#endif
