package netlist

import (
	"github.com/arctyrex/arctyrex/internal/grow"
	"github.com/arctyrex/arctyrex/internal/text"
)

// A signal is a net's index and a complement bit.
type signal uint32

// Net 0 of every module is the constant.
const (
	low signal = iota
	high
)

func (s signal) net() int      { return int(s >> 1) }
func (s signal) negated() bool { return s&1 != 0 }
func (s signal) not() signal   { return s ^ 1 }

func (s signal) notIf(negate bool) signal {
	if negate {
		return s.not()
	}
	return s
}

func signalOf(net int) signal { return signal(net << 1) }

type operation uint8

const (
	opUndriven operation = iota
	opLow
	opInput
	opState    // in[0] is its next value, taken once a cycle
	opFlipFlop // the same, but at a rising edge of in[1]
	opCopy     // the first that is computed from its operands
	opAnd
	opXor
	opMux // in[0] ? in[1] : in[2]
	opMajority
	opWord // a whole word, computed by the word cell numbered arg
	opBit  // bit number arg of the word in[0]
)

// A node is what drives one net.
type node struct {
	op    operation
	place place
	in    [3]signal // low where unused
	arg   int32     // for state, its first value
}

func (n *node) holdsState() bool { return n.op == opState || n.op == opFlipFlop }

// A port is an input or output, lowest bit first.
type port struct {
	name   string
	bits   []signal
	place  place
	signed bool
}

// An instance is a use of another module.
type instance struct {
	module string
	place  place
	pins   []port // by the names of that module's ports
}

// A module is a netlist as its file gave it: a node may come before its operands.
type module struct {
	name            string
	place           place
	nodes           []node
	cells           []wordCell
	inputs, outputs []port
	instances       []instance
	// netName gives a net's name in the file, or "" if it has none.
	netName func(net int) string
	// unusable says what is wrong with the module. It is reported only if the module is used.
	unusable error
	// place of the statement being read, for new nodes.
	at place
	// overhead is what counts against maxNodes besides the nodes, and pins is what
	// counts against maxPins. Both include the file's earlier modules.
	overhead, pins int
	decompositions map[tableKey]decomposition // shared by the modules of a file
}

func newModule() *module {
	return &module{nodes: []node{{op: opLow}}, netName: func(int) string { return "" }}
}

func (m *module) add(n node) signal {
	if length := len(m.nodes); length == cap(m.nodes) && length >= 1<<16 {
		// Large steps, of which the last holds all that the limit allows, leave little garbage.
		m.nodes = grow.To(m.nodes, min(8*length, max(maxNodes, length)+1<<18))
	}
	n.place = m.at
	m.nodes = grow.Push(m.nodes, n)
	return signalOf(len(m.nodes) - 1)
}

// newNet returns a net that nothing drives yet.
func (m *module) newNet() signal { return m.add(node{}) }

func (m *module) and(a, b signal) signal { return m.add(node{op: opAnd, in: [3]signal{a, b}}) }
func (m *module) or(a, b signal) signal  { return m.and(a.not(), b.not()).not() }
func (m *module) xor(a, b signal) signal { return m.add(node{op: opXor, in: [3]signal{a, b}}) }

func (m *module) mux(s, ifTrue, ifFalse signal) signal {
	switch {
	case s == high || ifTrue == ifFalse:
		return ifTrue
	case s == low:
		return ifFalse
	}
	return m.add(node{op: opMux, in: [3]signal{s, ifTrue, ifFalse}})
}

func (m *module) majority(a, b, c signal) signal {
	return m.add(node{op: opMajority, in: [3]signal{a, b, c}})
}

// reduce joins signals in a balanced tree, or returns empty if there are none.
func reduce(join func(a, b signal) signal, signals []signal, empty signal) signal {
	switch half := len(signals) / 2; len(signals) {
	case 0:
		return empty
	case 1:
		return signals[0]
	default:
		return join(reduce(join, signals[:half], empty), reduce(join, signals[half:], empty))
	}
}

// define gives a net its one driver.
func (m *module) define(net signal, n node) error {
	old := &m.nodes[net.net()]
	switch {
	case old.op == opLow:
		return m.at.errorf("a constant cannot be driven")
	case old.op == opInput:
		return m.at.errorf("%s is already an input", m.describe(net.net()))
	case old.op != opUndriven:
		return m.at.errorf("%s is driven twice", m.describe(net.net()))
	}
	n.place = m.at
	*old = n
	return m.checkSize(0)
}

func (m *module) drive(net, from signal) error {
	return m.define(net, node{op: opCopy, in: [3]signal{from}})
}

// checkSize refuses to let the module grow past the limit.
func (m *module) checkSize(more int) error {
	if more > maxNodes-len(m.nodes)-m.overhead {
		return m.at.errorf("the netlist has more than %d nets and gates", maxNodes)
	}
	return nil
}

func (m *module) countPins(more int) error {
	if m.pins += more; m.pins > maxPins {
		return m.at.errorf("the netlist has more than %d ports, instances and pins", maxPins)
	}
	return nil
}

func (m *module) describe(net int) string {
	if name := m.netName(net); name != "" {
		return "net " + text.Name(name)
	}
	return "a net"
}

// operands appends the signals that a node's value is computed from.
func (m *module) operands(dst []signal, n *node) []signal {
	switch {
	case n.op == opWord:
		return append(append(dst, m.cells[n.arg].a...), m.cells[n.arg].b...)
	case n.op >= opCopy:
		return append(dst, n.in[:]...)
	}
	return dst
}
