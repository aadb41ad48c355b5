/* What libraries expect of gcc and glibc. */
#define _GNU_SOURCE
#include <alloca.h>
#include <arpa/inet.h>
#include <byteswap.h>
#include <endian.h>
#include <errno.h>
#include <inttypes.h>
#include <malloc.h>
#include <memory.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/param.h>
#include <tgmath.h>

#if defined __has_attribute && __has_attribute(packed) && __has_builtin(__builtin_bswap32) && __GNUC_PREREQ(4, 8)
#define PACKED __attribute__((packed))
#else
#define PACKED
#endif

enum later;
typedef const enum later *later_pointer;
enum later { BELOW = -2, ABOVE };
enum PACKED small { NONE, MOST = 200 };
typedef enum { LEAST = -300 } PACKED medium;
typedef uint32_t __attribute__((aligned(1))) loose;
struct PACKED header { uint8_t kind; uint32_t length; };
struct mixed { enum small s; loose l; medium m; };

static int last(const int[static const 3], int, int[*]);
static int last(const int v[static const 3], int n, int w[n]) { return v[2] + w[0]; }

void layouts(int v[3], int out[3]) {
  enum later e = v[0];
  later_pointer p = &e;
  out[0] = sizeof(struct header) * 100 + sizeof(struct mixed), out[1] = *p < 0, out[2] = last(v, 3, v);
}

void byte_order(uint64_t x, uint64_t out[4]) {
#if BYTE_ORDER == LITTLE_ENDIAN && __BYTE_ORDER != __BIG_ENDIAN && defined __x86_64__ && defined __linux__ && __WORDSIZE == 64
  out[0] = htobe64(x) ^ le32toh(x), out[1] = bswap_16(x) + ntohl(x), out[2] = be16toh(x) * htons(3);
#endif
  __asm__ __volatile__("" : "+r"(x) : : "memory");
  __asm__ __volatile__("" : : "r"((long)(x)));
  out[3] = __builtin_choose_expr(__builtin_types_compatible_p(const uint64_t, __typeof__(x)), __builtin_labs(x | 1), 0) + __builtin_clrsb(x);
}

int generic(float x, int8_t n) {
  atomic_int total = MAX(n, 3);
  return atomic_fetch_add(&total, sizeof fabs(x) + sizeof fmin(x, n)) + 100 * total + imaxabs(n);
}

struct link { int8_t value; struct link *next; };

int list_on_the_heap(const int8_t v[4]) {
  struct link *head = NULL;
  for (int i = 0; i < 4; i++)
    if (v[i] > 0) {
      struct link *l = malloc(sizeof *l);
      *l = (struct link){v[i], head}, head = l;
    }
  int sum = 0;
  for (struct link *next; head; head = next) sum = 3 * sum + head->value, next = head->next, free(head);
  return sum;
}

int growing(const int8_t v[4], int n) {
  if (n < 1 || n > 4) return -1;
  int8_t *some = calloc(n, 1), *spare = alloca(2);
  some[n - 1] = *spare = v[0];
  if (v[1] > 2) some = realloc(some, 6), some[5] = v[2];
  int result = some[0] + *spare + (v[1] > 2 ? some[5] : 0);
  free(some);
  return result;
}

int old_flexible_array(uint8_t i, int8_t x) {
  struct row { int length; int8_t cells[1]; } *r = calloc(1, sizeof *r + 7);
  r->cells[i & 7] = x;
  return r->cells[5];
}

int reusing(int8_t x) {
  int sum = 0;
  for (int i = 0; i < 20; i++) {
    int8_t *large = calloc(1 << 20, 1);
    sum += large[7], large[7] = x, sum += large[7];
    free(large);
  }
  return sum;
}

void reading_numbers(char s[5], long out[6]) {
  char *end;
  s[4] = 0, errno = 0;
  out[0] = strtol(s, &end, 10), out[1] = end - s;
  if (s[1] == 'b') s[0] = '0', s[1] = 'x';
  out[2] = strtoul(s, &end, 0), out[3] = end - s;
  out[4] = strtoll("-9223372036854775809", NULL, 10) ^ strtoumax("zz", NULL, 36), out[5] = errno == ERANGE;
}

void splitting(char s[6], int8_t out[5], char copy[6]) {
  s[5] = 0;
  char *own = strdup(s), *first = strtok(own, " -"), *second = strtok(NULL, " -"), *found = memmem(s, 5, "ab", 2), *b = memrchr(s, 'b', 5);
  out[0] = first ? first - own : -1, out[1] = second ? second - own : -1, out[2] = found ? found - s : -1, out[3] = b ? b - s : -1;
  out[4] = stpcpy(copy, strndup(s, 3)) - copy;
}
