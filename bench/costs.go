package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
)

const (
	costBatch      = 32 // bootstraps, or selectors
	selectsInATask = 64
)

// A costRun is one list of gates that is timed over and over, below the dispatcher.
type costRun struct {
	name    string
	inputs  *costInputs
	list    []gates.Gate
	count   int // of the operations that it is for
	threads int

	out     []gates.Ciphertext
	seconds []float64
}

// costInputs holds the keys and input wires of one set.
type costInputs struct {
	secret    *gates.SecretKey
	key       *gates.EvalKey
	evaluator *gates.Evaluator
	bits      []bool
	wires     []gates.Ciphertext

	generating, loading float64 // seconds
}

func newCostInputs(h *harness, params gates.Params) *costInputs {
	p, start := &costInputs{bits: list(costBatch, func(int) bool { return h.rng.IntN(2) == 1 })}, time.Now()
	p.secret, p.key = gates.GenerateKeys(params)
	p.generating = time.Since(start).Seconds()
	inputs, each := p.secret.Encrypt(p.bits), params.InputWires()
	p.wires = list(costBatch*each, func(i int) gates.Ciphertext {
		ct := make(gates.Ciphertext, params.Words())
		params.UnpackWire(inputs, i/each, i%each, ct)
		return ct
	})
	return p
}

func (p *costInputs) load(set string) (err error) {
	start := time.Now()
	p.evaluator, err = gates.NewEvaluator(p.key, set)
	p.loading = time.Since(start).Seconds()
	return err
}

// costRows times each operation of the precise set in turn with a full batch of the default
// set, on each tuned instruction set, and gives the median of their ratios.
func costRows(h *harness) error {
	sets := costSets(h)
	if len(sets) == 0 {
		return nil
	}
	plain, precise := newCostInputs(h, gates.Default()), newCostInputs(h, gates.Precise())
	h.note("precise takes %.1f times as long as default to make keys (%.2f s)", precise.generating/plain.generating, precise.generating)
	for _, set := range sets {
		if err := timeCosts(h, set, plain, precise); err != nil {
			return err
		}
	}
	return nil
}

func costSets(h *harness) []string {
	sets := gates.InstructionSets()
	return slices.DeleteFunc(sets[:max(1, len(sets)-1)], func(set string) bool { return !h.wants(set + ", costs") })
}

func timeCosts(h *harness, set string, plain, precise *costInputs) error {
	for _, p := range []*costInputs{plain, precise} {
		if err := p.load(set); err != nil {
			return err
		}
		defer p.evaluator.Close()
	}
	runs := costRuns(plain, precise)
	for start := time.Now(); time.Since(start) < 4*kernelPeriod(h); {
		for _, r := range runs {
			r.time()
		}
		if err := h.ctx.Err(); err != nil {
			return err
		}
	}
	unit, selectors, selects := runs[0], runs[4], runs[5]
	for i, seconds := range selectors.seconds {
		selects.seconds[i] -= seconds
	}
	note := set + ", in bootstraps of default:"
	for _, r := range runs {
		if err := r.check(); err != nil {
			return err
		}
		row := row{Name: set + ", costs: " + r.name, Params: r.inputs.key.Params().Literal().Name, Method: measured, Seconds: median(r.seconds)}
		if r.list[0].Op.Bootstrapped() {
			row.Bootstraps = r.count
		}
		if r != unit {
			cost := median(list(len(r.seconds), func(i int) float64 { return r.seconds[i] / float64(r.count) / unit.seconds[i] * costBatch }))
			row.Speedup, row.Baseline = 1/cost, "a bootstrap of default"
			note += fmt.Sprintf(" %s %.3g;", r.name, cost)
		}
		h.add(row)
	}
	h.note("%s expanding the key takes %.1f times as long (%.2f s)", note, precise.loading/plain.loading, precise.loading)
	return nil
}

// costRuns returns gates that each yield an input bit again, most of them as a quarter.
func costRuns(plain, precise *costInputs) []*costRun {
	scaledInput := func(bit int, weight int32) gates.Term { return gates.Term{Wire: uint32(4 * bit), Weight: weight} }
	bootstraps := func(op gates.Opcode, count int) (list []gates.Gate) {
		for i := range count {
			list = append(list, gates.Gate{Op: op, Scale: 2, Offset: 2, Terms: []gates.Term{scaledInput(i, 8)}})
			if op == gates.Lift {
				list = append(list, slices.Repeat([]gates.Gate{{Op: gates.Tap}}, 3)...)
			}
		}
		return list
	}
	selectors := func(selects int) (tasks []gates.Gate) {
		for i := range costBatch {
			tasks = append(tasks, task.Selector(uint32(4*i)))
			for j := range selects { // both sides are random wires, and the one that is passed is input i
				sides := []gates.Term{scaledInput(i, 4), scaledInput(j%costBatch, 4)}
				if !precise.bits[i] {
					slices.Reverse(sides)
				}
				tasks = append(tasks, gates.Gate{Op: gates.Select, Terms: sides})
			}
		}
		return tasks
	}
	refreshes := list(costBatch, func(i int) gates.Gate {
		return gates.Gate{Op: gates.Refresh, Terms: []gates.Term{{Wire: uint32(i), Weight: 1}}}
	})
	run := func(name string, list []gates.Gate, count, threads int) *costRun {
		return &costRun{name: name, inputs: precise, list: list, count: count, threads: threads}
	}
	return []*costRun{
		{name: "default", inputs: plain, list: refreshes, count: costBatch, threads: 1},
		run("quick", bootstraps(gates.Quick, costBatch), costBatch, 1),
		run("fine", bootstraps(gates.Fine, costBatch), costBatch, 1),
		run("lift", bootstraps(gates.Lift, costBatch), costBatch, 1),
		run("selector", selectors(0), costBatch, 1),
		run("select", selectors(selectsInATask), costBatch*selectsInATask, 1),
		run("lone quick", bootstraps(gates.Quick, 1), 1, 1),
		run("lone fine", bootstraps(gates.Fine, 1), 1, 1),
		run("lone quick on 2 threads", bootstraps(gates.Quick, 1), 1, 2),
		run("lone fine on 2 threads", bootstraps(gates.Fine, 1), 1, 2),
	}
}

func (r *costRun) time() {
	evaluate := func() {
		r.inputs.evaluator.Evaluate(r.list, r.out, func(wire uint32) gates.Ciphertext { return r.inputs.wires[wire] }, r.threads)
	}
	if r.out == nil {
		r.out = list(len(r.list), func(int) gates.Ciphertext { return make(gates.Ciphertext, r.inputs.key.Params().Words()) })
		evaluate() // so that no time goes to new pages
	}
	start := time.Now()
	evaluate()
	r.seconds = append(r.seconds, time.Since(start).Seconds())
}

// check decrypts every result but those of Taps.
func (r *costRun) check() error {
	results, task := gates.Packed{Form: gates.Full}, -1
	var want []bool
	for i, g := range r.list {
		if !g.Op.Follows() {
			task++
		}
		result := gates.Gate{Offset: -1, Terms: []gates.Term{{Weight: 1}}}
		switch g.Op {
		case gates.Tap, gates.Selector:
			continue
		case gates.Refresh:
			result.Offset = 0
		case gates.Lift:
			result.Terms[0].Weight = 4
		}
		ct := make(gates.Ciphertext, len(r.out[i]))
		result.Combine(ct, func(uint32) gates.Ciphertext { return r.out[i] })
		results.Count, results.Words, want = results.Count+1, append(results.Words, ct...), append(want, r.inputs.bits[task])
	}
	got, err := r.inputs.secret.Decrypt(results)
	if !slices.Equal(got, want) {
		err = cmp.Or(err, errors.New("wrong result"))
		return fmt.Errorf("%s: %w", r.name, err)
	}
	return nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }
