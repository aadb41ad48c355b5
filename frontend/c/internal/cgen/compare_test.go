package cgen

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/frontend/c"
	"github.com/arctyrex/arctyrex/gates"
)

var (
	firstSeed = flag.Uint64("first", 0, "the seed of the first program to compare")
	compared  = flag.Uint64("programs", 400, "how many programs to compare with gcc")
	reduced   = flag.Int("reduce", 1, "how many mismatches to reduce")
	params    = flag.String("params", "", "compile every program for this set, default or precise, and not one in four for precise")
	searched  = flag.Uint64("search", 64, "run the mapper's search, which costs as much as fifteen programs, on one in this many")
)

const vectors = 12

// A build is one way to compile a program.
type build struct {
	goal                                   dag.Goal
	classic, paper, precise, fixed, search bool
	evaluate                               func(*dag.Circuit, []bool) ([]bool, error) // in place of Simulate
}

// Programs take these in turn. The paper's parameters force many refreshes.
var builds = []build{
	{}, {goal: dag.Depth}, {fixed: true}, {}, {goal: dag.Depth}, {classic: true},
	{}, {goal: dag.Depth, fixed: true}, {paper: true}, {}, {goal: dag.Depth, paper: true},
}

// A long run: go test ./frontend/c/internal/cgen -v -run Agree -programs 20000 -timeout 0
func TestCircuitsAgreeWithGCC(t *testing.T) {
	gcc, dir, count := needGCC(t), t.TempDir(), *compared
	if testing.Short() {
		count = min(count, uint64(len(builds)))
	}
	if !slices.Contains([]string{"", "default", "precise"}, *params) {
		t.Fatalf("unknown set %q", *params)
	}
	var total tally
	for batch := range batches(*firstSeed, count) {
		outcomes, err := Run(gcc, dir, batch, vectors)
		if err != nil {
			t.Fatalf("seeds from %d: %v", batch[0].Seed, err)
		}
		for i, p := range batch {
			b := builds[p.Seed%uint64(len(builds))]
			b.search = p.Seed%*searched == 0
			if *params != "" {
				b.classic, b.paper = false, false
			}
			b.precise = *params == "precise" || *params == "" && p.Seed%3 == 0 && !b.classic && !b.paper
			circuit, err := b.compile(p)
			if err == nil {
				err = b.compare(p, circuit, outcomes[i], &total)
			}
			if err == nil {
				continue
			}
			t.Errorf("seed %d, %+v: %v", p.Seed, b, err)
			if total.mismatches++; total.mismatches <= *reduced {
				p, err = b.reduce(p, err, gcc, dir)
				t.Logf("reduced: %v\n%s", err, p.Source())
			}
		}
	}
	t.Logf("%d programs: %+v", count, total)
	if count >= 100 && total.stopped > total.runs/10 {
		t.Error("too many runs ended on a loop bound, and their results were not compared")
	}
}

// A write that only an overlong loop reaches is no output, so the function is refused.
func TestWriteBehindAPassedBound(t *testing.T) {
	p := Program{top: "f", text: `void f(bool a, int *out) {
if (a) return;
#pragma arctyrex bound 2
for (unsigned v = 7; v; v &= v - 1) {}
*out = 1;
#ifdef ORACLE
exceeded = 1;
#endif
}
`}
	for _, param := range []Param{{Name: "a", object: integerType("bool", 1)}, {Name: "out", object: intType, reference: true}} {
		param.Leaves = param.object.leaves(param.Name)
		p.Params = append(p.Params, param)
	}
	outcomes, err := Run(needGCC(t), t.TempDir(), []Program{p}, vectors)
	if err != nil {
		t.Fatal(err)
	}
	circuit, err := build{}.compile(p)
	if err != nil {
		t.Fatal(err)
	}
	var total tally
	if err := (build{}).compare(p, circuit, outcomes[0], &total); err != nil || total.stopped == 0 || total.stopped == total.runs {
		t.Errorf("%+v: %v", total, err)
	}
}

type tally struct{ mismatches, gates, runs, stopped int }

func (b build) compile(p Program) (circuit *dag.Circuit, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
	}()
	options := c.Options{Goal: b.goal}
	if b.precise {
		options.Params = gates.Precise()
	}
	if b.fixed {
		options.Fixed = func(name string, _ dag.Type) ([]bool, error) {
			if name != p.Params[0].Name {
				return nil, nil
			}
			return appendBits(nil, p.Params[0].Leaves, p.Inputs(0)[0]), nil
		}
	}
	logic, top, err := c.Compile(context.Background(), "random.c", []byte(p.Source()), options)
	if err != nil {
		return standIn(err)
	}
	mapping := dag.MapOptions{Name: top, Params: options.Params, Goal: b.goal, Classic: b.classic, Effort: dag.Quick}
	if b.search {
		mapping.Effort = dag.Normal
	}
	if b.paper {
		mapping.Params = gates.Paper()
	}
	return dag.Map(context.Background(), logic, mapping)
}

// standIn turns two refusals into circuits that make the same claim, which gcc must
// then bear out: that within its bounds the function changes nothing, or that it always passes one.
func standIn(refusal error) (*dag.Circuit, error) {
	circuit := &dag.Circuit{Params: gates.Default()}
	switch {
	case strings.Contains(refusal.Error(), "has no outputs"):
	case strings.Contains(refusal.Error(), "more turns than its bound"):
		circuit.Checks, circuit.Results = []string{"bound"}, []uint32{0}
		circuit.Gates = []gates.Gate{{Op: gates.Constant, Offset: 1}}
	default:
		return nil, refusal
	}
	return circuit, nil
}

func (b build) compare(p Program, circuit *dag.Circuit, outcomes []Outcome, total *tally) error {
	total.gates += len(circuit.Gates)
	for vector, want := range outcomes {
		if b.fixed && vector%2 == 1 {
			continue
		}
		got, err := b.simulate(p, circuit, want.Before)
		total.runs++
		switch {
		case err != nil:
			return err
		case got.Exceeded && !want.Exceeded:
			return fmt.Errorf("%w: a check fails, but no loop passes its bound, on %#x", errMismatch, want.Before)
		case got.Exceeded, want.Exceeded && len(circuit.Outputs) == 0:
			total.stopped++
		default: // also if the loop passed its bound, but no secret decided that
			if err := p.difference(got, want); err != nil {
				return fmt.Errorf("%w: %w, on %#x", errMismatch, err, want.Before)
			}
		}
	}
	return nil
}

var errMismatch = errors.New("the circuit differs from gcc")

// simulate runs the circuit as a call: a parameter that is no output keeps its value.
func (b build) simulate(p Program, circuit *dag.Circuit, before Values) (Outcome, error) {
	if b.evaluate == nil {
		b.evaluate = (*dag.Circuit).Simulate
	}
	find := func(port dag.Port) (int, error) {
		i := slices.IndexFunc(p.Params, func(param Param) bool { return param.Name == port.Name })
		if i < 0 {
			return 0, fmt.Errorf("port %s is no parameter", port.Name)
		}
		return i, checkShape(port, p.Params[i].Leaves)
	}
	var inputs []bool
	for _, port := range circuit.Inputs {
		i, err := find(port)
		if err != nil {
			return Outcome{}, err
		}
		if !port.Unused {
			inputs = appendBits(inputs, p.Params[i].Leaves, before[i])
		}
	}
	results, err := b.evaluate(circuit, inputs)
	if err != nil {
		return Outcome{}, err
	}

	got := Outcome{Before: before, After: slices.Clone(before)}
	for _, port := range circuit.Outputs {
		if port.Name == "return" {
			if err := checkShape(port, p.Result); err != nil {
				return Outcome{}, err
			}
			got.Result, results = takeWords(results, p.Result)
			continue
		}
		i, err := find(port)
		if err != nil {
			return Outcome{}, err
		}
		got.After[i], results = takeWords(results, p.Params[i].Leaves)
	}
	if got.Exceeded = slices.Contains(results, true); !got.Exceeded && len(got.Result) != len(p.Result) {
		return Outcome{}, errors.New("the circuit returns nothing")
	}
	return got, nil
}

func checkShape(port dag.Port, leaves []Leaf) error {
	if !slices.EqualFunc(scalars(port.Type), leaves, func(t dag.Type, l Leaf) bool {
		signed := t.Kind == dag.Signed || t.Kind == dag.Char
		return t.Width == l.Width && (t.Kind == dag.Float) == l.Float && signed == l.Signed
	}) {
		return fmt.Errorf("port %s holds %+v, not %+v", port.Name, scalars(port.Type), leaves)
	}
	return nil
}

func scalars(t dag.Type) (all []dag.Type) {
	switch t.Kind {
	case dag.Array:
		return slices.Repeat(scalars(*t.Elem), t.Len)
	case dag.Struct:
		for _, f := range t.Fields {
			all = append(all, scalars(f.Type)...)
		}
		return all
	default:
		return []dag.Type{t}
	}
}

func appendBits(bits []bool, leaves []Leaf, words []uint64) []bool {
	for i, leaf := range leaves {
		for bit := range leaf.Width {
			bits = append(bits, words[i]>>bit&1 == 1)
		}
	}
	return bits
}

func takeWords(bits []bool, leaves []Leaf) (words []uint64, rest []bool) {
	words = make([]uint64, len(leaves))
	for i, leaf := range leaves {
		for bit, set := range bits[:leaf.Width] {
			if set {
				words[i] |= 1 << bit
			}
		}
		bits = bits[leaf.Width:]
	}
	return words, bits
}

// Places, numbers and quoted source change as a program shrinks; the cause does not.
var incidental = regexp.MustCompile(`(?s)\d+|\n.*`)

// reduce shrinks a program for as long as it fails in the same way.
func (b build) reduce(p Program, fault error, gcc, dir string) (Program, error) {
	p = p.Reduce(func(smaller Program) bool {
		circuit, err := b.compile(smaller)
		if wantWrong := errors.Is(fault, errMismatch); wantWrong != (err == nil) ||
			!wantWrong && incidental.ReplaceAllString(err.Error(), "") != incidental.ReplaceAllString(fault.Error(), "") {
			return false
		}
		outcomes, refused := Run(gcc, dir, []Program{smaller}, vectors)
		if refused != nil {
			return false
		}
		if err == nil {
			if err = b.compare(smaller, circuit, outcomes[0], new(tally)); !errors.Is(err, errMismatch) {
				return false
			}
		}
		fault = err
		return true
	})
	return p, fault
}
