package dag

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
)

// maxBLIFPortBits bounds the memory for names: a circuit merely claims its inputs.
const maxBLIFPortBits = 1 << 21

// WriteBLIF writes what the gates compute as a BLIF model, for equivalence
// checkers. It models their sums on the torus, and does not assume that a linear
// gate yields a bit: a proof of equivalence covers that too.
//
// Bit i of port a is a[i], or a if the port has one bit; elements and fields are
// named as in C, a[2].x[i]. Checks form the output "checks". An output gets the
// suffix _out if it differs from an input of its name.
func (c *Circuit) WriteBLIF(w io.Writer) error {
	if err := c.Verify(); err != nil {
		return err
	}
	declared := len(c.Results)
	for _, p := range c.Inputs {
		declared += p.Type.Bits()
	}
	if declared > maxBLIFPortBits {
		return fmt.Errorf("the ports have %d bits, and BLIF is written for at most %d", declared, maxBLIFPortBits)
	}
	g := logic.New(len(c.Gates))
	nets := blifNets{drivers: map[string]logic.Lit{}}
	var wires []logic.Lit
	for _, p := range c.Inputs {
		bits := make([]logic.Lit, p.Type.Bits())
		for i := range bits {
			bits[i] = g.Input()
		}
		nets.declare(p, bits, "_in")
		wires = append(wires, bits[:p.Bits()]...)
	}
	inputs := len(nets.names)
	var results []logic.Lit
	if !c.Params.Scaled() {
		results = c.asLogic(g, wires)
	} else if model, moved, err := c.scaledAsLogic(g, wires); err != nil {
		return err
	} else {
		g, results = model, moved
	}
	rest := results
	checks := Port{Name: "checks", Type: Type{Kind: Unsigned, Width: len(c.Checks)}}
	for _, p := range append(slices.Clip(c.Outputs), checks) {
		nets.declare(p, rest[:p.Bits()], "_out")
		rest = rest[p.Bits():]
	}

	out := bufio.NewWriter(w)
	fmt.Fprintf(out, ".model %s\n", blifName(cmp.Or(c.Name, "circuit")))
	for i, name := range nets.names {
		keyword := ".outputs"
		if i < inputs {
			keyword = ".inputs"
		}
		fmt.Fprintln(out, keyword, name)
	}
	names := make([]string, len(g.Nodes))
	for i, node := range g.Inputs {
		names[node] = nets.names[i]
	}
	for i, live := range g.Live(results) {
		if n := g.Nodes[i]; live && n.Op != logic.Input {
			names[i] = fmt.Sprintf("%%n%d", i) // no escaped port name looks like this
			writeTable(out, names, names[i], n.Operands(), n.Op.Apply)
		}
	}
	for i, name := range nets.names[inputs:] {
		if name != names[results[i].Node()] {
			writeTable(out, names, name, results[i:i+1], func(a, _, _ uint64) uint64 { return a })
		}
	}
	fmt.Fprintln(out, ".end")
	return out.Flush()
}

// writeTable writes a function of up to three literals as its true rows.
func writeTable(out io.Writer, names []string, name string, in []logic.Lit, f func(a, b, c uint64) uint64) {
	fmt.Fprint(out, ".names")
	for _, lit := range in {
		fmt.Fprint(out, " ", names[lit.Node()])
	}
	fmt.Fprintln(out, "", name)
	for row := range 1 << len(in) {
		var values [3]uint64
		pattern := make([]byte, len(in))
		for i, lit := range in {
			pattern[i], values[i] = '0'+byte(row>>i&1), uint64(row>>i)^uint64(lit)
		}
		if f(values[0], values[1], values[2])&1 != 0 {
			fmt.Fprintf(out, "%s 1\n", pattern)
		}
	}
}

// A quarters is a number modulo 4. A wire that holds v has the phase 2v - 1 eighths.
type quarters struct{ low, high logic.Lit }

func (q quarters) plus(g *logic.Graph, other quarters) quarters {
	return quarters{g.Xor(q.low, other.low), g.Xor(g.Xor(q.high, other.high), g.And(q.low, other.low))}
}

// asLogic adds the gates of a verified circuit to a graph, and returns what each
// result decrypts to.
func (c *Circuit) asLogic(g *logic.Graph, inputs []logic.Lit) []logic.Lit {
	wires := make([]quarters, 0, len(inputs)+len(c.Gates))
	for _, lit := range inputs {
		wires = append(wires, quarters{low: lit})
	}
	for i := range c.Gates {
		gate := &c.Gates[i]
		base := phaseBase(gate)
		if !gate.Op.Bootstrapped() {
			base++
		}
		sum := quarters{logic.Lit(base >> 1 & 1), logic.Lit(base >> 2 & 1)}
		for _, t := range gate.Terms {
			switch v := wires[t.Wire]; t.Weight & 3 {
			case 1:
				sum = sum.plus(g, v)
			case 2:
				sum = sum.plus(g, quarters{high: v.low})
			case 3:
				sum = sum.plus(g, quarters{v.low, g.Xor(v.low, v.high)})
			}
		}
		if gate.Op.Bootstrapped() {
			sum = quarters{low: sum.high.Not()}
		}
		wires = append(wires, sum)
	}
	results := make([]logic.Lit, len(c.Results))
	for i, wire := range c.Results {
		results[i] = g.Xor(wires[wire].low, wires[wire].high)
	}
	return results
}

// blifNets names the bits of ports, so that one name never has two drivers.
type blifNets struct {
	names   []string
	drivers map[string]logic.Lit
}

func (n *blifNets) declare(p Port, bits []logic.Lit, suffix string) {
	start := len(n.names)
	clashes := func() bool {
		for i, name := range n.names[start:] {
			if driver, taken := n.drivers[name]; taken && driver != bits[i] {
				return true
			}
		}
		return false
	}
	name := blifName(cmp.Or(p.Name, "_"))
	for n.names = bitNames(n.names, name, p.Type); clashes(); n.names = bitNames(n.names[:start], name, p.Type) {
		name += suffix
	}
	for i, name := range n.names[start:] {
		n.drivers[name] = bits[i]
	}
}

func bitNames(names []string, name string, t Type) []string {
	switch {
	case t.Kind == Array:
		for i := range t.Len {
			names = bitNames(names, fmt.Sprintf("%s[%d]", name, i), *t.Elem)
		}
	case t.Kind == Struct:
		for _, f := range t.Fields {
			names = bitNames(names, name+"."+blifName(f.Name), f.Type)
		}
	case t.Width == 1:
		names = append(names, name)
	default:
		for i := range t.Width {
			names = append(names, fmt.Sprintf("%s[%d]", name, i))
		}
	}
	return names
}

// blifName escapes, as %XX, the bytes that BLIF would read as syntax.
func blifName(name string) string {
	var escaped strings.Builder
	for _, b := range []byte(name) {
		if b <= ' ' || strings.IndexByte("#%=\\\x7f", b) >= 0 {
			fmt.Fprintf(&escaped, "%%%02X", b)
		} else {
			escaped.WriteByte(b)
		}
	}
	return escaped.String()
}
