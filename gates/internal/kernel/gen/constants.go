package main

import (
	"math"
	"slices"
)

// constant returns a vector that the region under holding does not change.
func (p *program) constant(at address) *value {
	if p.constants[at] == nil {
		p.constants[at] = operand(at)
	}
	return p.constants[at]
}

// number returns a constant with x in every lane.
func (p *program) number(x float64) *value { return p.constant(p.numberAt(x)) }

func (p *program) numberAt(x float64) address {
	index := slices.IndexFunc(p.numbers, func(y float64) bool { return near(x, y) })
	if index < 0 {
		index, p.numbers = len(p.numbers), append(p.numbers, x)
	}
	return field("numbers").plus(index * cacheLine)
}

func near(x, y float64) bool { return math.Abs(x-y) < 1e-9 }

// holding writes a region that no vector enters or leaves. The registers that it
// does not need hold its most used constants; the rest are read from memory.
func (p *program) holding(region func()) {
	start := len(p.instructions)
	p.constants = map[address]*value{}
	region()
	p.schedule(p.instructions[start:])

	var constants []*value
	uses := map[*value]int{}
	for _, i := range p.instructions[start:] {
		for _, v := range i.in {
			if v.memory != nil && p.constants[*v.memory] == v {
				if uses[v]++; uses[v] == 1 {
					constants = append(constants, v)
				}
			}
		}
	}
	slices.SortStableFunc(constants, func(a, b *value) int { return uses[b] - uses[a] })

	var loads []*instruction
	for _, v := range constants {
		if v.home, v.memory = v.memory, nil; len(loads)+1+p.pressure(p.instructions[start:]) > p.registers {
			v.home, v.memory = nil, v.home
			break
		}
		loads = append(loads, &instruction{op: opLoad, out: v, at: *v.home})
	}
	p.instructions, p.constants = slices.Insert(p.instructions, start, loads...), nil
}

// pressure bounds the registers that a region needs, apart from held constants.
func (p *program) pressure(region []*instruction) (peak int) {
	live := map[*value]bool{}
	for _, i := range slices.Backward(region) {
		peak = max(peak, len(live))
		delete(live, i.out)
		reads := 0
		for _, v := range i.in {
			if v.memory != nil {
				reads++
			} else if v.home == nil {
				live[v] = true
			}
		}
		if p.arch == "arm64" {
			reads++ // for a copy of the addend
		} else if reads > 0 && (i.op != opSub || i.in[0].memory == nil) {
			reads--
		}
		peak = max(peak, len(live)+reads)
	}
	return peak
}
