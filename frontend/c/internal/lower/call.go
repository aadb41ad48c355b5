package lower

import (
	"cmp"
	"slices"

	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// A frame is a call in progress.
type frame struct {
	function    *ir.Function
	caller      *frame
	calls       int             // that are open, with this one
	previous    *frame          // the open call of the same function, if this one is recursive
	depth       int             // of that recursion
	secretDepth int             // the part of it that secrets decided on
	reached     *word.Narrowing // the conditions for this call, if the solver was asked
	site        diag.Pos        // within the library, the user's call
	slots       []*object
	joins       map[*ir.Label]*join
	exit        *join
	result      *object
	extra       *object // the arguments for ...
}

// An argument is a value with the type that the caller gave it.
type argument struct {
	value
	typ *ir.Type
}

// call runs a Call, whose result is void if nothing uses it.
func (m *machine) call(e *ir.Expr, result *ir.Type) value {
	callee, args := m.eval(e.X).ptr, make([]argument, len(e.Args))
	if callee != nil && callee.function != nil && !callee.function.Defined && m.alive() {
		m.native(callee.function) // fprintf is the cause, rather than its argument stderr
	}
	// C leaves the order open; this is gcc's.
	for i, x := range slices.Backward(e.Args) {
		args[i] = argument{m.eval(x), x.Type}
	}
	var try func(p *pointer) value
	try = func(p *pointer) value {
		if m.at = e.Pos; p == nil {
			m.fault("this pointer is not to a function")
			return m.zero(result)
		}
		if p.function == nil {
			return try(p.other)
		}
		return m.branch(p.when, func() value { return m.invoke(p.function, args, result) }, func() value { return try(p.other) })
	}
	return try(callee)
}

func (m *machine) invoke(f *ir.Function, args []argument, result *ir.Type) value {
	if !m.alive() {
		return m.zero(result)
	}
	site, native := diag.Pos{}, builtin(nil)
	if !f.Defined {
		native = m.native(f)
	} else if f.Pos.File.Builtin {
		site = m.here()
	}
	if !accepts(f.Type, args, result) {
		m.fault("the arguments or the result of this call do not fit %s", f.Name)
		return m.zero(result)
	}
	if native != nil {
		return native(m, args)
	}
	callee := &frame{function: f, caller: m.frame, calls: m.frame.calls + 1, site: site, previous: m.running[f]}
	if m.limitRecursion(callee); !m.alive() {
		return m.zero(result)
	}
	return m.activate(callee, func() {
		for i, p := range f.Params {
			m.bind(p, args[i].value)
		}
		m.passExtra(args[len(f.Params):])
	}, result)
}

// accepts reports whether a function can serve a call, which may have gone
// through a cast or a declaration without parameters.
func accepts(f *ir.Type, args []argument, result *ir.Type) bool {
	alike := func(a, b *ir.Type) bool { return a.Kind == b.Kind && a.Bits == b.Bits && a.Size() == b.Size() }
	if len(args) < len(f.Params) || len(args) > len(f.Params) && !f.Variadic {
		return false
	}
	for i, t := range f.Params {
		if !alike(t, args[i].typ) {
			return false
		}
	}
	return result.Kind == ir.Void || alike(result, f.Elem)
}

// limitRecursion ends the paths of a call that no input makes, or that recurses deeper than it may.
func (m *machine) limitRecursion(c *frame) {
	f := c.function
	if c.calls > maxCalls {
		m.here().FailAtLimit("calls of %s nest more than %d deep, so the recursion looks unbounded\n"+
			"if a secret ends it, put #pragma arctyrex bound N on the line before the function, or use CompileOptions.Bound", f.Name, maxCalls)
	}
	if c.previous == nil {
		return
	}
	c.depth, c.secretDepth = c.previous.depth+1, c.previous.secretDepth
	if m.isSecret(m.guard) || slices.ContainsFunc(m.outer[c.previous.exit.depth:], m.isSecret) {
		c.secretDepth++
		if c.depth > m.unaided[f.Body] && m.isUnreachable(c) {
			m.guard, m.unaided[f.Body] = m.no, -1
		}
		m.recursed = true
	}
	if f.Bound > 0 && c.depth > f.Bound || f.Bound == 0 && m.Bound > 0 && c.secretDepth > m.Bound {
		m.fault("%s recurses deeper than its bound of %d\nraise the bound", f.Name, cmp.Or(f.Bound, m.Bound))
	}
}

// activate runs a function, once bind has set its parameters.
func (m *machine) activate(callee *frame, bind func(), result *ir.Type) (v value) {
	f := callee.function
	m.spend(int64(f.Slots)/4 + 30)
	kept, at := len(m.stack), m.at
	m.frame, m.running[f], callee.slots = callee, callee, make([]*object, f.Slots)
	m.enclose(false, func() {
		m.frame.exit, m.frame.result = m.newJoin(), m.allocate("", f.Type.Elem.Size())
		m.erase(m.frame.result.address, m.frame.result.size)
		bind()
		m.exec(f.Body)
		if m.at = f.Pos; result.Kind != ir.Void && len(m.frame.exit.jumps) == 0 && f.Name != "main" {
			m.fault("%s ends without returning a value", f.Name)
		}
		m.arrive(m.frame.exit)
	})
	if result.Kind != ir.Void {
		v = m.get(m.frame.result.address, slotOf(result, nil))
	}
	m.frame, m.running[f], m.at = callee.caller, callee.previous, at
	m.release(kept)
	m.recordCall(callee)
	return v
}

// bind sets a parameter, whose type may depend on those before it.
func (m *machine) bind(p ir.Param, v value) {
	for _, length := range p.Lengths {
		m.exec(length)
	}
	m.put(m.create(p.Variable).address, slotOf(p.Type, nil), v)
}

// passExtra lays out the arguments for ... as va_arg in stdarg.h reads them.
func (m *machine) passExtra(args []argument) {
	if !m.frame.function.Type.Variadic {
		return
	}
	offsets := []int64{0}
	for i, a := range args {
		offsets = append(offsets, offsets[i]+(a.typ.Size()+7)/8*8)
	}
	o := m.allocate("the arguments", offsets[len(args)])
	m.erase(o.address, o.size)
	for i, a := range args {
		m.put(o.address+offsets[i], slotOf(a.typ, nil), a.value)
	}
	m.frame.extra = o
}

// leave runs a return statement.
func (m *machine) leave(result *ir.Expr) {
	if result != nil {
		if v := m.eval(result); result.Type.Kind != ir.Void {
			m.put(m.frame.result.address, slotOf(result.Type, nil), v)
		}
	}
	m.jumpIf(m.yes, m.frame.exit)
}
