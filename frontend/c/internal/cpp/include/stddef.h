#ifndef __STDDEF_H
#define __STDDEF_H
typedef unsigned long size_t;
typedef long ptrdiff_t;
typedef int wchar_t;
typedef struct { long long __integer; long double __number; } max_align_t;
#define NULL ((void *)0)
#define offsetof __builtin_offsetof
#endif
