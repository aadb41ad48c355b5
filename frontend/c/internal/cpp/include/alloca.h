#ifndef __ALLOCA_H
#define __ALLOCA_H
#include <features.h>
#include <stddef.h>
void *alloca(size_t);
#endif
