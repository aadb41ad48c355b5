package dag

import (
	"slices"

	"github.com/arctyrex/arctyrex/gates"
)

// Waves returns the wave of each gate: the number of bootstraps on the longest
// path that ends with it. The bootstraps of one wave are independent. The gates of
// a task start together, so they share a wave.
func (c *Circuit) Waves() []uint32 {
	inputs := uint32(c.InputWires())
	waves := make([]uint32, len(c.Gates))
	for first := 0; first < len(c.Gates); {
		task, wave := taskAt(c.Gates, uint32(first)), uint32(0)
		for i := range task {
			for _, t := range task[i].Terms {
				if t.Wire >= inputs {
					wave = max(wave, waves[t.Wire-inputs])
				}
			}
		}
		if task[0].Op.Bootstrapped() {
			wave++
		}
		for range task {
			waves[first] = wave
			first++
		}
	}
	return waves
}

// taskAt returns a gate and those that follow it.
func taskAt(list []gates.Gate, first uint32) []gates.Gate {
	end := int(first) + 1
	for end < len(list) && list[end].Op.Follows() {
		end++
	}
	return list[first:end]
}

// A Plan is an order in which to start a circuit's gates.
type Plan struct {
	// Order lists gates after their operands, the most urgent first. A gate's
	// place in it is its position.
	Order []uint32
	// Peak is the most slots in use when the gates run one by one in that order.
	// Inputs are cheap to load again, so they hold a slot only while being read.
	Peak int
}

// Plan orders the gates that are not done, in linear time for each width it tries.
//
// The best order is by whole waves, counted back from the results, which puts
// the critical path first. If that takes more than spare slots above the least
// the circuit needs, or comes close to limit, the waves are narrowed: a frugal
// sequential order is cut into blocks, and each block is ordered by waves.
// Peak exceeds limit only when no order fits.
func (c *Circuit) Plan(done []bool, spare, limit int) Plan {
	p := wavePlanner{gates: c.Gates, inputs: uint32(c.InputWires()), read: make([]bool, len(c.Gates))}
	urgent := p.byUrgency()
	best := p.measure(urgent, done)
	if best.Peak <= min(spare, limit-limit/4) {
		return best
	}

	// The candidates do not depend on done, so a resumed job finds the order it had.
	sequence := p.depthFirst(c.Results)
	asWritten := make([]uint32, len(c.Gates))
	for i := range asWritten {
		asWritten[i] = uint32(i)
	}
	if p.measure(asWritten, nil).Peak < p.measure(sequence, nil).Peak {
		sequence = asWritten
	}
	place := make([]uint32, len(sequence))
	for i, g := range sequence {
		place[g] = uint32(i)
	}
	narrowest := p.measure(sequence, done)
	room := max(0, limit-narrowest.Peak)
	goal := min(limit, narrowest.Peak+min(spare, room-room/4))
	for block := uint32(len(sequence)); best.Peak > goal; {
		// Halfway through a job, the sequential order need not be the narrowest.
		if best.Peak < narrowest.Peak {
			narrowest = best
		}
		if block /= 4; block <= 1 {
			return narrowest
		}
		best = p.measure(sortByKey(urgent, func(g uint32) uint32 { return place[g] / block }), done)
	}
	return best
}

type wavePlanner struct {
	gates  []gates.Gate
	inputs uint32
	read   []bool // by gate; all false between calls of measure
}

// byUrgency orders the gates by the bootstraps that remain on their longest
// path. A linear gate goes just before the first wave that reads it.
func (p *wavePlanner) byUrgency() []uint32 {
	height := make([]uint32, len(p.gates))
	all := make([]uint32, len(p.gates))
	var top uint32
	for i, g := range slices.Backward(p.gates) {
		all[i] = uint32(i)
		if g.Op.Bootstrapped() {
			height[i]++
		}
		top = max(top, height[i])
		for _, t := range g.Terms {
			if t.Wire >= p.inputs {
				height[t.Wire-p.inputs] = max(height[t.Wire-p.inputs], height[i])
			}
		}
	}
	return sortByKey(all, func(g uint32) uint32 {
		if p.gates[g].Op.Bootstrapped() {
			return 2*(top-height[g]) + 1
		}
		return 2 * (top - height[g])
	})
}

// depthFirst computes each value just before its first use.
func (p *wavePlanner) depthFirst(results []uint32) []uint32 {
	type visit struct{ gate, term uint32 }
	var stack []visit
	order := make([]uint32, 0, len(p.gates))
	seen := make([]bool, len(p.gates))
	push := func(wire uint32) {
		if wire >= p.inputs && !seen[wire-p.inputs] {
			seen[wire-p.inputs] = true
			stack = append(stack, visit{gate: wire - p.inputs})
		}
	}
	walk := func(root uint32) {
		for push(root); len(stack) > 0; {
			v := &stack[len(stack)-1]
			if terms := p.gates[v.gate].Terms; int(v.term) < len(terms) {
				v.term++
				push(terms[v.term-1].Wire)
				continue
			}
			order = append(order, v.gate)
			stack = stack[:len(stack)-1]
		}
	}
	for _, wire := range results {
		walk(wire)
	}
	for g := range p.gates {
		walk(p.inputs + uint32(g))
	}
	return order
}

// measure drops the gates that are done from order, and finds its peak.
func (p *wavePlanner) measure(order []uint32, done []bool) Plan {
	if done != nil {
		order = slices.DeleteFunc(slices.Clone(order), func(g uint32) bool { return done[g] })
	}
	// Walking backwards, a value is live from its last reader to its own gate.
	live, peak := 0, 0
	for _, g := range slices.Backward(order) {
		if !p.read[g] {
			live++
		}
		loaded := 0
		for _, t := range p.gates[g].Terms {
			if t.Wire < p.inputs {
				loaded++
			} else if !p.read[t.Wire-p.inputs] {
				p.read[t.Wire-p.inputs] = true
				live++
			}
		}
		peak = max(peak, live+loaded)
		live--
	}
	clear(p.read)
	return Plan{Order: order, Peak: peak}
}

// sortByKey is a stable counting sort.
func sortByKey(items []uint32, key func(uint32) uint32) []uint32 {
	var starts []uint32
	for _, item := range items {
		k := int(key(item))
		if k >= len(starts) {
			starts = append(starts, make([]uint32, k+1-len(starts))...)
		}
		starts[k]++
	}
	var total uint32
	for k, count := range starts {
		starts[k], total = total, total+count
	}
	sorted := make([]uint32, len(items))
	for _, item := range items {
		k := key(item)
		sorted[starts[k]] = item
		starts[k]++
	}
	return sorted
}

// SplitByOpcode deals independent positions of the plan into n shares, each laid
// out in opcode groups. Shares differ by at most one gate, in all and per opcode.
func (c *Circuit) SplitByOpcode(plan Plan, positions []uint32, n int) [][]uint32 {
	shares := make([][]uint32, n)
	for i, position := range sortByKey(positions, func(p uint32) uint32 { return uint32(c.Gates[plan.Order[p]].Op) }) {
		shares[i%n] = append(shares[i%n], position)
	}
	return shares
}
