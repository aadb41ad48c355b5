package main

import (
	"cmp"
	"slices"
)

// allocate gives every value a register. It never spills: routines are written to
// fit. Afterwards a fused operation writes over one of its operands, and an
// instruction reads memory only where the target allows.
func (p *program) allocate() {
	p.findLastUses()
	a := allocator{program: p, holders: make([]*value, p.registers)}
	source := p.instructions
	p.instructions = nil
	for a.now = range source {
		i := source[a.now]
		if i.op >= opMulAdd && i.op <= opMulAddDigits {
			a.placeFused(i)
		} else if a.legalize(i); i.out != nil && !slices.Contains(i.in, i.out) {
			a.take(i.out, a.now)
		}
		p.instructions = append(p.instructions, i)
	}
}

// findLastUses keeps a value that enters a loop alive until the loop's end.
func (p *program) findLastUses() {
	defined, starts := map[*value]int{}, map[int]int{}
	for now, i := range p.instructions {
		for _, v := range i.in {
			v.lastUse = now
		}
		if _, known := defined[i.out]; !known && i.out != nil {
			defined[i.out] = now
		}
		switch i.op {
		case opLabel:
			starts[i.number] = now
		case opRepeat:
			for v, at := range defined {
				if at < starts[i.number] && v.lastUse > starts[i.number] {
					v.lastUse = now
				}
			}
		}
	}
}

type allocator struct {
	*program
	holders []*value
	now     int
}

// take gives v a register that no value needs after the given time.
func (a *allocator) take(v *value, after int) {
	v.register = slices.IndexFunc(a.holders, func(h *value) bool { return h == nil || h.lastUse <= after })
	if v.register < 0 {
		panic(a.name + ": out of vector registers")
	}
	a.holders[v.register] = v
}

// copyOperand replaces an operand with a copy in a register of its own. A load is
// better than a move, which takes a slot from the arithmetic.
func (a *allocator) copyOperand(i *instruction, index int) {
	from, to := i.in[index], &value{lastUse: a.now}
	a.take(to, a.now-1)
	if at := cmp.Or(from.memory, from.home); at != nil {
		a.emit(instruction{op: opLoad, out: to, at: *at, half: i.half})
	} else {
		a.emit(instruction{op: opMove, out: to, in: []*value{from}})
	}
	i.in[index] = to
}

// legalize leaves at most one operand in memory, and never the first.
func (a *allocator) legalize(i *instruction) {
	commutes := i.op >= opAdd && i.op <= opMulAddDigits && i.op != opSub
	if commutes && i.in[0].memory != nil {
		i.in[0], i.in[1] = i.in[1], i.in[0]
	}
	allowed := a.arch == "amd64"
	for index, v := range i.in {
		switch {
		case v.memory == nil:
		case index == 0 || !allowed:
			a.copyOperand(i, index)
		default:
			allowed = false
		}
	}
}

// placeFused finds or makes an operand to overwrite: any on amd64, the addend on arm64.
func (a *allocator) placeFused(i *instruction) {
	if i.out == i.in[2] {
		a.legalize(i)
		return
	}
	cost := func(index int) int {
		switch v := i.in[index]; {
		case v.memory == nil && v.lastUse == a.now:
			return 0
		case v.memory != nil:
			return 1
		case v.home != nil:
			return 2
		}
		return 3
	}
	victim := 2
	if a.arch == "amd64" {
		victim = slices.MinFunc([]int{2, 0, 1}, func(x, y int) int { return cost(x) - cost(y) })
	}
	if cost(victim) > 0 {
		a.copyOperand(i, victim)
	}
	i.out.register = i.in[victim].register
	a.legalize(i)
	a.holders[i.out.register] = i.out
}
