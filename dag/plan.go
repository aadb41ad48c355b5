package dag

import (
	"slices"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/task"
)

// A Plan is an order in which to start a circuit's gates.
type Plan struct {
	// Order lists gates after their operands, the most urgent first. A gate's
	// place in it is its position. Of a task, it lists only the first gate, which
	// stands for all of them.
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
	p.asWritten = task.Firsts(c.Gates)
	if c.Params.Scaled() {
		p.findSums()
	}
	urgent := p.byUrgency()
	best := p.measure(urgent, done)
	if best.Peak <= min(spare, limit-limit/4) {
		return best
	}

	// The candidates do not depend on done, so a resumed job finds the order it had.
	sequence, asWritten := p.hoistSums(p.depthFirst(c.Results)), p.hoistSums(p.asWritten)
	if p.measure(asWritten, nil).Peak < p.measure(sequence, nil).Peak {
		sequence = asWritten
	}
	place := make([]uint32, len(c.Gates))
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
	gates     []gates.Gate
	inputs    uint32
	asWritten []uint32 // the first gate of each task
	read      []bool   // by gate; all false between calls of measure
	// sums marks the linear gates that are the only reader of some operand. It is kept
	// only on a scaled set, where one gate may add up hundreds of selects.
	sums []bool
}

// byUrgency orders the tasks by the bootstraps that remain on their longest path.
// One without a bootstrap goes just before the first wave that reads it. On a scaled
// set they all go just after their operands instead, if that halves the slots: the rows
// of a product differ in urgency, but one sum waits for them all.
func (p *wavePlanner) byUrgency() []uint32 {
	steps := p.latestSteps()
	order := func() []uint32 { return p.hoistSums(sortByKey(p.asWritten, func(g uint32) uint32 { return steps[g] })) }
	late := order()
	if p.sums == nil {
		return late
	}
	for _, g := range p.asWritten {
		members := task.At(p.gates, g)
		if !members[0].Op.Bootstrapped() {
			steps[g] = 0
			for wire := range task.Operands(members) {
				if wire >= p.inputs {
					steps[g] = max(steps[g], steps[wire-p.inputs]+steps[wire-p.inputs]%2)
				}
			}
		}
		for i := range members {
			steps[int(g)+i] = steps[g]
		}
	}
	if early := order(); 2*p.measure(early, nil).Peak < p.measure(late, nil).Peak {
		return early
	}
	return late
}

// latestSteps returns, at each task's first gate, the last step at which it can run. The
// odd steps are waves of bootstraps, and the even ones are for the tasks between them.
func (p *wavePlanner) latestSteps() []uint32 {
	height := make([]uint32, len(p.gates))
	var top uint32
	for _, g := range slices.Backward(p.asWritten) {
		members := task.At(p.gates, g)
		if height[g] = slices.Max(height[g:][:len(members)]); members[0].Op.Bootstrapped() {
			height[g]++
		}
		top = max(top, height[g])
		for wire := range task.Operands(members) {
			if wire >= p.inputs {
				height[wire-p.inputs] = max(height[wire-p.inputs], height[g])
			}
		}
	}
	steps := height
	for _, g := range p.asWritten {
		if steps[g] = 2 * (top - height[g]); p.gates[g].Op.Bootstrapped() {
			steps[g]++
		}
	}
	return steps
}

func (p *wavePlanner) findSums() {
	readers := make([]uint8, len(p.gates)) // counted up to two
	for wire := range task.Operands(p.gates) {
		if wire >= p.inputs && readers[wire-p.inputs] < 2 {
			readers[wire-p.inputs]++
		}
	}
	p.sums = make([]bool, len(p.gates))
	for i, g := range p.gates {
		p.sums[i] = g.Op == gates.Linear && slices.ContainsFunc(g.Terms, func(t gates.Term) bool {
			return t.Wire >= p.inputs && readers[t.Wire-p.inputs] == 1
		})
	}
}

// hoistSums moves each sum up to just after its last operand. It frees at least the slot
// that it takes, and reads its operands while they are still in the processor's cache.
func (p *wavePlanner) hoistSums(order []uint32) []uint32 {
	if p.sums == nil {
		return order
	}
	place := make([]uint32, len(p.gates))
	for i, g := range order {
		place[g] = uint32(i)
	}
	for i, g := range p.gates {
		if g.Op.Follows() {
			place[i] = place[i-1]
		} else if p.sums[i] {
			place[i] = 0
			for _, t := range g.Terms {
				if t.Wire >= p.inputs {
					place[i] = max(place[i], place[t.Wire-p.inputs])
				}
			}
		}
	}
	return sortByKey(p.asWritten, func(g uint32) uint32 { return place[g] })
}

// depthFirst computes each value just before its first use.
func (p *wavePlanner) depthFirst(results []uint32) []uint32 {
	type visit struct{ first, gate, term uint32 }
	var stack []visit
	order := make([]uint32, 0, len(p.asWritten))
	seen := make([]bool, len(p.gates))
	push := func(wire uint32) {
		if wire < p.inputs || seen[wire-p.inputs] {
			return
		}
		first := wire - p.inputs
		for p.gates[first].Op.Follows() {
			first--
		}
		for i := range task.At(p.gates, first) {
			seen[int(first)+i] = true
		}
		stack = append(stack, visit{first: first, gate: first})
	}
	walk := func(root uint32) {
		for push(root); len(stack) > 0; {
			v := &stack[len(stack)-1]
			switch terms := p.gates[v.gate].Terms; {
			case int(v.term) < len(terms):
				v.term++
				push(terms[v.term-1].Wire)
			case int(v.gate)+1 < len(p.gates) && p.gates[v.gate+1].Op.Follows():
				v.gate, v.term = v.gate+1, 0
			default:
				order = append(order, v.first)
				stack = stack[:len(stack)-1]
			}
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

// measure drops the tasks that are done from order, and finds its peak.
func (p *wavePlanner) measure(order []uint32, done []bool) Plan {
	if done != nil {
		order = slices.DeleteFunc(slices.Clone(order), func(g uint32) bool { return done[g] })
	}
	// Walking backwards, a value is live from its last reader to its own task.
	live, peak := 0, 0
	for _, g := range slices.Backward(order) {
		from, to := task.Outputs(p.gates, g)
		for _, read := range p.read[from:to] {
			if !read {
				live++
			}
		}
		loaded := 0
		for wire := range task.Operands(p.gates[g:to]) {
			if wire < p.inputs {
				loaded++
			} else if !p.read[wire-p.inputs] {
				p.read[wire-p.inputs] = true
				live++
			}
		}
		peak = max(peak, live+loaded)
		live -= int(to - from)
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
// out in opcode groups. Shares differ by at most one task, in all and per opcode.
func (c *Circuit) SplitByOpcode(plan Plan, positions []uint32, n int) [][]uint32 {
	shares := make([][]uint32, n)
	for i, position := range sortByKey(positions, func(p uint32) uint32 { return uint32(c.Gates[plan.Order[p]].Op) }) {
		shares[i%n] = append(shares[i%n], position)
	}
	return shares
}
