package scaled

import (
	"math"

	"github.com/arctyrex/arctyrex/gates"
)

// A wire is one form in which a node has been emitted.
type wire struct {
	id     uint32
	offset uint32 // what the wire lacks of the node's value
	scale  uint8  // 0 for the first of a lift's four
	noiseBound
	// A select's noise may be correlated with that of any other wire. But if no select came
	// before it, its own part depends only on its selector.
	selected bool
	selector uint32
	history  history
}

// A history has bit i mod 256 set if the noise has come through the i-th selector.
type history [4]uint64

func (h history) with(other history) history {
	return history{h[0] | other[0], h[1] | other[1], h[2] | other[2], h[3] | other[3]}
}

// A sum is a step in terms of wires.
type sum struct {
	terms []gates.Term
	bias  uint32
	noiseBound
	history history
	loudest uint32 // the node that a refresh would quieten most, or 0
}

// realise spells a step on the quietest wires that can express its factors.
func (e *emitter) realise(st step) sum {
	s := sum{bias: st.constant, terms: make([]gates.Term, 0, len(st.terms))}
	var independent noiseBound // variances
	var bySelector map[uint32]float64
	var worst float64
	for _, t := range st.terms {
		w, weight := e.quietest(t)
		if w.scale == 0 {
			for k, weight := range liftWeights(t.factor) {
				if weight != 0 {
					s.terms = append(s.terms, gates.Term{Wire: w.id + uint32(k), Weight: weight})
				}
			}
		} else {
			s.terms = append(s.terms, gates.Term{Wire: w.id, Weight: weightAt(t.factor, w.scale)})
			s.bias += uint32(weightAt(t.factor, w.scale)) * w.offset
		}
		own := noiseBound{}.plus(w.noiseBound, weight)
		if own.harm() > worst && !e.refreshed[t.node] {
			worst, s.loudest = own.harm(), t.node
		}
		if w.selector != 0 {
			if bySelector == nil {
				bySelector = map[uint32]float64{}
			}
			before := bySelector[w.selector]
			bySelector[w.selector] += own.heavy
			independent.heavy, own.heavy = independent.heavy+own.heavy*(own.heavy+2*before), 0
		}
		if w.selected {
			s.noiseBound, s.history = s.plus(own, 1), s.history.with(w.history)
		} else {
			independent.normal, independent.tied = independent.normal+own.normal*own.normal, independent.tied+own.tied*own.tied
		}
	}
	s.noiseBound = s.plus(noiseBound{math.Sqrt(independent.normal), math.Sqrt(independent.tied), math.Sqrt(independent.heavy)}, 1)
	return s
}

// quietest returns the best wire for a term, and the size of its weight.
func (e *emitter) quietest(t term) (best wire, bestWeight float64) {
	least := math.Inf(1)
	for _, w := range e.wires[t.node] {
		var weight float64
		switch {
		case w.scale == 0:
			weight = e.deviation(lifted, t.factor) / e.liftNoise
		case expressible(t.factor, w.scale):
			weight = math.Abs(float64(weightAt(t.factor, w.scale)))
		default:
			continue
		}
		if harm := weight * w.harm(); harm < least {
			best, bestWeight, least = w, weight, harm
		}
	}
	if math.IsInf(least, 1) {
		panic("scaled: a node lacks the scale that its reader needs")
	}
	return best, bestWeight
}
