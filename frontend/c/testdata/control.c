/* Each function that is not static is compared with gcc. */
#include <stdbool.h>
#include <stdint.h>

int16_t sum_first(const int8_t a[6], int n) {
  int16_t s = 0;
  for (int i = 0; i < n && i < 6; i++) s += a[i];
  return s;
}

int ended_by_the_array(const int8_t a[6], int n) {
  if (n > 6) return -1;
  int s = 0;
  for (int i = 0; i < n; i++) s += a[i];
  return s;
}

int ended_by_a_test_before(int n, uint8_t x) {
  if (n < 0 || n > 5) return -1;
  for (int i = 0; i < n; i++) x = x * 3 + 1;
  return x;
}

int ended_by_a_test_around(unsigned n, uint8_t x) {
  if (n < 4)
    for (unsigned i = 1; i <= n; i++) x += x >> 1;
  return x;
}

int ended_by_the_type(uint8_t x) {
  int digits = 0, ones = 0;
  for (uint8_t v = x; v; v >>= 1) ones += v & 1;
  do digits++;
  while (x /= 10);
  return digits * 16 + ones;
}

int counting_down(uint8_t n, uint8_t x) {
  n &= 7;
  for (int i = n; i > 0; i--) x += i;
#pragma arctyrex bound 7
  while (n--) x ^= x >> 1;
  return x;
}

int search(const int8_t a[3][3], int8_t key) {
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) {
      if (a[i][j] < 0) continue;
      if (a[i][j] > 7) break;
      if (a[i][j] == key) return i * 3 + j;
    }
  return -1;
}

int8_t clamp(int16_t x) {
  if (x < -3) return -3;
  if (x > 5) return 5;
  return x;
}

int side_effects(int8_t a, int8_t b, int8_t log[3]) {
  int n = 0;
  if ((a > 0 && (log[n++] = 1)) || (log[n++] = b) > 2) log[2] = a ? n++ : n--;
  return a < b ? (n += 2, n) : !(b-- || n++) + b + n;
}

int fall_through(uint8_t op, int8_t x) {
  int r = 0;
  switch (op) {
    int passed;
  case 0: r++;
  default: r += 2;
  case 3 ... 5:
    if (x < 0) break;
    passed = 4;
    r += passed;
  case 1: {
    switch (x) {
    case 1: return 50;
    case 2: break;
    case -1: r = 9;
    }
    r *= 2;
  } break;
  case 255: return -1;
  }
  return r;
}

uint8_t switch_in_loop(const uint8_t code[5], uint8_t acc) {
  for (int pc = 0; pc < 5; pc++) {
    switch (code[pc]) {
    case 0: continue;
    case 1: acc++; break;
    case 2: goto halt;
    case 3: acc <<= 1;
    }
    acc ^= 16;
  }
  acc = ~acc;
halt:
  return acc;
}

void duff(uint8_t to[7], const uint8_t from[7], uint8_t count) {
  count = count % 7 + 1;
  int turns = (count + 2) / 3;
  switch (count % 3) {
  case 0:
#pragma arctyrex bound 3
    do {
      *to++ = *from++;
    case 2: *to++ = *from++;
    case 1: *to++ = *from++;
    } while (--turns > 0);
  }
}

int jumps(int8_t a, int8_t b) {
  int r = 0, i = 1;
  if (a < 0) goto inside;
  if (a == 1) goto otherwise;
  if (a == 2) goto turning;
  if (b > 2) {
    int k = 5;
    r = k;
  inside:
    r += 3;
    if (b == 4) goto out;
  } else {
    r = 7;
  otherwise:
    r *= 2;
  }
  for (i = 0; i < 3; i++) {
    if (b == i) goto next;
    r += 10;
  turning:
    r += i;
  next:
  }
out:
  return r;
}

uint8_t collatz(uint8_t x) {
  uint8_t n = x % 6 + 1, steps = 0;
#pragma arctyrex bound 8
  while (n != 1) n = n & 1 ? 3 * n + 1 : n / 2, steps++;
  return steps;
}

int binary_search(const int8_t a[7], int8_t key) {
  int low = 0, high = 6;
#pragma arctyrex bound 3
  while (low <= high) {
    int middle = low + (high - low) / 2;
    if (a[middle] == key) return middle;
    if (a[middle] < key) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

void insertion_sort(int8_t a[4]) {
  for (int i = 1; i < 4; i++) {
    int8_t key = a[i];
    int j = i - 1;
    while (j >= 0 && a[j] > key) a[j + 1] = a[j], j--;
    a[j + 1] = key;
  }
}

void bubble_until_sorted(int8_t a[3]) {
  bool swapped;
#pragma arctyrex bound 3
  do {
    swapped = false;
    for (int i = 0; i < 2; i++)
      if (a[i] > a[i + 1]) {
        int8_t t = a[i];
        a[i] = a[i + 1], a[i + 1] = t, swapped = true;
      }
  } while (swapped);
}

static int8_t largest(const int8_t *a, int n) {
  if (n == 1) return *a;
  int8_t x = largest(a, n / 2), y = largest(a + n / 2, n - n / 2);
  return x > y ? x : y;
}

#pragma arctyrex bound 4
static int factorial(int n) { return n < 2 ? 1 : n * factorial(n - 1); }

static bool odd(unsigned);
#pragma arctyrex bound 2
static bool even(unsigned n) { return n == 0 || odd(n - 1); }
static bool odd(unsigned n) { return n != 0 && even(n - 1); }

int recursion(const int8_t a[5], uint8_t n) { return largest(a, 5) + factorial(n % 6) + 1000 * even(n & 3); }

static int calls;
static int ticket(void) {
  static int next = 10;
  return calls++, next++;
}

static int forgets_to_return(int *p) { ++*p; }

int unused_values(int x) {
  int unset;
  (void)unset;
  forgets_to_return(&x), (void)forgets_to_return(&x);
  return x;
};

int statics(bool a, bool b) {
  if (a) ticket();
  int last = b ? ticket() : 0;
  return last * 8 + calls;
}

#define MAX(a, b) ({ __auto_type x_ = (a); __typeof__(b) y_ = (b); x_ > y_ ? x_ : y_; })
#define TRY(x) ({ int v_ = (x); if (v_ < 0) return v_; v_; })

int statement_expressions(int8_t a, int8_t b) {
  int r = MAX(a++, b) + TRY(b);
  for (int i = 0; i < 3; i++) r += ({ if (i == a) break; i; });
  do {
    if (a == b) break;
    r++;
  } while (0);
  return r + (a ?: 5);
}

int printf(const char *, ...);
int main(void) {
  printf("%d\n", clamp(7));
  return 0;
}

int reversed_digits(int n) {
  int reversed = 0;
  for (; n != 0; n /= 10) reversed = reversed * 10 + n % 10;
  return reversed;
}

int halvings(short n, signed char m) {
  int count = 0;
  while (n) n /= 2, count++;
  while (m > 0) m /= 3, count += m;
  return count;
}
