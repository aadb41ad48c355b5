package gates

import (
	"cmp"

	"github.com/arctyrex/arctyrex/gates/internal/kernel"
)

// An Evaluator bootstraps on the CPU. It holds an evaluation key in expanded form,
// about ten times as large, and is safe for concurrent use.
type Evaluator struct{ kernel *kernel.Kernel }

// InstructionSets lists what NewEvaluator accepts on this processor, best first:
// some of "avx512", "avx2" and "neon", then "portable".
func InstructionSets() []string { return kernel.InstructionSets() }

// NewEvaluator expands the key on all cores. An empty instruction set stands for the
// best. The set is first tested against the portable one, and refused if they disagree.
func NewEvaluator(key *EvalKey, instructionSet string) (*Evaluator, error) {
	k, err := kernel.New(key.Params().shape(), key, cmp.Or(instructionSet, InstructionSets()[0]))
	if err != nil {
		return nil, err
	}
	return &Evaluator{k}, nil
}

// EvaluatorBytes bounds the memory of an Evaluator that is in use on every core.
func EvaluatorBytes(p Params) int64 { return kernel.Bytes(p.shape()) }

func (p Params) shape() kernel.Shape {
	return kernel.Shape{
		Steps: p.lit.LWEDimension, Polynomials: p.lit.GLWEDimension + 1, Size: p.lit.PolynomialSize,
		BaseLog: p.lit.BootstrapBaseLog, Levels: p.lit.BootstrapLevels,
		SwitchBaseLog: p.lit.KeySwitchBaseLog, SwitchLevels: p.lit.KeySwitchLevels,
	}
}

// Bootstrap replaces each ciphertext with a fresh encryption of the sign of its
// phase, on the calling goroutine. Each must have Params.Words words. It reaches
// full speed from about 16 ciphertexts.
func (e *Evaluator) Bootstrap(cts []Ciphertext) { kernel.Bootstrap(e.kernel, cts) }

// BootstrapShared is Bootstrap on up to that many threads, which work together
// even on a single ciphertext. It is for idle cores: it spends more CPU time to
// finish sooner.
func (e *Evaluator) BootstrapShared(cts []Ciphertext, threads int) {
	kernel.BootstrapShared(e.kernel, cts, threads)
}

// Close waits for calls under way and frees the expanded key. Closing again does
// nothing; bootstrapping afterwards panics.
func (e *Evaluator) Close() { e.kernel.Close() }
