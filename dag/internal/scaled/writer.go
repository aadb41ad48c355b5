package scaled

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
)

// A writer appends gates. It shares equal linear gates, and keeps the steps of bootstraps
// apart: two that differed only in sign or by a constant would share their noise. It
// does the same for the data of one selector's selects, as the checker demands.
type writer struct {
	inputWires uint32
	gates      []gates.Gate
	// masks holds a random number for each wire, combined as its mask is.
	masks []uint64
	// origins holds the first wire of some lift or input bit that each wire depends on, so
	// that a reader of the wire can read that too without delay.
	origins []uint32
	random  *rand.PCG
	steps   map[uint64]bool
	choices map[[2]uint64]addition // by a select's selector and the mask of its data
	linears map[string]uint32
	key     []byte
}

// An addition is what a select adds to the mask of its false side, for data with some constant.
type addition struct {
	mask uint64
	bias uint32
}

// wholeTurn is the weight at which the first wire of a lift or an input is zero. Adding
// that changes a mask, and nothing else but a trace of noise.
var wholeTurn = int32(1) << gates.LiftScales()[0]

func newWriter(inputs int) *writer {
	w := &writer{
		inputWires: uint32(inputs) * wiresPerInput, random: rand.NewPCG(1, 1),
		steps: map[uint64]bool{0: true}, choices: map[[2]uint64]addition{}, linears: map[string]uint32{},
	}
	for wire := range w.inputWires {
		w.masks, w.origins = append(w.masks, w.random.Uint64()), append(w.origins, wire-wire%wiresPerInput)
	}
	return w
}

func (w *writer) mask(terms ...gates.Term) (mask uint64) {
	for _, t := range terms {
		mask += uint64(t.Weight) * w.masks[t.Wire]
	}
	return mask
}

func (w *writer) write(g gates.Gate, mask uint64) uint32 {
	wire := uint32(len(w.masks))
	origin := wire
	if g.Op.Follows() {
		origin = w.origins[wire-1]
	} else if g.Op != gates.Lift && len(g.Terms) > 0 {
		origin = w.origins[g.Terms[0].Wire]
	}
	w.gates, w.masks, w.origins = append(w.gates, g), append(w.masks, mask), append(w.origins, origin)
	return wire
}

func (w *writer) linear(terms []gates.Term) uint32 { return w.result(terms, 0) }

// result returns the wire of a linear gate, or of a constant.
func (w *writer) result(terms []gates.Term, bias uint32) uint32 {
	w.key = binary.LittleEndian.AppendUint32(w.key[:0], bias)
	for _, t := range terms {
		w.key = binary.LittleEndian.AppendUint64(w.key, uint64(t.Wire)<<32|uint64(uint32(t.Weight)))
	}
	id, ok := w.linears[string(w.key)]
	if !ok {
		id = w.unshared(terms, bias)
		w.linears[string(w.key)] = id
	}
	return id
}

// unshared is result, but always writes a gate.
func (w *writer) unshared(terms []gates.Term, bias uint32) uint32 {
	if len(terms) == 0 {
		return w.write(gates.Gate{Op: gates.Constant, Bias: bias}, 0)
	}
	return w.write(gates.Gate{Op: gates.Linear, Bias: bias, Terms: terms}, w.mask(terms...))
}

// operand returns one term that equals a sum of them. It has weight 0 if there are none.
func (w *writer) operand(terms []gates.Term) gates.Term {
	switch len(terms) {
	case 0:
		return gates.Term{}
	case 1:
		return terms[0]
	}
	// The two sides of an XOR are one sum, negated.
	if terms[0].Weight > 0 {
		return gates.Term{Wire: w.linear(terms), Weight: 1}
	}
	for i := range terms {
		terms[i].Weight *= -1
	}
	return gates.Term{Wire: w.linear(terms), Weight: -1}
}

// bootstrap returns the wire of a bootstrap, or the first of a lift's.
func (w *writer) bootstrap(g gates.Gate) uint32 {
	step, terms := w.mask(g.Terms...), g.Terms
	if w.steps[min(step, -step)] {
		zero := gates.Term{Wire: w.origins[terms[0].Wire]}
		for w.steps[min(step, -step)] {
			zero.Weight += wholeTurn
			step = w.mask(terms...) + w.mask(zero)
		}
		g.Terms = append(terms, zero)
	}
	w.steps[min(step, -step)] = true
	if g.Op != gates.Lift {
		return w.write(g, w.random.Uint64())
	}
	first := uint32(len(w.masks))
	for _, member := range task.Lift(g) {
		w.write(member, w.random.Uint64())
	}
	return first
}

// task writes a selector and its selects, and returns the wire of the first select.
func (w *writer) task(lift uint32, selects []gates.Gate) uint32 {
	added := make([]uint64, len(selects))
	for i, g := range selects {
		for k := range g.Terms {
			if g.Terms[k].Weight == 0 { // it names a wire that the task reads anyway
				g.Terms[k].Wire = lift
			}
		}
		added[i] = w.keepApart(lift, g)
	}
	first := w.write(task.Selector(lift), 0) + 1
	for i, g := range selects {
		w.write(g, w.mask(g.Terms[1])+added[i])
	}
	return first
}

// keepApart adds whole turns to a select's true side, until its data differ from all others of
// its selector by nothing or by more than a constant. It returns what the select adds to a mask.
func (w *writer) keepApart(lift uint32, g gates.Gate) uint64 {
	for zero := (gates.Term{Wire: lift}); ; zero.Weight += wholeTurn {
		key := [2]uint64{uint64(lift), w.mask(g.Terms[0], zero) - w.mask(g.Terms[1])}
		added, seen := w.choices[key]
		if !seen {
			added = addition{w.random.Uint64(), g.Bias}
			w.choices[key] = added
		}
		if added.bias != g.Bias {
			continue
		}
		if zero.Weight != 0 {
			g.Terms[0] = gates.Term{Wire: w.linear([]gates.Term{g.Terms[0], zero}), Weight: 1}
		}
		return added.mask
	}
}
