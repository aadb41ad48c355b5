/* Loops that a secret ends, and that have no bound. */
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

int binary_search(const int8_t sorted[16], int8_t key) {
  int low = 0, high = 15;
  while (low <= high) {
    int middle = low + (high - low) / 2;
    if (sorted[middle] == key) return middle;
    if (sorted[middle] < key) low = middle + 1;
    else high = middle - 1;
  }
  return ~low;
}

size_t lower_bound(const uint8_t sorted[13], uint8_t key) {
  const uint8_t *first = sorted;
  for (size_t count = 13; count > 0;) {
    size_t half = count / 2;
    if (first[half] < key) first += half + 1, count -= half + 1;
    else count = half;
  }
  return first - sorted;
}

unsigned root_by_bisection(uint16_t x) {
  unsigned low = 0, high = 256;
  while (high - low > 1) {
    unsigned middle = (low + high) / 2;
    if (middle * middle <= x) low = middle;
    else high = middle;
  }
  return low;
}

int root_by_counting(uint8_t x) {
  int r = 0;
  while ((r + 1) * (r + 1) <= x) r++;
  return r;
}

int pair_with_sum(const int8_t a[9], int8_t sum) {
  for (int i = 0, j = 8; i < j;) {
    if (a[i] + a[j] == sum) return 16 * i + j;
    if (a[i] + a[j] < sum) i++;
    else j--;
  }
  return -1;
}

void merge(const int8_t a[4], const int8_t b[3], int8_t out[7]) {
  int i = 0, j = 0, k = 0;
  while (i < 4 && j < 3) out[k++] = a[i] <= b[j] ? a[i++] : b[j++];
  while (i < 4) out[k++] = a[i++];
  while (j < 3) out[k++] = b[j++];
}

void three_colours(uint8_t a[5]) {
  for (int low = 0, next = 0, high = 4; next <= high;) {
    uint8_t here = a[next];
    if (here < 2) a[next++] = a[low], a[low++] = here;
    else if (here > 5) a[next] = a[high], a[high--] = here;
    else next++;
  }
}

void sift_down(int8_t heap[7]) {
  for (int at = 0;;) {
    int least = at, left = 2 * at + 1, right = left + 1;
    if (left < 7 && heap[left] < heap[least]) least = left;
    if (right < 7 && heap[right] < heap[least]) least = right;
    if (least == at) break;
    int8_t held = heap[at];
    heap[at] = heap[least], heap[least] = held, at = least;
  }
}

void bubble_sort(uint8_t a[4]) {
  for (_Bool swapped = 1; swapped;) {
    swapped = 0;
    for (int i = 0; i < 3; i++)
      if (a[i] > a[i + 1]) {
        uint8_t held = a[i];
        a[i] = a[i + 1], a[i + 1] = held, swapped = 1;
      }
  }
}

static const struct { int8_t feature, limit, next[2]; } rules[] = {
  {0, 3, {3, 1}}, {1, 0, {-1, 4}}, {0, 7, {-4, -5}}, {2, 2, {1, -2}}, {2, 5, {-3, 2}},
};

int decision_tree(const int8_t x[3]) {
  int at = 0;
  do at = rules[at].next[x[rules[at].feature] > rules[at].limit];
  while (at >= 0);
  return at;
}

static const struct node { int key; const struct node *left, *right; } n1 = {1}, n5 = {5}, n7 = {7, &n5}, n3 = {3, &n1, &n7};

int linked_tree(int key) {
  int depth = 0;
  for (const struct node *n = &n3; n && n->key != key; depth++) n = key < n->key ? n->left : n->right;
  return depth;
}

int shift_up(uint32_t x) {
  int n = 0;
  if (!x) return -1;
  for (; !(x >> 31); x <<= 1) n++;
  return n;
}

int shift_down(int64_t x) {
  int n = 0;
  while (x && x % 2 == 0) x /= 2, n++;
  return n;
}

unsigned add_by_carries(uint16_t a, uint16_t b) {
  while (b) {
    uint16_t carries = a & b;
    a ^= b, b = carries << 1;
  }
  return a;
}

int euclid(uint8_t a, uint8_t b) {
  while (b) {
    uint8_t rest = a % b;
    a = b, b = rest;
  }
  return a;
}

int digital_root(uint16_t n) {
  while (n > 9) {
    uint16_t sum = 0;
    for (; n; n /= 10) sum += n % 10;
    n = sum;
  }
  return n;
}

int wrap_angle(int16_t degrees) {
  int angle = degrees / 8;
  while (angle < 0) angle += 360;
  while (angle >= 360) angle -= 360;
  return angle;
}

int prefix_sum(const uint8_t tree[16], int i) {
  int sum = 0;
  if (i < 0 || i > 15) return -1;
  for (; i > 0; i -= i & -i) sum += tree[i];
  return sum;
}

int free_slot(uint8_t used, unsigned hash) {
  if (used == 255) return -1;
  while (used >> hash % 8 & 1) hash++;
  return hash % 8;
}

int between_limits(int from, int to) {
  int sum = 0;
  if (from < -4 || to > 6) return -1;
  while (from < to) sum += from++;
  return sum;
}

int count_words(const char text[14]) {
  int words = 0;
  for (int i = 0; i < 14;) {
    while (i < 14 && text[i] == ' ') i++;
    words += i < 14;
    while (i < 14 && text[i] != ' ') i++;
  }
  return words;
}

int last_field(char text[8]) {
  text[0] = ' ';
  int fields = 0;
  const char *p = text + 7;
  while (p > text) {
    while (p > text && *p == 'a') p--;
    while (p > text && *p != 'a') p--;
    fields = 2 * fields + (p - text);
  }
  return fields;
}

float bisect_floats(int8_t target) {
  float low = 0, high = 8;
  while (high - low > 0.3f) {
    float middle = (low + high) / 2;
    if (middle < target) low = middle;
    else high = middle;
  }
  return low;
}

static int rising(const void *a, const void *b) { return *(const int8_t *)a - *(const int8_t *)b; }

void sort_some(int8_t a[5], int count) {
  if (count >= 0 && count <= 5) qsort(a, count, 1, rising);
}

static int triangle(int n) { return n <= 0 ? 0 : n + triangle(n - 1); }

int limited_recursion(int n) {
  return n < 9 ? triangle(n) : -1;
}

static int search_between(const int8_t *a, int8_t key, int low, int high) {
  if (low >= high) return low;
  int middle = (low + high) / 2, above = a[middle] < key;
  return search_between(a, key, above ? middle + 1 : low, above ? high : middle);
}

int recursive_search(const int8_t sorted[10], int8_t key) {
  return search_between(sorted, key, 0, 10);
}

int goto_count(uint8_t x) {
  int i = 0, sum = 0;
again:;
  int fresh[2] = {i};
  sum += fresh[0] * x + fresh[1]++;
  if (++i < 5) goto again;
  return sum;
}

int goto_shift(uint16_t x) {
  int n = 0;
  goto test;
next:
  x >>= 1, n++;
test:
  if (x) goto next;
  return n;
}

int goto_nest(const int8_t m[3][3]) {
  int i = 0, j, sum = 0;
row:
  j = 0;
column:
  if (m[i][j] < 0) goto skip;
  sum += m[i][j];
  if (++j < 3) goto column;
skip:
  if (++i < 3) goto row;
  return sum;
}

int goto_states(const char text[5]) {
  int at = 0, words = 0;
space:
  if (at == 5) return words;
  if (text[at++] == ' ') goto space;
  words++;
word:
  if (at == 5) return -words;
  switch (text[at++]) {
  case ' ': goto space;
  default: goto word;
  }
}

int goto_retry(uint8_t x) {
  int tries = 0;
retry:
  for (int i = 0; i < 3; i++)
    if (x >> i & 1) {
      x &= ~(1 << i), tries = 4 * tries + i + 1;
      goto retry;
    }
  return tries;
}
