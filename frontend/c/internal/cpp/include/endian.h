#ifndef __ENDIAN_H
#define __ENDIAN_H
#include <features.h>
#define LITTLE_ENDIAN __LITTLE_ENDIAN
#define BIG_ENDIAN __BIG_ENDIAN
#define PDP_ENDIAN __PDP_ENDIAN
#define BYTE_ORDER __BYTE_ORDER
/* These are functions, so that a program may define its own, and macros, so that it can test for them. */
unsigned short htobe16(unsigned short), htole16(unsigned short), be16toh(unsigned short), le16toh(unsigned short);
#define htobe16 htobe16
#define htole16 htole16
#define be16toh be16toh
#define le16toh le16toh
unsigned htobe32(unsigned), htole32(unsigned), be32toh(unsigned), le32toh(unsigned);
#define htobe32 htobe32
#define htole32 htole32
#define be32toh be32toh
#define le32toh le32toh
unsigned long htobe64(unsigned long), htole64(unsigned long), be64toh(unsigned long), le64toh(unsigned long);
#define htobe64 htobe64
#define htole64 htole64
#define be64toh be64toh
#define le64toh le64toh
#endif
