package netlist

import (
	"context"
	"fmt"
	"strings"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word"
)

// build copies the logic of the top module into a Builder.
func (d *design) build(ctx context.Context, o Options) (*dag.Builder, error) {
	if err := d.selectTop(o.Top); err != nil {
		return nil, err
	}
	m, err := d.flatten()
	if err != nil {
		return nil, err
	}
	if m.inputs, err = d.groupPorts(m.inputs); err != nil {
		return nil, err
	}
	if m.outputs, err = d.groupPorts(m.outputs); err != nil {
		return nil, err
	}
	if len(m.outputs) == 0 {
		return nil, d.top.place.errorf("the netlist has no outputs")
	}
	order, err := m.sort()
	if err != nil {
		return nil, err
	}
	switch size := len(order.logic) + len(order.state); {
	case len(order.state) == 0:
		o.Cycles = 0
	case o.Cycles == 0:
		return nil, m.nodes[order.state[0]].place.errorf("the netlist has latches or flip-flops; say how many clock cycles to run with CompileOptions.Cycles")
	case o.Cycles > maxUnrolled/size:
		return nil, fmt.Errorf("%d cycles of %d nets and gates are more than the limit of %d in all", o.Cycles, size, maxUnrolled)
	}
	b := dag.NewBuilderFor(o.Params)
	if len(m.cells) > 0 {
		return b, unroll(ctx, m, order, b, wordLogic{word.New(b, o.Goal), m.cells}, o)
	}
	return b, unroll(ctx, m, order, b, bitLogic{b}, o)
}

// A logic computes on values of type V: bits, or words where a netlist has arithmetic.
type logic[V any] interface {
	fromBits(bits []dag.Bit) []V
	not(v V) V
	// compute returns the value of a node, whose operands it gets from value.
	compute(n *node, value func(signal) V) (V, error)
	toBits(ctx context.Context, values []V) ([]dag.Bit, error)
	// words returns how many operations count against maxWordNodes so far.
	words() int
}

// An evaluator holds a value for each net of a module.
type evaluator[V any] struct {
	*module
	logic  logic[V]
	values []V
}

func (m *evaluator[V]) value(s signal) V {
	if s.negated() {
		return m.logic.not(m.values[s.net()])
	}
	return m.values[s.net()]
}

// unroll evaluates the logic once for each clock edge, and once more for the outputs.
func unroll[V any](ctx context.Context, flat *module, order schedule, b *dag.Builder, l logic[V], o Options) error {
	m := &evaluator[V]{flat, l, make([]V, len(flat.nodes))}
	if err := m.start(b, o.Fixed); err != nil {
		return err
	}
	next := make([]V, len(order.state))
	for cycle := 0; ; cycle++ {
		if cycle < o.Cycles && cycle%max(o.Cycles/100, 1) == 0 {
			o.stage(fmt.Sprintf("unrolling cycle %d of %d", cycle+1, o.Cycles))
		} else if cycle == o.Cycles {
			o.stage("making logic")
		}
		before := l.words()
		if err := m.evaluate(ctx, order.logic); err != nil {
			return err
		}
		if cycle == o.Cycles {
			return m.finish(ctx, b)
		}
		// Reaching the limit takes seconds, so from a quarter of it on, the pace decides.
		if now := l.words(); now > maxWordNodes/4 && now+(now-before)*(o.Cycles-cycle) > maxWordNodes {
			return errTooManyWords
		}
		for i, net := range order.state {
			next[i] = m.value(m.nodes[net].in[0])
		}
		for i, net := range order.state {
			m.values[net] = next[i]
		}
	}
}

// start declares the inputs, and gives constants and state their values.
func (m *evaluator[V]) start(b *dag.Builder, fixed dag.Fixed) error {
	constants := m.logic.fromBits([]dag.Bit{dag.False, dag.True})
	for net, n := range m.nodes {
		if n.op == opLow || n.holdsState() {
			m.values[net] = constants[n.arg]
		}
	}
	for _, p := range m.inputs {
		bits, err := b.InputOrFixed(strings.Clone(p.name), p.typ(), fixed)
		if err != nil {
			return err
		}
		for i, v := range m.logic.fromBits(bits) {
			if p.bits[i] != low {
				m.values[p.bits[i].net()] = v
			}
		}
	}
	return nil
}

func (m *evaluator[V]) evaluate(ctx context.Context, nets []int32) (err error) {
	value, before := m.value, m.logic.words()
	var counted, done, all int // nets, and the operations among them and among all
	for i, net := range nets {
		if i%4096 == 0 {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			// A cycle that takes a quarter of the limit alone is judged by its pace so far.
			if made := m.logic.words() - before; made > maxWordNodes/4 {
				if all == 0 {
					all = m.operations(nets)
				}
				counted, done = i, done+m.operations(nets[counted:i])
				if int64(made)*int64(all) > int64(maxWordNodes-before)*int64(done) {
					return errTooManyWords
				}
			}
		}
		if n := &m.nodes[net]; n.op == opCopy {
			m.values[net] = value(n.in[0])
		} else if m.values[net], err = m.logic.compute(n, value); err != nil {
			return err
		}
	}
	return nil
}

// operations counts the nets that are more than wiring.
func (m *module) operations(nets []int32) (count int) {
	for _, net := range nets {
		if op := m.nodes[net].op; op != opCopy && op != opBit {
			count++
		}
	}
	return count
}

func (m *evaluator[V]) finish(ctx context.Context, b *dag.Builder) error {
	var values []V
	for _, p := range m.outputs {
		for _, s := range p.bits {
			values = append(values, m.value(s))
		}
	}
	bits, err := m.logic.toBits(ctx, values)
	if err != nil {
		return err
	}
	for _, p := range m.outputs {
		b.Output(strings.Clone(p.name), p.typ(), bits[:len(p.bits)])
		bits = bits[len(p.bits):]
	}
	return nil
}

// bitLogic sends gates straight to the Builder.
type bitLogic struct{ b *dag.Builder }

func (bitLogic) fromBits(bits []dag.Bit) []dag.Bit                           { return bits }
func (bitLogic) toBits(_ context.Context, bits []dag.Bit) ([]dag.Bit, error) { return bits, nil }
func (bitLogic) words() int                                                  { return 0 }
func (bitLogic) not(bit dag.Bit) dag.Bit                                     { return bit.Not() }

func (l bitLogic) compute(n *node, value func(signal) dag.Bit) (dag.Bit, error) {
	switch x, y := value(n.in[0]), value(n.in[1]); n.op {
	case opAnd:
		return l.b.And(x, y), nil
	case opXor:
		return l.b.Xor(x, y), nil
	case opMux:
		return l.b.Mux(x, y, value(n.in[2])), nil
	default:
		return l.b.Maj(x, y, value(n.in[2])), nil
	}
}
