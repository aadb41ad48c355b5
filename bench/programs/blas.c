/* Linear algebra on WORD elements, which wrap. N is the size, and M the rows of a thin matrix. */
#include <stdint.h>

#ifndef M
#define M 1
#endif

WORD dot(const WORD x[N], const WORD y[N]) {
  WORD sum = 0;
  for (int i = 0; i < N; i++) sum += x[i] * y[i];
  return sum;
}

void matvec(const WORD a[M][N], const WORD x[N], WORD y[M]) {
  for (int row = 0; row < M; row++) y[row] = dot(a[row], x);
}

void vector_add(const WORD x[N], const WORD y[N], WORD sum[N]) {
  for (int i = 0; i < N; i++) sum[i] = x[i] + y[i];
}

/* One step of a product: c += (a column of the left matrix) times (a row of the right one). */
void gemm_step(const WORD column[N], const WORD row[N], WORD c[N][N]) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) c[i][j] += column[i] * row[j];
}

void gemm(const WORD a[N][N], const WORD b[N][N], WORD c[N][N]) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++) {
      WORD sum = 0;
      for (int k = 0; k < N; k++) sum += a[i][k] * b[k][j];
      c[i][j] = sum;
    }
}

/* An earlier job, whose results are the operands of the one that is timed. */
void mix(WORD x[N], WORD y[N]) {
  for (int i = 0; i < N; i++) {
    WORD sum = x[i] + y[i];
    y[i] = x[i] - y[i];
    x[i] = sum;
  }
}
