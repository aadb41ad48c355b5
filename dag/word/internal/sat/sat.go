// Package sat decides whether some input makes chosen bits of a Boolean circuit all true.
//
// The circuit and the requirements grow between questions, as they do when a loop is
// unrolled. The cheapest method that can answer does: 64 inputs that are simulated as
// the gates are made, then clause learning, or trying every input if there are few.
// Work is counted rather than timed, so an answer is the same on every machine.
package sat

import (
	"math/rand/v2"
)

// A Verdict answers whether the requirements can hold together.
type Verdict int

// The verdicts. Unknown means that the allowed work ran out.
const (
	Unknown Verdict = iota
	Satisfiable
	Unsatisfiable
)

// A unit of work takes some twenty nanoseconds.
const (
	gateWork         = 16 // to make a gate
	simulatedPerWork = 3  // gates
	maxEnumerated    = 26 // inputs
)

// A Problem is a circuit with requirements.
type Problem struct {
	gates    []gate
	known    map[gate]Lit
	required []requirement
	work     int64

	random    *rand.PCG
	simulated []uint64 // each gate in 64 lanes
	alive     uint64   // the lanes that meet all requirements

	solver  *solver
	encoded []Lit   // the solver's variable for each gate, or -1
	loaded  int     // requirements that the solver has
	inputs  []int32 // that the requirements read
	enumeration
}

type requirement struct {
	Lit
	gates int // how many there were
}

// An enumeration tries 64 inputs at a time. It can go on after more has been required,
// since an input that failed will fail again.
type enumeration struct {
	free   []int32 // the inputs that it varies
	of     int     // len(inputs) at its start
	blocks uint64  // that have failed
}

// New returns a problem that requires nothing.
func New() *Problem {
	p := &Problem{known: map[gate]Lit{}, random: rand.NewPCG(1, 2), alive: ^uint64(0), solver: newSolver()}
	p.push(gate{}, 0)
	p.encoded[0] = p.solver.newVariable(false)
	p.solver.add(p.encoded[0].Not())
	return p
}

// Gates returns the number of gates so far.
func (p *Problem) Gates() int { return len(p.gates) }

// Work returns the work so far, that of making gates included.
func (p *Problem) Work() int64 { return p.work + p.solver.work }

// Require demands that a bit be true.
func (p *Problem) Require(l Lit) {
	if l != True {
		p.required = append(p.required, requirement{l, len(p.gates)})
		p.alive &= p.lanes(l)
	}
}

// Solve searches with about the given work. Drawing the direct consequences of new
// requirements comes on top of that.
func (p *Problem) Solve(work int64) Verdict {
	if p.alive != 0 {
		return Satisfiable
	}
	if !p.load() {
		return Unsatisfiable
	}
	search := work
	if p.planEnumeration(); len(p.free) <= maxEnumerated {
		// Most blocks fail long before the last gate.
		if all := int64(p.totalBlocks()-p.blocks) * int64(len(p.gates)) / simulatedPerWork; all/4 <= work {
			search = min(all, work) / 16
		}
	}
	verdict := p.solver.search(p.solver.work + search)
	if verdict == Satisfiable {
		p.adoptSolution()
	} else if verdict == Unknown && search < work {
		verdict = p.enumerate(p.work + work - search)
	}
	return verdict
}

// load gives the solver the new requirements, and only the gates that they read.
func (p *Problem) load() bool {
	for _, r := range p.required[p.loaded:] {
		for stack := []int32{r.index()}; len(stack) > 0; {
			i, depth := stack[len(stack)-1], len(stack)
			g := p.gates[i]
			for _, l := range [...]Lit{g.a, g.b, g.c} {
				if p.encoded[l.index()] < 0 {
					stack = append(stack, l.index())
				}
			}
			if len(stack) > depth {
				continue
			}
			if stack = stack[:depth-1]; p.encoded[i] < 0 {
				p.encoded[i] = p.solver.newVariable(p.simulated[i]&1 != 0)
				p.solver.encode(p.encoded[i], gate{g.op, p.inSolver(g.a), p.inSolver(g.b), p.inSolver(g.c)})
				if p.work += gateWork; g.op == opInput {
					p.inputs = append(p.inputs, i)
				}
			}
		}
		p.solver.add(p.inSolver(r.Lit))
	}
	p.loaded = len(p.required)
	return p.solver.settle()
}

func (p *Problem) inSolver(l Lit) Lit { return p.encoded[l.index()] ^ l&1 }

func (p *Problem) isFixed(input int32) bool { return p.solver.values[p.encoded[input]] != 0 }

func (p *Problem) phase(input int32) uint64 {
	if p.solver.vars[p.encoded[input].index()].phase {
		return ^uint64(0)
	}
	return 0
}

// adoptSolution puts the solver's solution in lane 0, and its neighbours in the others.
// One of those often meets the next requirements too.
func (p *Problem) adoptSolution() {
	const far, near, nearer = 0xfffe, 0xffff << 16, 0xffffffff << 32
	for _, i := range p.inputs {
		if p.simulated[i] = p.phase(i); !p.isFixed(i) {
			p.simulated[i] ^= p.sparse(1)&far | p.sparse(3)&near | p.sparse(5)&nearer
		}
	}
	p.simulate()
}

// simulate recomputes the gates from the inputs, and stops early once no lane is alive.
func (p *Problem) simulate() {
	done := 1
	advance := func(end int) {
		for ; done < end; done++ {
			if g := p.gates[done]; g.op != opInput {
				p.simulated[done] = p.evaluate(g)
			}
		}
	}
	p.alive = ^uint64(0)
	for i := 0; i < len(p.required) && p.alive != 0; i++ {
		advance(p.required[i].gates)
		p.alive &= p.lanes(p.required[i].Lit)
	}
	if p.alive != 0 {
		advance(len(p.gates))
	}
	p.work += int64(done/simulatedPerWork + len(p.inputs))
}

// planEnumeration starts afresh if there are new inputs, or so many have become fixed that this is less work.
func (p *Problem) planEnumeration() {
	var free []int32
	for i := 0; i < len(p.inputs) && len(free) <= maxEnumerated; i++ {
		if !p.isFixed(p.inputs[i]) {
			free = append(free, p.inputs[i])
		}
	}
	fresh := enumeration{free: free, of: len(p.inputs)}
	if p.of != fresh.of || fresh.totalBlocks() <= p.totalBlocks()-p.blocks && len(free) < len(p.free) {
		p.enumeration = fresh
	}
}

// laneBits count from 0 to 63 across the lanes.
var laneBits = [...]uint64{0xaaaaaaaaaaaaaaaa, 0xcccccccccccccccc, 0xf0f0f0f0f0f0f0f0, 0xff00ff00ff00ff00, 0xffff0000ffff0000, 0xffffffff00000000}

func (e *enumeration) totalBlocks() uint64 { return 1 << max(len(e.free)-len(laneBits), 0) }

func (p *Problem) enumerate(limit int64) Verdict {
	for _, i := range p.inputs {
		p.simulated[i] = p.phase(i)
	}
	for ; p.blocks < p.totalBlocks(); p.blocks++ {
		if p.work > limit {
			return Unknown
		}
		// An odd multiplier shuffles the blocks, so that a counter's limit is not found one step at a time.
		block := p.blocks * 0x9e3779b97f4a7c15
		for k, i := range p.free {
			if k < len(laneBits) {
				p.simulated[i] = laneBits[k]
			} else {
				p.simulated[i] = -(block >> (k - len(laneBits)) & 1)
			}
		}
		if p.simulate(); p.alive != 0 {
			return Satisfiable
		}
	}
	p.solver.refuted = true
	return Unsatisfiable
}
