package lower

import (
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

func (m *machine) exec(s *ir.Stmt) {
	if m.steps++; s == nil || !m.alive() && !s.Entered {
		return
	}
	m.descend()
	switch m.at = s.Pos; s.Kind {
	case ir.Evaluate:
		m.discard(s.X)
	case ir.Block:
		m.block(s, nil)
	case ir.Declare:
		m.declare(s.Var, s.Init)
	case ir.If:
		m.conditional(s)
	case ir.Loop:
		m.enclose(s.Entered, func() { m.loop(s) })
	case ir.Repeat:
		m.repeat(s)
	case ir.Switch:
		m.enclose(s.Entered, func() { m.dispatch(s) })
	case ir.Mark:
		m.arrive(m.frame.joins[s.Label])
	case ir.Jump:
		if m.frame.joins[s.Label] == nil { // a goto, whose label is in no region but the function's
			m.open(s.Label).depth = m.frame.exit.depth
		}
		m.jumpIf(m.yes, m.frame.joins[s.Label])
	case ir.Return:
		m.leave(s.X)
	}
	m.ascend()
}

// block runs a block, and at its end computes last if there is one.
func (m *machine) block(s *ir.Stmt, last *ir.Expr) (result value) {
	kept := len(m.stack)
	for _, v := range s.Locals {
		m.create(v).unset = v.Type.IsScalar()
	}
	for _, inner := range s.Body {
		m.exec(inner)
	}
	if last != nil {
		result = m.eval(last)
	}
	m.release(kept)
	return result
}

func (m *machine) declare(v *ir.Variable, init *ir.Init) {
	if v.Late {
		m.create(v)
	}
	if init != nil {
		o := m.frame.slots[v.Slot]
		if o.initialised { // a goto has led back here
			m.erase(o.address, o.size)
		}
		m.initialise(o, init)
	}
}

// open makes a label's join, in the region at hand.
func (m *machine) open(label *ir.Label) *join {
	if m.frame.joins == nil {
		m.frame.joins = map[*ir.Label]*join{}
	}
	m.spend(3)
	j := m.newJoin()
	m.frame.joins[label] = j
	return j
}

func (m *machine) conditional(s *ir.Stmt) {
	if !s.Entered {
		m.branch(m.eval(s.X).bits, func() value { m.exec(s.Then); return value{} }, func() value { m.exec(s.Else); return value{} })
		return
	}
	otherwise, end := m.newJoin(), m.newJoin()
	if m.alive() {
		m.jumpIf(m.Not(m.eval(s.X).bits), otherwise)
	}
	m.exec(s.Then)
	m.jumpIf(m.yes, end)
	m.arrive(otherwise)
	m.exec(s.Else)
	m.arrive(end)
}

func (m *machine) dispatch(s *ir.Stmt) {
	end := m.open(s.Break)
	if m.alive() {
		x, t := m.eval(s.X).bits, s.X.Type
		entry, unmatched := m.guard, m.guard
		for _, c := range s.Cases {
			low, high := m.Const(t.Bits, c.Low.Value), m.Const(t.Bits, c.High.Value)
			matches := m.Equal(x, low)
			if low != high {
				matches = m.And(m.Not(m.less(x, low, t)), m.Not(m.less(high, x, t)))
			}
			// Cases exclude each other, so each is tested on its own.
			if m.spend(1); matches != m.no {
				m.guard, unmatched = entry, m.And(unmatched, m.Not(matches))
				m.jumpIf(matches, m.open(c.Label))
			}
		}
		if m.guard = unmatched; s.Label == s.Break {
			m.jumpIf(m.yes, end)
		} else {
			m.jumpIf(m.yes, m.open(s.Label))
		}
	}
	m.exec(s.Then)
	m.arrive(end)
}
