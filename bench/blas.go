package main

import (
	"fmt"
	"reflect"
)

func blasSuite(h *harness) error {
	side := pick(h, 2, 10)
	all := []*workload{
		dotProduct(h, pick(h, 16, 500)),
		matrixVector(h, 4, pick(h, 4, 125)),
		gemm[int16](h, side),
		chainedGEMM(h, side),
		vectorAdd(h, 32),
	}
	if h.paperSize {
		all = append(all, vectorAdd(h, 500))
	}
	return h.runWorkloads(append(all, gemm[int32](h, pick(h, 2, 16)))...)
}

type element interface{ int16 | int32 }

func blasWorkload[T element](name, top string, n int, inputs, want object) *workload {
	bits := reflect.TypeFor[T]().Bits()
	return &workload{
		name: fmt.Sprintf("%d-bit %s", bits, name), file: "blas.c", top: top, inputs: inputs, want: want,
		defines: []string{define("WORD", fmt.Sprintf("int%d_t", bits)), define("N", n)},
	}
}

func vector[T element](h *harness, n int) []T {
	return list(n, func(int) T { return T(h.rng.Uint32()) })
}

func matrix[T element](h *harness, rows, columns int) [][]T {
	return list(rows, func(int) []T { return vector[T](h, columns) })
}

func column[T any](m [][]T, j int) []T { return list(len(m), func(i int) T { return m[i][j] }) }

func inner[T element](x, y []T) (sum T) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func product[T element](a, b [][]T) [][]T {
	return list(len(a), func(i int) []T {
		return list(len(b[0]), func(j int) T { return inner(a[i], column(b, j)) })
	})
}

func dotProduct(h *harness, n int) *workload { return dotOf(vector[int16](h, n), vector[int16](h, n)) }

func dotOf(x, y []int16) *workload {
	return blasWorkload[int16](fmt.Sprint("dot product of ", len(x)), "dot", len(x), object{"x": x, "y": y}, object{"return": inner(x, y)})
}

// computedDotProduct is dotProduct on the results of an earlier job.
func computedDotProduct(h *harness, n int) *workload {
	x, y := vector[int16](h, n), vector[int16](h, n)
	w := dotOf(list(n, func(i int) int16 { return x[i] + y[i] }), list(n, func(i int) int16 { return x[i] - y[i] }))
	w.takeResultsOf(blasWorkload[int16]("", "mix", n, object{"x": x, "y": y}, nil))
	return w
}

func matrixVector(h *harness, rows, n int) *workload {
	a, x := matrix[int16](h, rows, n), vector[int16](h, n)
	y := list(rows, func(i int) int16 { return inner(a[i], x) })
	w := blasWorkload[int16](fmt.Sprintf("matrix-vector %dx%d", n, rows), "matvec", n, object{"a": a, "x": x}, object{"y": y})
	w.defines = append(w.defines, define("M", rows))
	return w
}

func vectorAdd(h *harness, n int) *workload {
	x, y := vector[int32](h, n), vector[int32](h, n)
	sum := list(n, func(i int) int32 { return x[i] + y[i] })
	return blasWorkload[int32](fmt.Sprint("vector add of ", n), "vector_add", n, object{"x": x, "y": y}, object{"sum": sum})
}

func gemm[T element](h *harness, n int) *workload {
	a, b := matrix[T](h, n, n), matrix[T](h, n, n)
	return blasWorkload[T](fmt.Sprintf("GEMM %dx%d", n, n), "gemm", n, object{"a": a, "b": b}, object{"c": product(a, b)})
}

// chainedGEMM runs one small circuit for each row of the right matrix, feeding
// each run the encrypted sum of the one before.
func chainedGEMM(h *harness, n int) *workload {
	a, b := matrix[int16](h, n, n), matrix[int16](h, n, n)
	steps := list(n, func(k int) object { return object{"column": column(a, k), "row": b[k]} })
	steps[0]["c"] = list(n, func(int) []int16 { return make([]int16, n) })
	w := blasWorkload[int16](fmt.Sprintf("GEMM %dx%d, chained by rows", n, n), "gemm_step", n, steps[0], object{"c": product(a, b)})
	w.later = steps[1:]
	return w
}
