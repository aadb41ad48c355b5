package lower

import (
	"context"
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

// Circuit returns the logic of a function. Errors in the program are raised as
// package diag says; the one returned is from fixed.
func Circuit(ctx context.Context, top *ir.Function, goal dag.Goal, fixed dag.Fixed) (*dag.Builder, error) {
	b := dag.NewBuilder()
	m := newMachine(ctx, b, goal)
	if m.at = top.Pos; top.Type.Variadic {
		top.Pos.Fail("the top function cannot take ..., since a circuit has fixed inputs")
	}
	m.createStatics(top)

	// The parameters' objects belong to a frame that outlives the call.
	m.frame = &frame{slots: make([]*object, top.Slots)}
	var args []argument
	var outputs []*port
	for _, param := range top.Params {
		for _, length := range param.Lengths {
			m.exec(length)
		}
		p := m.parameterPort(param)
		if err := m.input(p, b, fixed); err != nil {
			return nil, err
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
	diag.StopIfDone(ctx)
	return b, nil
}

// createStatics makes the globals, static locals and literals that a function can reach.
func (m *machine) createStatics(top *ir.Function) {
	var statics []*ir.Variable
	seen := map[*ir.Function]bool{top: true}
	for queue := []*ir.Symbol{&top.Symbol}; len(queue) > 0; queue = queue[1:] {
		for _, f := range queue[0].Functions {
			if !seen[f] {
				seen[f], queue = true, append(queue, &f.Symbol)
			}
		}
		for _, v := range queue[0].Statics {
			if m.statics[v] == nil && v.Defined {
				m.at = v.Pos
				m.statics[v] = m.allocate(v.Name, v.Type.Size())
				m.statics[v].readOnly = v.Type.Const
				statics, queue = append(statics, v), append(queue, &v.Symbol)
			}
		}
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
		m.at.Fail("%v\nsplit the work into smaller circuits, or use narrower types", err)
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
