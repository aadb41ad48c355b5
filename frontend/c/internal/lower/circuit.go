package lower

import (
	"context"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
	"github.com/arctyrex/arctyrex/gates"
)

// Options adjust Circuit, as those of package c do.
type Options struct {
	Goal   dag.Goal
	Fixed  dag.Fixed
	Bound  int
	Params gates.Params
}

// Circuit returns the logic of a function, which reaches the given globals, static locals
// and literals. Errors in the program are raised as package diag says; the one returned
// is from Options.Fixed.
func Circuit(ctx context.Context, top *ir.Function, statics []*ir.Variable, o Options) (b *dag.Builder, err error) {
	endless := map[*ir.Stmt]bool{}
	attempt := func() (done bool) {
		defer func() {
			raised := recover()
			if again, ok := raised.(needsBound); ok {
				endless[again.loop] = true
			} else if raised != nil {
				panic(raised)
			}
		}()
		b = dag.NewBuilderFor(o.Params)
		m := newMachine(ctx, b, o.Goal)
		m.Options, m.endless = o, endless
		if err = m.build(b, top, statics); err != nil {
			b = nil
		}
		return true
	}
	for !attempt() {
	}
	return b, err
}

func (m *machine) build(b *dag.Builder, top *ir.Function, statics []*ir.Variable) error {
	if m.at = top.Pos; top.Type.Variadic {
		top.Pos.Fail("the top function cannot take ..., since a circuit has fixed inputs")
	}
	m.checkDecimals(top)
	m.createStatics(statics)

	// The parameters' objects belong to a frame that outlives the call.
	m.frame = &frame{slots: make([]*object, top.Slots)}
	var args []argument
	var outputs []*port
	for _, param := range top.Params {
		for _, length := range param.Lengths {
			m.exec(length)
		}
		p := m.parameterPort(param)
		m.markDecimals(top, p)
		if err := m.input(p, b, m.Fixed); err != nil {
			return err
		}
		v := pointing(p.start)
		if param.Type.Kind == ir.Pointer {
			outputs = append(outputs, p)
		} else {
			v = m.get(p.address, slotOf(param.Type, nil))
		}
		m.put(m.create(param.Variable).address, slotOf(param.Type, nil), v)
		args = append(args, argument{v, param.Type})
	}
	m.at = top.Pos
	if t := top.Type.Elem; t.Kind == ir.Void {
		m.invoke(top, args, t)
	} else {
		result := m.newPort("the result", t)
		result.Name, outputs = "return", slices.Insert(outputs, 0, result)
		m.markDecimals(top, result)
		m.store(result.start, slotOf(t, nil), m.invoke(top, args, t))
	}
	if !m.alive() && len(m.checks) > 0 {
		panic(m.checks[len(m.checks)-1].first) // no input gets through
	}
	if outputs = slices.DeleteFunc(outputs, func(p *port) bool { return !p.written }); len(outputs) == 0 {
		hint := "return a value, or write to an array or pointer parameter"
		if len(m.checks) > 0 {
			hint += "; a write does not count if a check always fails before it, as a bound that is too small does"
		}
		top.Pos.Fail("%s has no outputs\n%s", top.Name, hint)
	}
	m.finish(b, outputs)
	diag.StopIfDone(m.ctx)
	return nil
}

func (m *machine) createStatics(statics []*ir.Variable) {
	for _, v := range statics {
		m.at = v.Pos
		m.statics[v] = m.allocate(v.Name, v.Type.Size())
		m.statics[v].readOnly = v.Type.Const
	}
	// An initialiser may read a constant that was defined before it.
	slices.SortStableFunc(statics, func(a, b *ir.Variable) int { return a.Order - b.Order })
	for _, v := range statics {
		if v.Init != nil {
			m.initialise(m.statics[v], v.Init)
		}
	}
}

// finish builds the logic of the outputs and the checks.
func (m *machine) finish(b *dag.Builder, outputs []*port) {
	var roots []word.Value
	for _, p := range outputs {
		roots = append(roots, m.words(p)...)
	}
	for _, c := range m.checks {
		roots = append(roots, c.failed)
	}
	bits, err := m.Lower(m.ctx, roots...)
	diag.StopIfDone(m.ctx)
	if err != nil {
		m.at.FailAtLimit("%v\nsplit the work into smaller circuits, or use narrower types", err)
	}
	for _, p := range outputs {
		b.Output(p.Name, p.Type, slices.Concat(bits[:len(p.numbers)]...))
		bits = bits[len(p.numbers):]
	}
	for i, c := range m.checks {
		if bits[i][0] != dag.False {
			b.Check(c.message, bits[i][0])
		}
	}
}
