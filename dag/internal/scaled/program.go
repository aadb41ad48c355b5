package scaled

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/torus"
)

// A grade is how a bit is bootstrapped. Each serves all the readers of those before it.
type grade uint8

const (
	anyWire grade = iota // for gates and selects; a bootstrap of it is quick, at scale 2
	quick                // for low heaps, at quickScale
	fine                 // for high ones, at fineScale
	lifted               // for selectors, and heaps of any height
)

// The scales of the grades. A finer one drops less of a heap, but is multiplied by more.
const (
	gateScale  = 2
	quickScale = 6
	fineScale  = 12
)

// A kind is what a node of a program is.
type kind uint8

const (
	input     kind = iota // a bit
	bootstrap             // a bit: the sign of its step
	multiplex             // a bit: its step if its selector is true, else its other step
	product               // the same choice, between any points of the torus
	partial               // a point of the torus: its step
)

// A term is a bit times a point of the torus, or a point times an integer.
type term struct{ node, factor uint32 }

// A step is a linear step, whose terms are on different nodes and in order.
type step struct {
	terms    []term
	constant uint32
}

// add adds a multiple of a literal. The step then needs tidying.
func (s *step) add(lit logic.Lit, factor uint32) {
	if lit.Negated() {
		s.constant, factor = s.constant+factor, -factor
	}
	if lit.Node() != 0 {
		s.terms = append(s.terms, term{lit.Node(), factor})
	}
}

func (s *step) tidy() {
	slices.SortFunc(s.terms, func(a, b term) int { return cmp.Compare(a.node, b.node) })
	kept := s.terms[:0]
	for _, t := range s.terms {
		if last := len(kept) - 1; last >= 0 && kept[last].node == t.node {
			kept[last].factor += t.factor
		} else {
			kept = append(kept, t)
		}
	}
	s.terms = slices.DeleteFunc(kept, func(t term) bool { return t.factor == 0 })
}

// doubled turns a bit at gateScale into one at scale 1, which only its odd terms decide.
func (s step) doubled() step {
	twice := step{constant: 2 * s.constant}
	for _, t := range s.terms {
		if 2*t.factor != 0 {
			twice.terms = append(twice.terms, term{t.node, 2 * t.factor})
		}
	}
	return twice
}

func (s step) appendKey(key []byte) []byte {
	key = binary.LittleEndian.AppendUint64(key, uint64(len(s.terms))<<32|uint64(s.constant))
	for _, t := range s.terms {
		key = binary.LittleEndian.AppendUint64(key, uint64(t.node)<<32|uint64(t.factor))
	}
	return key
}

type node struct {
	step
	other    step
	selector uint32
	kind     kind
	grade    grade // that its readers need
	margin   uint8 // of a bootstrap
	// planned marks a digit, whose noise its read-out has seen to, and liftable one that
	// may be a lift itself.
	planned, liftable bool
	live              bool
	readers           int32
	heaps             int32 // that add it
	parityOnly        bool  // a multiplex that is made at scale 1, since no reader needs more
}

// A program is a circuit whose wires have no scale yet. Node 0 is the constant false, the
// inputs follow, and each node reads only earlier ones.
type program struct {
	*estimator
	nodes   []node
	inputs  int
	results []step // each a bit at gateScale
	known   map[string]uint32
	key     []byte
}

// add returns the node that is equal to n, making it if there is none.
func (p *program) add(n node) uint32 {
	p.key = binary.LittleEndian.AppendUint32(append(p.key[:0], byte(n.kind)), n.selector)
	p.key = n.other.appendKey(n.appendKey(p.key))
	index, ok := p.known[string(p.key)]
	if !ok {
		index = uint32(len(p.nodes))
		p.nodes, p.known[string(p.key)] = append(p.nodes, n), index
	}
	return index
}

// maxSharers is the most sums that share one partial. The checker expands it again for each
// of their digits, and allows only so much work for each term of the circuit.
const maxSharers = 24

// addPartial returns a node that holds a part of one sum.
func (p *program) addPartial(s step) uint32 {
	index := p.add(node{kind: partial, step: s})
	if p.nodes[index].heaps++; p.nodes[index].heaps == maxSharers {
		delete(p.known, string(p.key))
	}
	return index
}

// sign returns the bit that says whether a tidy step is in the upper half of the torus.
func (p *program) sign(n node) logic.Lit {
	if len(n.terms) == 0 {
		return logic.False.NotIf(n.constant >= torus.Half)
	}
	n.kind = bootstrap
	flip := n.constant >= torus.Half
	n.constant %= torus.Half
	return logic.Of(p.add(n)).NotIf(flip)
}

func (p *program) demand(lit logic.Lit, g grade) {
	p.nodes[lit.Node()].grade = max(p.nodes[lit.Node()].grade, g)
}

// prune marks the live nodes, and the multiplexes that only parities read. Those are made
// at scale 1, where no reader has to double their noise.
func (p *program) prune() {
	finer := make([]bool, len(p.nodes))
	read := func(s step) {
		for _, t := range s.terms {
			p.nodes[t.node].live = true
			p.nodes[t.node].readers++
			finer[t.node] = finer[t.node] || t.factor != torus.Half
		}
	}
	for _, result := range p.results {
		read(result)
	}
	for i := len(p.nodes) - 1; i > p.inputs; i-- {
		n := &p.nodes[i]
		if !n.live {
			continue
		}
		// If it is bootstrapped, the other readers can take the result of that.
		if n.parityOnly = n.kind == multiplex && (!finer[i] || n.grade > anyWire); n.parityOnly {
			n.step, n.other = n.doubled(), n.other.doubled()
		}
		read(n.step)
		read(n.other)
		p.nodes[n.selector].live = true
	}
	p.known = nil
}
