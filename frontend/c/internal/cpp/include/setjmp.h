#ifndef __SETJMP_H
#define __SETJMP_H
#include <features.h>
/* Only for code outside the circuit. */
typedef long jmp_buf[25];
int setjmp(jmp_buf);
void longjmp(jmp_buf, int);
#endif
