package noise

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/tailbound"
)

// The rules for a scaled set, whose gates each claim a margin.
//
// Bootstraps are independent sources, and the four wires of a lift or an input bit are
// one family. Two bootstraps whose steps differ only in sign or by a constant would not
// be independent, so such a circuit is refused. So is one with two selects of one selector
// whose data differ only by a constant. Their outputs differ by multiples of the selector's
// wires that are chosen at run time, so no fingerprint could tell which later steps are equal.
//
// A select adds heavy-tailed noise, in its selector's family, to the noise of one of its
// sides. A shallow select has no other select in its sides. It keeps the list of their
// sources, so that the thousands in a product still add as variances. A deep one keeps
// only the deviations of its louder side, which are then taken to be fully correlated
// with everything: a tree of multiplexers grows by one select a level, and never doubles.
//
// An earlier result is known only by its variance, and may share noise with whatever
// an earlier job could have computed. So it, and all that is added to it, counts as one
// heavy-tailed source. Only a lift that has read such a result is surely new.

const (
	// headroom is how much louder than their bound the wires of a step may be.
	headroom = 1 / 0.9
	// maxShallow is the most sources that a select lists.
	maxShallow = 80
	// The terms that may be met in expanding a circuit, for each that it has, and in all.
	expansionPerTerm, freeExpansion = 128, 1 << 20
)

// A Report is what the walk of a scaled circuit found.
type Report struct {
	FailureLog2 float64   // of the worst bootstrap, or 0 if the walk could not finish
	Variance    []float64 // of each result
}

// deviations bounds noise of each kind that tailbound.Noise knows, as one source.
type deviations struct{ normal, tied, heavy float64 }

// asOne is the worst that the noise could be, if its kinds are correlated.
func (d deviations) asOne() deviations { return deviations{heavy: d.normal + d.tied + d.heavy} }

// A share is the deviation that one family contributes.
type share struct {
	family    uint32
	deviation float32
}

// A selection describes the noise of a select.
type selection struct {
	selector uint32  // the family of its own noise
	constant uint32  // that its false side has had added
	shares   []share // of the sides of a shallow one
	deep     deviations
	passed   selectorSet // its own selector, and those that its sides came through
	earlier  bool        // a side reads an earlier result
}

// A selectorSet has a bit for each selector, by the order in which they were first made.
// The bits wrap around, so it may hold more than was put in.
type selectorSet [4]uint64

func (s *selectorSet) add(other selectorSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

type scaledChecker struct {
	params                    gates.Params
	quick, fine, lift, choice float64 // deviations of each operation's output
	making                    float64 // the part of a select's variance that is not from its selector's wires
	inputs                    uint32
	given                     []Input         // of each input bit, or nil for the outputs of lifts
	novel                     map[uint32]bool // the bootstraps that read an earlier result
	gates                     []gates.Gate
	masks                     []uint64 // the fingerprint of the mask of each gate but a linear one
	selections                []selection
	places                    []uint32          // of each select in selections, by gate
	shares                    []share           // of the select at hand
	steps                     map[uint64]int    // bootstraps, by the fingerprint of their step
	data                      map[uint64]uint32 // the constant in each select's data, by selector and mask
	selectors                 map[uint32]int    // the order in which they were first made
	allowance                 int               // terms that may still be met

	// The last expansion.
	wires               tally[int32]
	constant            uint32
	normal, tied, heavy tally[float64]
	loose               deviations
	passed              selectorSet
	earlier             bool
	stack               []gates.Term
	variances           []float64
}

// WalkScaled checks that each bootstrap meets the failure bound at its claimed margin,
// and that each result can be lifted, for inputs as noisy as a lift's output. It returns
// the first fault, having visited all that it could. The circuit must be valid.
func WalkScaled(p gates.Params, inputs int, list []gates.Gate, results []uint32) (Report, error) {
	return walkScaled(p, inputs, nil, list, results, func(int, tailbound.Noise) {})
}

// VisitScaled is WalkScaled, and tells visit the noise of each bootstrap's linear step.
func VisitScaled(p gates.Params, inputs int, list []gates.Gate, visit func(gate int, n tailbound.Noise)) error {
	_, err := walkScaled(p, inputs, nil, list, nil, visit)
	return err
}

func walkScaled(p gates.Params, inputs int, given []Input, list []gates.Gate, results []uint32, visit func(int, tailbound.Noise)) (Report, error) {
	deviation := func(op gates.Opcode) float64 { return math.Sqrt(p.OutputVariance(op)) }
	selects := 0
	for i := range list {
		if list[i].Op == gates.Select {
			selects++
		}
	}
	c := &scaledChecker{
		params: p, inputs: uint32(inputs), given: given, novel: map[uint32]bool{}, gates: list, masks: make([]uint64, len(list)), allowance: freeExpansion,
		quick: deviation(gates.Quick), fine: deviation(gates.Fine), lift: deviation(gates.Lift), choice: deviation(gates.Select),
		making:     p.OutputVariance(gates.Selector),
		selections: make([]selection, 0, selects), places: make([]uint32, len(list)),
		steps: map[uint64]int{}, data: make(map[uint64]uint32, selects), selectors: map[uint32]int{},
	}
	var (
		fault    error
		worst    = math.Inf(-1)
		selector uint32
		repeated bool // an earlier task made the same selector
	)
	bound := p.Literal().FailureLog2
	for i := range list {
		g := &list[i]
		c.allowance += expansionPerTerm * len(g.Terms)
		var err error
		switch {
		case g.Op == gates.Selector:
			selector = g.Terms[0].Wire
			if _, repeated = c.selectors[selector]; !repeated {
				c.selectors[selector] = len(c.selectors)
			}
		case g.Op == gates.Select:
			err = c.addSelect(i, selector, repeated)
		case g.Op == gates.Tap:
			c.masks[i] = c.name(c.inputs + uint32(i))
		case g.Op.Bootstrapped():
			if err = c.addBootstrap(i); err != nil {
				break
			}
			if visit(i, c.noise(1)); c.liftsOneResult(g) {
				break
			}
			failure := c.failure(g.Op, float64(g.Margin)/512, headroom)
			if worst = max(worst, failure); failure > bound && fault == nil {
				fault = fmt.Errorf("gate %d (%s): its noise gives it a chance of 2^%.0f to fail, over the bound of 2^%.0f", i, g.Op, failure, bound)
			}
		}
		if err != nil {
			return Report{}, fmt.Errorf("gate %d (%s): %w", i, g.Op, err)
		}
	}
	report, loudest := Report{FailureLog2: max(worst, c.quietest())}, p.FreshVariance(gates.Full)
	first := map[uint32]int{} // result of each wire
	for i, wire := range results {
		if earlier, seen := first[wire]; seen {
			report.Variance = append(report.Variance, report.Variance[earlier])
			continue
		}
		first[wire], c.allowance = i, c.allowance+expansionPerTerm
		if err := c.expand(gates.Term{Wire: wire, Weight: 1}); err != nil {
			return Report{}, fmt.Errorf("result %d: %w", i, err)
		}
		d := c.deviations()
		report.Variance = append(report.Variance, min(d.normal*d.normal+d.tied*d.tied+d.heavy*d.heavy, loudest))
		// A lift doubles the result. What can be lifted can also be shrunk and decrypted.
		if failure := c.failure(gates.Lift, 1.0/4, 4*headroom); failure > bound && fault == nil {
			fault = fmt.Errorf("result %d: its noise gives a lift of it a chance of 2^%.0f to fail, over the bound of 2^%.0f", i, failure, bound)
		}
	}
	return report, fault
}

// quietest is the chance that stands for a circuit without bootstraps.
func (c *scaledChecker) quietest() float64 {
	return tailbound.Noise{Normal: c.params.SwitchVariance(gates.Quick)}.FailureLog2(1.0 / 4)
}

// name is the fingerprint of a wire whose mask is new.
func (c *scaledChecker) name(wire uint32) uint64 { return scramble(uint64(wire) + 1) }

// mask is the fingerprint of the last expansion, whose weights have wrapped as they do on the torus.
func (c *scaledChecker) mask() (mask uint64) {
	for _, e := range c.wires.entries {
		if wire := uint32(e.key); wire < c.inputs {
			mask += uint64(e.sum) * c.name(wire)
		} else {
			mask += uint64(e.sum) * c.masks[wire-c.inputs]
		}
	}
	return mask
}

func (c *scaledChecker) addBootstrap(i int) error {
	terms := c.gates[i].Terms
	if err := c.expand(terms...); err != nil {
		return err
	}
	step := c.mask()
	if step = min(step, -step); step == 0 {
		return errors.New("its linear step is a constant, so its noise would not be new")
	}
	if twin, seen := c.steps[step]; seen {
		return fmt.Errorf("its linear step is that of gate %d, so its noise would not be new", twin)
	}
	if c.steps[step], c.masks[i] = i, c.name(c.inputs+uint32(i)); c.earlier {
		c.novel[c.inputs+uint32(i)] = true
	}
	return nil
}

func (c *scaledChecker) addSelect(i int, selector uint32, repeated bool) error {
	terms := c.gates[i].Terms
	s, shallow := selection{selector: selector, shares: c.shares[:0]}, true
	var sides [2]fingerprint
	var louder float64 // of the sides, each as one source
	for k, side := range terms {
		if err := c.expand(side); err != nil {
			return err
		}
		sides[k] = fingerprint{mask: c.mask(), offset: c.constant}
		d := c.deviations()
		s.passed.add(c.passed)
		s.earlier, louder = s.earlier || c.earlier, max(louder, d.asOne().heavy)
		s.deep = deviations{max(s.deep.normal, d.normal), max(s.deep.tied, d.tied), max(s.deep.heavy, d.heavy)}
		if shallow = shallow && d.heavy == 0 && !c.earlier && len(s.shares)+len(c.normal.entries)+len(c.tied.entries) <= maxShallow; shallow {
			for _, t := range []*tally[float64]{&c.normal, &c.tied} {
				for _, e := range t.entries {
					s.shares = append(s.shares, share{uint32(e.key), math.Nextafter32(float32(e.sum), math.MaxFloat32)})
				}
			}
		}
	}
	data := scramble(sides[0].mask - sides[1].mask + scramble(c.name(selector)))
	constant := c.gates[i].Bias + sides[0].offset - sides[1].offset
	if earlier, seen := c.data[data]; seen && earlier != constant {
		return errors.New("its data differ only by a constant from those of an earlier select of its selector, so later steps could be equal unseen")
	}
	c.data[data], c.masks[i], s.constant = constant, sides[1].mask+data, sides[1].offset
	order := c.selectors[selector]
	word, bit := &s.passed[order/64%len(s.passed)], uint64(1)<<(order%64)
	c.shares = s.shares
	if s.earlier {
		s.deep = deviations{heavy: louder}
	}
	switch {
	case shallow:
		s.shares, s.deep = slices.Clone(s.shares), deviations{}
	case repeated && *word&bit != 0 || s.earlier && !c.novel[selector]: // the sides may have passed through this selector before
		s.shares, s.deep.heavy = nil, s.deep.heavy+c.choiceBy(selector)
	default:
		s.shares, s.deep.heavy = nil, math.Hypot(s.deep.heavy, c.choiceBy(selector))
	}
	*word |= bit
	c.places[i], c.selections = uint32(len(c.selections)), append(c.selections, s)
	return nil
}

// expand follows terms through linear gates, and sorts the noise of what it reaches.
func (c *scaledChecker) expand(terms ...gates.Term) error {
	c.wires.reset()
	c.normal.reset()
	c.tied.reset()
	c.heavy.reset()
	c.constant, c.loose, c.passed, c.earlier, c.stack = 0, deviations{}, selectorSet{}, false, append(c.stack[:0], terms...)
	for ; len(c.stack) > 0; c.allowance-- {
		if c.allowance < 0 {
			return fmt.Errorf("the linear steps so far expand to more than %d times their terms", expansionPerTerm)
		}
		t := c.stack[len(c.stack)-1]
		c.stack = c.stack[:len(c.stack)-1]
		if t.Weight == 0 {
			continue
		}
		if t.Wire < c.inputs || c.gates[t.Wire-c.inputs].Op > gates.Linear {
			c.wires.add(uint64(t.Wire), t.Weight)
			continue
		}
		g := &c.gates[t.Wire-c.inputs]
		c.constant += uint32(t.Weight) * (g.Bias + uint32(g.Offset)*torus.Eighth)
		for _, inner := range g.Terms {
			c.stack = append(c.stack, gates.Term{Wire: inner.Wire, Weight: t.Weight * inner.Weight})
		}
	}
	for _, e := range c.wires.entries {
		if e.sum != 0 {
			c.addSource(uint32(e.key), e.sum)
		}
	}
	return nil
}

func (c *scaledChecker) addSource(wire uint32, times int32) {
	weight := math.Abs(float64(times))
	if in := c.input(wire); in != nil && in.Correlated {
		c.earlier, c.loose.heavy = true, c.loose.heavy+weight*math.Sqrt(in.Variance)
		return
	}
	if wire < c.inputs {
		c.tied.add(uint64(wire-wire%uint32(len(gates.LiftScales()))), weight*c.lift)
		return
	}
	switch c.gates[wire-c.inputs].Op {
	case gates.Quick:
		c.normal.add(uint64(wire), weight*c.quick)
	case gates.Fine:
		c.normal.add(uint64(wire), weight*c.fine)
	case gates.Lift:
		c.tied.add(uint64(wire), weight*c.lift)
	case gates.Tap:
		c.addSource(wire-1, times)
	default:
		s := &c.selections[c.places[wire-c.inputs]]
		c.constant += uint32(times) * s.constant
		c.earlier = c.earlier || s.earlier
		if c.passed.add(s.passed); s.deep.heavy == 0 {
			c.heavy.add(uint64(s.selector), weight*c.choiceBy(s.selector))
		}
		c.loose = deviations{c.loose.normal + weight*s.deep.normal, c.loose.tied + weight*s.deep.tied, c.loose.heavy + weight*s.deep.heavy}
		for _, part := range s.shares {
			kind := &c.normal
			if part.family < c.inputs || c.gates[part.family-c.inputs].Op == gates.Lift {
				kind = &c.tied
			}
			kind.add(uint64(part.family), weight*float64(part.deviation))
		}
	}
}

// deviations sums up the last expansion. Heavy-tailed sources are at their worst as one.
func (c *scaledChecker) deviations() deviations {
	d := deviations{
		math.Sqrt(c.normal.squares()) + c.loose.normal,
		math.Sqrt(c.tied.squares()) + c.loose.tied,
		math.Sqrt(c.heavy.squares()) + c.loose.heavy,
	}
	if c.earlier {
		return d.asOne()
	}
	return d
}

// noise returns that of the last expansion, with each variance times gain, until the next call.
func (c *scaledChecker) noise(gain float64) tailbound.Noise {
	d := c.deviations()
	c.variances = c.variances[:0]
	if c.loose.heavy > 0 || c.earlier {
		c.variances = append(c.variances, gain*d.heavy*d.heavy)
	} else {
		for _, e := range c.heavy.entries {
			c.variances = append(c.variances, gain*e.sum*e.sum)
		}
	}
	return tailbound.Noise{Normal: gain * d.normal * d.normal, Tied: gain * d.tied * d.tied, Heavy: c.variances}
}

// failure returns log2 of the chance that a bootstrap of the last expansion fails.
func (c *scaledChecker) failure(op gates.Opcode, margin, gain float64) float64 {
	n := c.noise(gain)
	n.Normal += c.params.SwitchVariance(op)
	return n.FailureLog2(margin)
}
