package cover

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
)

// A builder turns the chosen options into nodes.
type builder struct {
	*coverer
	net      *network.Network
	lits     []logic.Lit             // of bits and cores
	variants []uint8                 // of cores
	forms    map[uint32]network.Form // of doubled and open goals
	form     network.Form
}

func (c *coverer) build(inputs int) *network.Network {
	size := 0
	for _, g := range c.goals {
		if (g.kind == bit || g.kind == core) && g.choice != unchosen {
			size++
		}
	}
	b := builder{
		coverer:  c,
		net:      network.New(inputs, size),
		lits:     make([]logic.Lit, len(c.goals)),
		variants: c.electVariants(),
		forms:    map[uint32]network.Form{},
	}
	for i, g := range c.goals {
		if g.kind == given {
			b.lits[i] = logic.Of(uint32(i))
		} else if g.choice != unchosen {
			b.form.Reset()
			b.goal(uint32(i), c.options.at(g.choice))
		}
	}
	b.net.Roots = logic.AllThrough(b.lits, c.roots)
	b.net.Tidy()
	return b.net
}

// electVariants gives each core the variant that is quietest for its users.
func (c *coverer) electVariants() []uint8 {
	// Few cores are chosen, so only those get a ballot.
	ballots, count := make([]uint32, len(c.goals)), uint32(1)
	for i, g := range c.goals {
		if g.kind == core && g.choice != unchosen {
			ballots[i] = count
			count++
		}
	}
	votes := make([][4]float32, count)
	for _, g := range c.goals {
		if g.kind == bit && g.choice != unchosen {
			o := c.options.at(g.choice)
			for i, use := range c.library.formulas[o.formula].cores {
				for v, noise := range use.noise {
					votes[ballots[o.needs[3+i]]][v] += float32(noise)
				}
			}
		}
	}
	variants := make([]uint8, len(c.goals))
	for i, ballot := range ballots {
		if noise := votes[ballot][:]; ballot != 0 {
			variants[i] = uint8(slices.Index(noise, slices.Min(noise)))
		}
	}
	return variants
}

func (b *builder) goal(g uint32, o *option) {
	switch kind := b.goals[g].kind; {
	case kind == core:
		leaves := uint8(0b111)
		if o.needs[2] == 0 {
			leaves = 0b011
		}
		negated, _, _ := variant(leaves, int(b.variants[g]))
		for i, need := range o.needs[:3] {
			b.form.Add(b.lits[need].NotIf(negated>>i&1 != 0), 1)
		}
		b.lits[g] = b.net.Append(network.Sign, &b.form)
	case kind == doubled:
		b.double(g, o)
	case kind == open:
		b.open(g, o)
	case o.formula == joinFormula:
		b.addOperands(o)
		b.lits[g] = b.net.Append(network.Sum, &b.form)
	default:
		b.lits[g] = b.net.Append(b.writeFormula(o), &b.form)
	}
}

// addOperands adds an option's leaves to the form, negated as its flips say.
func (b *builder) addOperands(o *option) {
	for i, need := range o.needs[:3] {
		b.form.Add(b.lits[need].NotIf(o.flips>>i&1 != 0), 1)
	}
}

// add adds a multiple of a goal to the form. A doubled or open goal comes only at
// weight 2: it is XORed into the high bit.
func (b *builder) add(g uint32, weight int32) {
	if kind := b.goals[g].kind; kind == doubled || kind == open {
		b.form.AddForm(b.forms[g], 1)
	} else {
		b.form.Add(b.lits[g], weight)
	}
}

// double lists the wires whose XOR a goal is.
func (b *builder) double(g uint32, o *option) {
	// The node's own wire is the goal before this one. If it is a bootstrap anyway,
	// it is the shortest and quietest list there is.
	own := b.lits[g-1]
	if !b.KeepDepth && b.goals[g-1].choice != unchosen && b.net.Nodes[own.Node()].Kind == network.Sign {
		b.form.Add(own, 2)
	} else {
		b.form.Const = 2 * int32(o.flips)
		for _, need := range o.needs[:3] {
			b.add(need, 2)
		}
	}
	if b.form.Normalize(); len(b.form.Terms) > b.MaxParity {
		parity := b.net.Append(network.Sign, &b.form)
		b.form.Reset()
		b.form.Add(parity, 2)
	}
	b.keepForm(g)
}

func (b *builder) keepForm(g uint32) {
	b.form.Normalize()
	b.forms[g] = network.Form{Terms: slices.Clone(b.form.Terms), Const: b.form.Const}
}

// writeFormula writes a formula's form over the variants that its cores have.
func (b *builder) writeFormula(o *option) network.Kind {
	r := &b.library.formulas[o.formula]
	leaves := r.leaves
	b.form.Const = r.constant
	for i, use := range r.cores {
		g := o.needs[3+i]
		_, weight, rest := variant(use.leaves, int(b.variants[g]))
		b.form.Add(b.lits[g], use.weight*weight)
		b.form.Const += use.weight * rest.constant
		for j := range leaves {
			leaves[j] += use.weight * rest.leaves[j]
		}
	}
	for i, weight := range leaves {
		b.add(o.needs[i], weight)
	}
	return network.Kind(r.bootstraps())
}
