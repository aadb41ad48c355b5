package gates

import (
	"cmp"

	"github.com/arctyrex/arctyrex/gates/internal/kernel"
)

// An Evaluator runs gates on the CPU. It holds an evaluation key in expanded form,
// seven to ten times as large, and is safe for concurrent use.
type Evaluator struct {
	params Params
	kernel *kernel.Kernel // on a scaled set, that of its Quick gates
	scaled *kernel.Scaled // or nil
}

// InstructionSets lists what NewEvaluator accepts on this processor, best first:
// some of "avx512", "avx2" and "neon", then "portable".
func InstructionSets() []string { return kernel.InstructionSets() }

// NewEvaluator expands the key on all cores. An empty instruction set stands for the
// best. The set is first tested against the portable one, and refused if they disagree.
func NewEvaluator(key *EvalKey, instructionSet string) (*Evaluator, error) {
	p, set := key.Params(), cmp.Or(instructionSet, InstructionSets()[0])
	if p.Scaled() {
		s, err := kernel.NewScaled(p.shape(), kernelKey{key}, set)
		if err != nil {
			return nil, err
		}
		return &Evaluator{p, s.Quick, s}, nil
	}
	k, err := kernel.New(p.shape(), key, set)
	if err != nil {
		return nil, err
	}
	return &Evaluator{p, k, nil}, nil
}

// EvaluatorBytes bounds the memory of an Evaluator that is in use on every core.
func EvaluatorBytes(p Params) int64 {
	if p.Scaled() {
		return kernel.ScaledBytes(p.shape())
	}
	return kernel.Bytes(p.shape())
}

func (p Params) shape() kernel.Shape {
	return kernel.Shape{
		Steps: p.Literal().LWEDimension, Polynomials: p.Literal().GLWEDimension + 1, Size: p.Literal().PolynomialSize,
		BaseLog: p.Literal().BootstrapBaseLog, Levels: p.Literal().BootstrapLevels,
		SwitchBaseLog: p.Literal().KeySwitchBaseLog, SwitchLevels: p.Literal().KeySwitchLevels,
	}
}

// Bootstrap replaces each ciphertext with a fresh encryption of the sign of its
// phase, on the calling goroutine. Each must have Params.Words words. It reaches
// full speed from about 16 ciphertexts. On a scaled set it has the noise of a Quick gate.
func (e *Evaluator) Bootstrap(cts []Ciphertext) { kernel.Bootstrap(e.kernel, cts) }

// BootstrapShared is Bootstrap on up to that many threads, which work together
// even on a single ciphertext. It is for idle cores: it spends more CPU time to
// finish sooner.
func (e *Evaluator) BootstrapShared(cts []Ciphertext, threads int) {
	kernel.BootstrapShared(e.kernel, cts, threads)
}

// Evaluate writes the wire of each gate to its place in out, linear step included, on up to
// that many threads. The list holds whole tasks, and none of them reads a wire of out. A
// Selector's place is not used. The function wire may be called from several goroutines.
func (e *Evaluator) Evaluate(list []Gate, out []Ciphertext, wire func(uint32) Ciphertext, threads int) {
	var quick, fine []kernel.Gate
	var selectors []kernel.Selector
	terms := 0
	for task, out := range e.params.tasks(list, out) {
		switch g := task[0]; {
		case g.Op == Selector:
			selectors = append(selectors, e.selector(task, out, wire))
			continue
		case g.Op == Lift:
			fine = append(fine, kernel.Gate{Wire: out[0], Taps: &[3][]uint32{out[1], out[2], out[3]}})
		case g.Op == Fine:
			fine = append(fine, kernel.Gate{Wire: out[0], Scale: g.Scale})
		case g.Op == Quick:
			quick = append(quick, kernel.Gate{Wire: out[0], Scale: g.Scale})
		case g.Op.Bootstrapped():
			quick = append(quick, kernel.Gate{Wire: out[0]})
		}
		terms += len(task[0].Terms)
	}
	const threadTerms = 256 // fewer are summed before another thread has started
	kernel.ForEach(len(list), min(threads, terms/threadTerms), func(i int) {
		if op := list[i].Op; op != Selector && !op.Follows() {
			list[i].Combine(out[i], wire)
		}
	})
	e.kernel.Run(quick, threads)
	if e.scaled != nil {
		e.scaled.Fine.Run(fine, threads)
		e.scaled.Select(selectors, threads)
	}
}

func (e *Evaluator) selector(task []Gate, out []Ciphertext, wire func(uint32) Ciphertext) kernel.Selector {
	operand := func(t Term) kernel.Term {
		if t.Weight == 0 {
			return kernel.Term{}
		}
		ct := wire(t.Wire)
		e.params.checkWire(ct)
		return kernel.Term{Wire: ct, Weight: uint32(t.Weight)}
	}
	s := kernel.Selector{Selects: make([]kernel.Select, len(task)-1)}
	for i, ct := range selectorWires(task[0], wire) {
		e.params.checkWire(ct)
		s.Wires[i] = ct
	}
	for i, g := range task[1:] {
		s.Selects[i] = kernel.Select{Out: out[1+i], True: operand(g.Terms[0]), False: operand(g.Terms[1]), Constant: g.constant()}
	}
	return s
}

// Close waits for calls under way and frees the expanded key. Closing again does
// nothing; bootstrapping afterwards panics.
func (e *Evaluator) Close() {
	if e.scaled != nil {
		e.scaled.Close()
	}
	e.kernel.Close()
}
