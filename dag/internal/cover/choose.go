package cover

import (
	"context"
	"math"
)

// maxTrial limits the goals that one trial of an option may switch on or off. It
// keeps the whole pass linear on long chains.
const maxTrial = 48

// A chooser picks an option for every goal.
type chooser struct {
	*coverer
	flow                []float64 // a goal's cost, shared out among its readers
	arrivals, deadlines []int32
	stack, touched      []uint32
}

func newChooser(c *coverer) *chooser {
	n := len(c.goals)
	return &chooser{coverer: c, flow: make([]float64, n), arrivals: make([]int32, n), deadlines: make([]int32, n)}
}

func (c *chooser) choose(ctx context.Context) error {
	for i := range c.deadlines {
		if !c.KeepDepth {
			c.deadlines[i] = math.MaxInt32
		}
	}
	c.byFlow() // with deadlines of zero, this finds the least depth
	c.recount()
	for g, goal := range c.goals {
		c.demand[g] = (c.demand[g] + 2*max(float64(goal.readers), 1)) / 3
	}
	c.byFlow()
	c.demand, c.flow = nil, nil
	for range 2 {
		c.recount()
		if err := c.byExactArea(ctx); err != nil {
			return err
		}
	}
	c.recount()
	for g := range c.goals {
		if c.goals[g].readers == 0 {
			c.goals[g].choice = unchosen
		}
	}
	return nil
}

// unchosen marks a goal that the final choice does without.
const unchosen = math.MaxUint32

func (c *chooser) chosen(g uint32) *option { return c.options.at(c.goals[g].choice) }

// price is an option's own cost: its bootstrap, or the noise that it passes on.
func (c *chooser) price(g uint32, o *option) float64 {
	if c.goals[g].kind == bit && o.cost == 0 {
		return c.NoisePrice * (c.library.formulas[o.formula].noise - 1)
	}
	if c.goals[g].kind == bit && o.formula == closeFormula {
		return 1.1 // on a tie the parts stay apart, for fusion to join with more insight
	}
	return float64(o.cost)
}

func (c *chooser) arrival(o *option) int32 {
	var latest int32
	for _, need := range o.needs {
		latest = max(latest, c.arrivals[need])
	}
	return latest + int32(o.cost)
}

// A score orders options: by lateness past the deadline, then cost, then arrival.
type score struct {
	late, arrival int32
	cost          float64
}

func (c *chooser) score(g uint32, o *option, cost float64) score {
	arrival := c.arrival(o)
	return score{max(0, arrival-c.deadlines[g]), arrival, cost}
}

func (m score) beats(other score) bool {
	const tolerance = 1e-6
	switch {
	case m.late != other.late:
		return m.late < other.late
	case math.Abs(m.cost-other.cost) > tolerance:
		return m.cost < other.cost
	}
	return m.arrival < other.arrival
}

// byFlow chooses by each option's share of the cost of all that it needs.
func (c *chooser) byFlow() {
	for g := uint32(1); int(g) < len(c.goals); g++ {
		var best score
		start, end := c.optionsOf(g)
		for i := start; i < end; i++ {
			o := c.options.at(i)
			cost := c.price(g, o)
			for _, need := range o.needs {
				cost += c.flow[need]
			}
			if m := c.score(g, o, cost); i == start || m.beats(best) {
				best, c.goals[g].choice = m, i
			}
		}
		c.arrivals[g] = best.arrival
		switch o := c.goals[g].choice; {
		case c.goals[g].kind == core:
			c.flow[g] = 1 / max(c.demand[g], 1) // its users count the leaves
		case c.goals[g].kind == doubled && o == start:
			c.flow[g] = best.cost // the bit's flow is already a share
		default:
			c.flow[g] = best.cost / max(c.demand[g], 1)
		}
	}
}

// recount finds the readers and deadlines under the current choice.
func (c *chooser) recount() {
	for g := range c.goals {
		c.goals[g].readers = 0
	}
	var depth int32
	for _, root := range c.roots {
		c.goals[root.Node()].readers++
		depth = max(depth, c.arrivals[root.Node()])
	}
	if !c.KeepDepth {
		depth = math.MaxInt32
	}
	for g := range c.deadlines {
		c.deadlines[g] = depth
	}
	for g := uint32(len(c.goals) - 1); c.goals[g].kind != given; g-- {
		if o := c.chosen(g); c.goals[g].readers > 0 {
			for _, need := range o.needs {
				c.goals[need].readers++
				c.deadlines[need] = min(c.deadlines[need], c.deadlines[g]-int32(o.cost))
			}
		}
	}
}

// byExactArea gives each goal the option that adds least to the current choice.
func (c *chooser) byExactArea(ctx context.Context) error {
	for g := uint32(1); int(g) < len(c.goals); g++ {
		start, end := c.optionsOf(g)
		if start == end {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		current := c.goals[g].choice
		best, choice := c.score(g, c.options.at(current), c.price(g, c.options.at(current))), current
		used := c.goals[g].readers > 0
		if end-start > 1 && !used {
			best.cost += c.trial(c.options.at(current), nil)
		}
		for i := start; i < end; i++ {
			if i == current {
				continue
			}
			var dropped *option
			if used {
				dropped = c.options.at(current)
			}
			if m := c.score(g, c.options.at(i), c.price(g, c.options.at(i))+c.trial(c.options.at(i), dropped)); m.beats(best) && m.cost < maxTrial {
				best, choice = m, i
			}
		}
		if used && choice != current {
			c.spread(c.options.at(choice), 1, math.MaxInt)
			c.spread(c.options.at(current), -1, math.MaxInt)
		}
		c.goals[g].choice, c.arrivals[g] = choice, best.arrival
	}
	return nil
}

// trial returns the cost of needing one option's goals and, if another is given, no
// longer its goals. Adding first leaves alone whatever the two have in common.
func (c *chooser) trial(added, dropped *option) float64 {
	c.touched = c.touched[:0]
	cost, whole := c.spread(added, 1, maxTrial)
	raised := len(c.touched)
	if !whole {
		cost = 2 * maxTrial
	} else if dropped != nil {
		saved, _ := c.spread(dropped, -1, maxTrial)
		cost -= saved
	}
	for _, g := range c.touched[:raised] {
		c.goals[g].readers--
	}
	for _, g := range c.touched[raised:] {
		c.goals[g].readers++
	}
	return cost
}

// spread adds or removes a reader of an option's needs, and follows the goals that
// this switches on or off, up to a limit. It returns their cost.
func (c *chooser) spread(o *option, step int32, limit int) (cost float64, whole bool) {
	c.stack = c.stack[:0]
	for {
		for _, need := range o.needs {
			if c.goals[need].kind == given {
				continue
			}
			c.touched = append(c.touched, need)
			if c.goals[need].readers += step; c.goals[need].readers == max(step, 0) {
				c.stack = append(c.stack, need)
			}
		}
		if limit--; len(c.stack) == 0 || limit < 0 {
			return cost, len(c.stack) == 0
		}
		g := c.stack[len(c.stack)-1]
		c.stack = c.stack[:len(c.stack)-1]
		o = c.chosen(g)
		cost += c.price(g, o)
	}
}
