package dag

import (
	"fmt"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/gates"
)

// A Bit is a signal of one Builder: a node's index and a complement bit.
type Bit uint32

// The constant bits, valid in every Builder.
const (
	False Bit = iota
	True
)

// Not returns the complement, which costs nothing.
func (b Bit) Not() Bit { return b ^ 1 }

// A Builder collects plain logic. It folds constants and reuses equal nodes;
// Map drops whatever no result depends on.
type Builder struct {
	graph    *logic.Graph
	scaled   bool
	levels   []int32
	inputs   []Port
	outputs  []Port
	checks   []string
	outBits  []logic.Lit
	failures []logic.Lit

	attributions []attribution
}

// NewBuilder returns an empty Builder.
func NewBuilder() *Builder { return &Builder{graph: logic.New(0)} }

// NewBuilderFor returns an empty Builder whose logic will be mapped for a parameter set.
// Any logic can be mapped for any set, but not as cheaply.
func NewBuilderFor(p gates.Params) *Builder { return &Builder{graph: logic.New(0), scaled: p.Scaled()} }

// Scaled reports whether the logic is meant for a scaled set. There the cheap forms are
// Sum, and Mux where many share a condition; elsewhere they are adders and AND gates.
func (b *Builder) Scaled() bool { return b.scaled }

// Input declares an input and returns its bits.
func (b *Builder) Input(name string, t Type) []Bit {
	b.inputs = append(b.inputs, Port{Name: name, Type: t})
	bits := make([]Bit, t.Bits())
	for i := range bits {
		bits[i] = Bit(b.graph.Input())
	}
	return bits
}

// InputOrFixed is Input, but returns constants if fixed knows the input's
// value. A nil fixed knows none.
func (b *Builder) InputOrFixed(name string, t Type, fixed Fixed) ([]Bit, error) {
	bits := b.Input(name, t)
	if fixed == nil {
		return bits, nil
	}
	known, err := fixed(name, t)
	if err != nil {
		return nil, err
	}
	if known != nil && len(known) != len(bits) {
		return nil, fmt.Errorf("the constant for %q has %d bits, but its type has %d", name, len(known), len(bits))
	}
	for i, set := range known {
		if bits[i] = False; set {
			bits[i] = True
		}
	}
	return bits, nil
}

// Output declares an output. It panics unless there are t.Bits() bits.
func (b *Builder) Output(name string, t Type, bits []Bit) {
	if len(bits) != t.Bits() {
		panic(fmt.Sprintf("dag: output %q has %d bits, but its type has %d", name, len(bits), t.Bits()))
	}
	b.outputs = append(b.outputs, Port{Name: name, Type: t})
	for _, bit := range bits {
		b.outBits = append(b.outBits, logic.Lit(bit))
	}
}

// Check declares that the outputs mean nothing when failed is true, for the
// reason in message.
func (b *Builder) Check(message string, failed Bit) {
	b.checks = append(b.checks, message)
	b.failures = append(b.failures, logic.Lit(failed))
}

// And returns x AND y.
func (b *Builder) And(x, y Bit) Bit { return Bit(b.graph.And(logic.Lit(x), logic.Lit(y))) }

// Or returns x OR y.
func (b *Builder) Or(x, y Bit) Bit { return Bit(b.graph.Or(logic.Lit(x), logic.Lit(y))) }

// Xor returns x XOR y.
func (b *Builder) Xor(x, y Bit) Bit { return Bit(b.graph.Xor(logic.Lit(x), logic.Lit(y))) }

// Maj returns the value that at least two of x, y and z have.
func (b *Builder) Maj(x, y, z Bit) Bit {
	return Bit(b.graph.Maj(logic.Lit(x), logic.Lit(y), logic.Lit(z)))
}

// Mux returns ifTrue when s is true, else ifFalse.
func (b *Builder) Mux(s, ifTrue, ifFalse Bit) Bit {
	return Bit(b.graph.Mux(logic.Lit(s), logic.Lit(ifTrue), logic.Lit(ifFalse)))
}

// FullAdder adds three bits, at the cost of one bootstrap.
func (b *Builder) FullAdder(x, y, z Bit) (sum, carry Bit) {
	carry = b.Maj(x, y, z)
	return Bit(b.graph.Xor3(logic.Lit(x), logic.Lit(y), logic.Lit(z))), carry
}

// An Addend is a bit of weight 2^Column, which counts only if its Guard is true. The
// addends of a product's row share a guard, and others have the guard True.
type Addend struct {
	Bit, Guard Bit
	Column     int
}

// Sum returns the low bits of a sum, lowest first. On a scaled set it costs about one
// bootstrap for each of them, however many the addends.
func (b *Builder) Sum(width int, addends []Addend) []Bit {
	heap := make([]logic.Addend, 0, len(addends))
	for _, a := range addends {
		if a.Column < 0 {
			panic(fmt.Sprintf("dag: an addend in column %d", a.Column))
		} else if a.Column < width {
			heap = append(heap, logic.Addend{Bit: logic.Lit(a.Bit), Guard: logic.Lit(a.Guard), Column: int32(a.Column)})
		}
	}
	bits := make([]Bit, width)
	for i, lit := range b.graph.Sum(width, heap) {
		bits[i] = Bit(lit)
	}
	return bits
}

// Exclusive returns the OR of bits, as a sum that needs no bootstrap. The
// caller guarantees that no input of the circuit, even one that fails a check,
// makes two of them true.
func (b *Builder) Exclusive(bits ...Bit) Bit {
	switch len(bits) {
	case 0:
		return False
	case 1:
		return bits[0]
	}
	low, high := b.Exclusive(bits[:len(bits)/2]...), b.Exclusive(bits[len(bits)/2:]...)
	return Bit(b.graph.Join(logic.Lit(low), logic.Lit(high)))
}

// Len returns the number of nodes so far, inputs and unused ones included.
func (b *Builder) Len() int { return len(b.graph.Nodes) - 1 }

// Level estimates the number of bootstraps on the longest path to a bit.
func (b *Builder) Level(bit Bit) int {
	node := int(logic.Lit(bit).Node())
	for len(b.levels) <= node {
		next := uint32(len(b.levels))
		n := &b.graph.Nodes[next]
		var level int32
		if n.Op == logic.Digit && b.graph.Opens(next) == nil {
			level = b.levels[next-1]
		}
		for in := range b.graph.Reads(next) {
			level = max(level, b.levels[in.Node()])
		}
		if n.Op > logic.Input && n.Op != logic.Join {
			level++
		}
		b.levels = append(b.levels, level)
	}
	return int(b.levels[node])
}

// Evaluate computes the logic in the clear. It takes the bits of all declared
// inputs, and returns the output bits followed by the checks. It panics if they
// depend on a broken promise to Exclusive, which no mapped circuit would survive.
func (b *Builder) Evaluate(inputs []bool) []bool {
	values := b.graph.Simulate(func(i int) uint64 {
		if inputs[i] {
			return ^uint64(0)
		}
		return 0
	})
	roots := b.roots()
	if b.graph.BreaksJoin(values, roots) {
		panic("dag: two of the bits given to Exclusive are true")
	}
	results := make([]bool, len(roots))
	for i, root := range roots {
		results[i] = root.In(values)&1 != 0
	}
	return results
}

// roots returns the results: output bits, then checks.
func (b *Builder) roots() []logic.Lit {
	return append(b.outBits[:len(b.outBits):len(b.outBits)], b.failures...)
}
