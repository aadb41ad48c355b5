// Package lower runs a checked C program on words instead of numbers, which
// leaves its circuit behind in a word.Graph.
//
// Whatever is public is computed on the spot, so loops unroll and calls inline.
// At a secret condition both sides run, each on its own version of memory, and
// the versions are merged where the paths meet again.
package lower

import (
	"cmp"
	"context"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
	"github.com/arctyrex/arctyrex/frontend/c/internal/ir"
)

type machine struct {
	*word.Graph
	yes, no word.Value
	Options
	endless map[*ir.Stmt]bool // loops that did not end without Options.Bound

	memory
	flow
	reachability
	budget
	frame   *frame
	running map[*ir.Function]*frame // the innermost open call of each
	stack   []*object
	heap    []*object
	top     int64 // the first free address
	objects int64 // made so far
	statics map[*ir.Variable]*object
	code    map[*ir.Function]*object

	old, operand value // of the Update at hand
	at           diag.Pos
	portBits     int
	checks       []*runCheck
	checkNamed   map[string]*runCheck
}

// A runCheck is a fault that only some inputs reach. The circuit reports it.
type runCheck struct {
	message string
	first   *diag.Error
	failed  word.Value
}

func newMachine(ctx context.Context, b *dag.Builder, goal dag.Goal) *machine {
	g := word.New(b, goal)
	m := &machine{Graph: g, yes: g.Const(1, 1), no: g.Const(1, 0), frame: &frame{}, running: map[*ir.Function]*frame{}}
	g.Trace(m.line)
	m.statics, m.code, m.checkNamed = map[*ir.Variable]*object{}, map[*ir.Function]*object{}, map[string]*runCheck{}
	m.budget = budget{ctx: ctx, allowed: maxSteps}
	m.guard, m.reachability = m.yes, reachability{effort: maxEffort, unaided: map[*ir.Stmt]int{}}
	return m
}

// NewFolder returns a function that computes constant expressions of 64-bit integer types.
func NewFolder(ctx context.Context) func(*ir.Expr) uint64 {
	m := newMachine(ctx, dag.NewBuilder(), dag.Size)
	return func(e *ir.Expr) uint64 {
		k, _ := m.Constant(m.eval(e).bits)
		return k
	}
}

// here returns the place being run, or the user's call if that is in the library.
func (m *machine) here() diag.Pos { return cmp.Or(m.frame.site, m.at) }

func (m *machine) line() dag.Line {
	if at := m.here(); at.File != nil {
		return dag.Line{File: at.File.Name, Number: at.Line()}
	}
	return dag.Line{}
}

// fault ends the paths at hand, which have done what C leaves undefined or the
// program forbids. If every input gets here, that is an error now.
func (m *machine) fault(format string, args ...any) {
	if !m.alive() {
		return
	}
	m.spend(int64(len(m.outer)) + 10)
	reached := m.yes
	for _, condition := range m.outer {
		reached = m.And(reached, condition)
	}
	err := m.here().Errorf(format, args...)
	if reached = m.And(reached, m.guard); reached == m.yes {
		panic(err)
	}
	message := err.Pos.Brief() + ": " + err.Cause
	c := m.checkNamed[message]
	if c == nil {
		c = &runCheck{message, err, m.no}
		m.checkNamed[message], m.checks = c, append(m.checks, c)
	}
	c.failed, m.guard = m.Or(c.failed, reached), m.no
	m.assume(m.Not(reached))
}

// reject refuses what no circuit can do, unless no path leads to it.
func (m *machine) reject(format string, args ...any) {
	if m.alive() {
		m.here().Fail(format, args...)
	}
}

// public returns a signed number that must be known at compile time.
func (m *machine) public(v word.Value, what string) int64 {
	n, most := m.SignedRange(v)
	if n != most {
		m.reject("%s depends on a secret\nuse a constant, or fix the parameter with CompileOptions.Const", what)
		return 0
	}
	return n
}

func (m *machine) long(n int64) word.Value { return m.Const(64, uint64(n)) }

func (m *machine) isPublic(v word.Value) bool {
	_, public := m.Constant(v)
	return public
}

func (m *machine) isSecret(v word.Value) bool { return !m.isPublic(v) }
