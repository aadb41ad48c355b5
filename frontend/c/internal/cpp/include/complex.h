#ifndef __COMPLEX_H
#define __COMPLEX_H
#include <features.h>
/* Only for code outside the circuit. */
#define complex _Complex
#endif
