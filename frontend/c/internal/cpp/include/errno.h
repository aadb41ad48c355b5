#ifndef __ERRNO_H
#define __ERRNO_H
/* Only for code outside the circuit. */
extern int errno;
/* The numbers are those of Linux. */
#define EPERM 1
#define ENOENT 2
#define EINTR 4
#define EIO 5
#define EAGAIN 11
#define ENOMEM 12
#define EINVAL 22
#define ENOSPC 28
#define EDOM 33
#define ERANGE 34
#define EOVERFLOW 75
#define EILSEQ 84
#endif
