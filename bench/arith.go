package main

import (
	"fmt"
	"math/bits"
)

func arithWorkloads(h *harness) []*workload { return operations(h.rng.Uint32(), h.rng.Uint32()) }

func operations(a, b uint32) []*workload {
	operation := func(top string, want any) *workload {
		return &workload{name: "32-bit " + top, file: "arith.c", top: top, inputs: object{"a": a, "b": b}, want: object{"return": want}}
	}
	return []*workload{operation("add", a+b), operation("multiply", a*b), operation("compare", a < b)}
}

// mixedWords returns an earlier job and its two results.
func mixedWords(h *harness) (job *workload, sum, difference uint32) {
	a, b := h.rng.Uint32(), h.rng.Uint32()
	return &workload{file: "arith.c", top: "mix", inputs: object{"a": a, "b": b}}, a + b, a - b
}

// computedOperations are arithWorkloads on the results of an earlier job.
func computedOperations(h *harness) []*workload {
	earlier, a, b := mixedWords(h)
	all := operations(a, b)
	for _, w := range all {
		w.takeResultsOf(earlier)
	}
	return all
}

// chain repeats an operation in one circuit. It starts from earlier results, so no step has a fresh operand.
func chain(h *harness, operation string, steps int, step func(a, b uint32) uint32) *workload {
	earlier, a, b := mixedWords(h)
	for range steps {
		a, b = b, bits.RotateLeft32(step(a, b), 2)
	}
	return &workload{
		name: fmt.Sprintf("32-bit %s, chain of %d", operation, steps), file: "arith.c", top: "chain", steps: steps,
		defines: []string{define("STEP", operation), define("STEPS", steps)},
		earlier: earlier, inputs: object{}, want: object{"return": b},
	}
}

func arithSuite(h *harness) error {
	all := append(arithWorkloads(h), computedOperations(h)...)
	for _, w := range all {
		shallow := *w
		shallow.name, shallow.optimize = w.name+", least depth", "depth"
		all = append(all, &shallow)
	}
	return h.runWorkloads(all...)
}
