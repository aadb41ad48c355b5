package resub

import (
	"context"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// maxFusedReaders limits the readers of a node that a fusion rewrites.
const maxFusedReaders = 4

// A fuser removes bootstraps that are read only at weight 2, by identities that hold
// for forms of any width. They reach the wide nodes that fit in no window.
type fuser struct {
	*editor
	changes []change
	owners  []uint32
}

// Fuse applies the identities to a tidy network, and leaves it as Improve does.
func Fuse(ctx context.Context, net *network.Network, o Options) {
	f := fuser{editor: newEditor(net, o)}
	f.load()
	before := f.bootstraps
	for node := uint32(1 + net.Inputs); int(node) < len(net.Nodes) && ctx.Err() == nil; node++ {
		for f.status[node].uses() > 0 && f.fuse(node) {
		}
	}
	if f.bootstraps < before {
		net.Tidy()
	}
}

func (f *fuser) fuse(node uint32) bool {
	n := f.net.Nodes[node]
	if n.Kind != network.Sign {
		return false
	}
	parity, even := n.OddTerms() == 0, f.onlyEven(node)
	if parity && f.free(node) {
		return true
	}
	for _, t := range n.Terms {
		operand := &f.net.Nodes[t.Node]
		switch {
		case operand.Kind == network.Sum && t.Odd() && even && f.few(t.Node):
			for _, carry := range operand.Terms {
				if !carry.Odd() && f.cancel(node, t.Node, carry.Node) {
					return true
				}
			}
		case operand.Kind == network.Sign && !t.Odd() && f.onlyEven(t.Node):
			if even && f.cancel(node, 0, t.Node) || (parity || operand.OddTerms() == 0) && f.absorb(node, t.Node) {
				return true
			}
		}
	}
	return false
}

// free makes a sum of a parity that is the low bit of another bootstrap's form.
func (f *fuser) free(node uint32) bool {
	n := f.net.Nodes[node]
	if len(n.Terms) < 2 {
		return false
	}
	readers := f.status[n.Terms[0].Node].readers
	for _, other := range readers[:min(len(readers), maxScanned)] {
		high := f.net.Nodes[other]
		if high.Kind != network.Sign || len(high.Terms) > len(n.Terms)+maxLeaves || high.OddTerms() != len(n.Terms) ||
			slices.ContainsFunc(n.Terms, func(t network.Term) bool { return high.Weight(t.Node)&1 == 0 }) || !f.independent(high, 0, node) {
			continue
		}
		var low network.Form
		low.AddForm(high.Form, 1)
		low.Add(logic.Of(other), -2)
		if high.Const&1 != n.Const>>1 {
			flipped := network.Form{Const: 1}
			flipped.AddForm(low, -1)
			low = flipped
		}
		if low.Normalize(); f.rewrite(change{node, network.Node{Form: low, Kind: network.Sum}}) {
			return true
		}
	}
	return false
}

// few reports whether only a few gates, and no output, read a node.
func (f *fuser) few(node uint32) bool {
	return !f.status[node].output && len(f.status[node].readers) <= maxFusedReaders
}

func (f *fuser) onlyEven(node uint32) bool {
	return f.few(node) && f.net.Nodes[node].Kind == network.Sign &&
		!slices.ContainsFunc(f.status[node].readers, func(r uint32) bool { return f.net.Nodes[r].Weight(node)&1 != 0 })
}

// edit returns the form that a node is to get, which starts as a copy of its own.
func (f *fuser) edit(node uint32) *network.Form {
	at := slices.IndexFunc(f.changes, func(c change) bool { return c.node == node })
	if at < 0 {
		at = len(f.changes)
		f.changes = slices.Grow(f.changes, 1)[:at+1]
		c, n := &f.changes[at], f.net.Nodes[node]
		*c = change{node, network.Node{Form: network.Form{Terms: append(c.Terms[:0], n.Terms...), Const: n.Const}, Kind: n.Kind}}
	}
	return &f.changes[at].Form
}

func (f *fuser) commit() bool {
	for i := range f.changes {
		f.changes[i].Normalize()
	}
	return f.rewrite(f.changes...)
}

// absorb moves an operand's form into a bootstrap, which works if one of the two is
// a parity. The operand's other readers then get it back as the XOR of that bootstrap
// and its other terms. So a full adder whose carry is only XORed is still one gate.
func (f *fuser) absorb(node, operand uint32) bool {
	n, inner := f.net.Nodes[node], f.net.Nodes[operand].Form
	f.changes = f.changes[:0]
	for _, reader := range f.status[operand].readers {
		if reader == node {
			continue
		}
		if n.OddTerms() > 0 || len(n.Terms) > maxLeaves || !f.independent(n, operand, reader) {
			return false
		}
		form := f.edit(reader)
		form.Add(logic.Of(node), 2)
		form.AddForm(network.Form{Terms: n.Terms, Const: n.Const & 2}, -1)
	}
	form := f.edit(node)
	form.Add(logic.Of(operand), -n.Weight(operand))
	if inner.OddTerms() == 0 {
		inner.Const &= 2
	} else {
		form.Const &= 2
	}
	form.AddForm(inner, 1)
	return f.commit()
}

// independent reports whether a node's operands, but for one, surely do not depend on a reader.
func (f *fuser) independent(n network.Node, but, reader uint32) bool {
	level := f.status[reader].level
	return !slices.ContainsFunc(n.Terms, func(t network.Term) bool {
		own := f.status[t.Node].level
		later := own > level || own == level && f.net.Nodes[t.Node].Kind == network.Sum
		outside := f.feedback && f.net.Nodes[reader].Weight(t.Node) == 0
		return t.Node != but && (t.Node == reader || outside || later && len(f.status[reader].readers) > 0)
	})
}

// cancel drops a carry that is XORed into a bootstrap, directly or through a sum,
// and also into just the nodes that the bootstrap is XORed into: there it arrives
// twice. So a chain of full adders whose carries are only XORed together is one gate.
func (f *fuser) cancel(node, sum, carry uint32) bool {
	if !f.onlyEven(carry) {
		return false
	}
	f.owners = append(f.owners[:0], node)
	for _, reader := range f.status[node].readers {
		f.toggle(reader, node)
	}
	for _, reader := range f.status[carry].readers {
		if reader != sum {
			f.toggle(reader, node)
		}
	}
	for _, reader := range f.status[sum].readers {
		if f.net.Nodes[reader].Weight(sum)&1 != 0 {
			f.toggle(reader, node)
		}
	}
	if len(f.owners) > 0 {
		return false
	}
	f.changes = f.changes[:0]
	for _, reader := range f.status[carry].readers {
		if reader != sum {
			f.edit(reader).Add(logic.Of(carry), -f.net.Nodes[reader].Weight(carry))
		}
	}
	// Without the carry the sum is no bit, so its readers take its terms.
	inner := f.net.Nodes[sum].Form
	for _, reader := range f.status[sum].readers {
		form, weight := f.edit(reader), f.net.Nodes[reader].Weight(sum)
		form.Add(logic.Of(sum), -weight)
		form.AddForm(inner, weight)
		form.Add(logic.Of(carry), -weight*inner.Weight(carry))
	}
	return f.commit()
}

// toggle notes that a node's sum moves by 2. A parity that one node alone reads, at
// weight 2, passes that on, though not beyond last.
func (f *fuser) toggle(node, last uint32) {
	const maxHops = 16
	for range maxHops {
		readers := f.status[node].readers
		if node == last || len(readers) != 1 || !f.onlyEven(node) || f.net.Nodes[node].OddTerms() > 0 {
			break
		}
		node = readers[0]
	}
	if at := slices.Index(f.owners, node); at >= 0 {
		f.owners = slices.Delete(f.owners, at, at+1)
	} else {
		f.owners = append(f.owners, node)
	}
}
