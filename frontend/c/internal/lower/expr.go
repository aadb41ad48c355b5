package lower

import (
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// eval computes an expression. Once no path is left, the result is only of the right type.
func (m *machine) eval(e *ir.Expr) value {
	if m.steps++; e.Op == ir.Const && e.Type.Kind != ir.Pointer {
		return number(m.Const(e.Type.Bits, e.Value))
	}
	m.descend()
	v := m.compute(e)
	m.ascend()
	return v
}

func (m *machine) compute(e *ir.Expr) value {
	switch m.at = e.Pos; e.Op {
	case ir.Const:
		return value{}
	case ir.Load:
		return m.load(m.source(e))
	case ir.Store:
		v := m.eval(e.Y)
		p, s := m.place(e.X)
		m.store(p, s, v)
		return v
	case ir.Update:
		return m.update(e)
	case ir.Old:
		return m.old
	case ir.Operand:
		return m.operand
	case ir.Address, ir.FuncAddress, ir.Member, ir.Confine, ir.Advance:
		return pointing(m.locate(e))
	case ir.SizeOf:
		return number(m.long(m.sizeOf(e.Of)))
	case ir.Convert:
		if e.Type.Kind == ir.Void {
			m.discard(e.X)
			return value{}
		}
		return m.convert(m.eval(e.X), e.X.Type, e.Type)
	case ir.AndThen, ir.OrElse, ir.Choose:
		return m.choice(e)
	case ir.Comma:
		for _, x := range e.Args[:len(e.Args)-1] {
			m.discard(x)
		}
		return m.eval(e.Args[len(e.Args)-1])
	case ir.Call:
		return m.call(e, e.Type)
	case ir.Statements:
		return m.block(e.Body, e.X)
	case ir.Unsupported:
		m.reject("%s", e.Why)
		return m.zero(e.Type)
	}
	return number(m.operate(e))
}

// discard computes an expression for its effects alone.
func (m *machine) discard(e *ir.Expr) {
	switch e.Op {
	case ir.Call:
		m.call(e, ir.VoidType)
	case ir.Load:
		m.eval(e.X)
	default:
		m.eval(e)
	}
}

// source is place for a read, which needs a value to have been stored.
func (m *machine) source(e *ir.Expr) (*pointer, slot) {
	p, s := m.place(e)
	if e.X.Op == ir.Address && p != nil && p.unset && !p.written {
		m.fault("%s is read before it has a value\ninitialise it", p.title())
	}
	return p, s
}

// place returns where a Load reads.
func (m *machine) place(e *ir.Expr) (*pointer, slot) {
	s := slotOf(e.Type, e.Field)
	if m.at, m.steps = e.Pos, m.steps+1; e.X.Op == ir.Address {
		return m.locate(e.X), s
	}
	p := m.eval(e.X).ptr
	m.at = e.Pos
	m.validate(p, s.size, e.X)
	return p, s
}

// locate computes a pointer.
func (m *machine) locate(e *ir.Expr) *pointer {
	switch e.Op {
	case ir.Address:
		p := m.variable(e.Var)
		if e.Extra != nil {
			m.erase(p.address, p.size)
			m.initialise(p.object, e.Init)
		}
		return p
	case ir.FuncAddress:
		f := e.Func.Resolved()
		if m.code[f] == nil {
			m.code[f] = m.newObject(f.Name, 0)
			m.code[f].function = f
		}
		return m.code[f].start
	case ir.Member:
		return m.moved(m.eval(e.X).ptr, int64(e.Value), 1)
	case ir.Confine:
		return m.confine(m.eval(e.X).ptr, e.Type.Elem, e.X.Op == ir.Member)
	}
	return m.advance(m.eval(e.X).ptr, m.eval(e.Y).bits, m.sizeOf(e.Type.Elem))
}

func (m *machine) choice(e *ir.Expr) value {
	test, second := m.eval(e.X).bits, func() value { return m.eval(e.Y) }
	switch e.Op {
	case ir.AndThen:
		return m.branch(test, second, func() value { return number(m.no) })
	case ir.OrElse:
		return m.branch(test, func() value { return number(m.yes) }, second)
	}
	return m.branch(test, second, func() value { return m.eval(e.Z) })
}

// update runs a compound assignment, ++ or --.
func (m *machine) update(e *ir.Expr) value {
	operand := m.eval(e.Z)
	p, s := m.source(e.X)
	change := func(old value) value {
		m.old, m.operand = old, operand
		return m.eval(e.Y)
	}
	old := m.load(p, s)
	changed := change(old)
	if _, direct := m.direct(p, s.size); direct || !isCheap(e.Y) {
		m.store(p, s, changed)
	} else {
		// count[secret]++ adds a bit to every element, and reads none.
		m.modify(p, s, m.yes, change)
	}
	if e.Postfix {
		return old
	}
	return changed
}

// isCheap reports whether an operation costs no more than a choice between two words.
func isCheap(e *ir.Expr) bool {
	if e.Op == ir.Convert && e.Type.Kind == ir.Int {
		e = e.X
	}
	return e.Type.Kind == ir.Int && (e.Op == ir.Add || e.Op == ir.Sub || e.Op == ir.Or || e.Op == ir.Xor)
}
