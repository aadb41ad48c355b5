#ifndef __SYS_TIME_H
#define __SYS_TIME_H
/* Only for code outside the circuit. */
#include <time.h>
struct timeval { time_t tv_sec; long tv_usec; };
int gettimeofday(struct timeval *, void *);
#endif
