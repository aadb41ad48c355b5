#ifndef __ARPA_INET_H
#define __ARPA_INET_H
#include <features.h>
#include <stdint.h>
#include <sys/types.h>
uint16_t htons(uint16_t), ntohs(uint16_t);
uint32_t htonl(uint32_t), ntohl(uint32_t);
#endif
