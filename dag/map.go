package dag

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/cover"
	"github.com/arctyrex/arctyrex/dag/internal/logic"
	"github.com/arctyrex/arctyrex/dag/internal/network"
	"github.com/arctyrex/arctyrex/dag/internal/refresh"
	"github.com/arctyrex/arctyrex/gates"
)

// The most noise that is put to use, however much the parameters allow: beyond it
// a linear step has so many sources that it is slow to check.
const (
	maxNarrow = 256
	maxWide   = 2048
)

// MapOptions says what Map should make.
type MapOptions struct {
	Name   string
	Params gates.Params // gates.Default() if zero
	// Classic uses only the paper's gates, one bootstrap each and two for a
	// multiplexer. It is the baseline for comparisons.
	Classic bool
	Goal    Goal
	Effort  Effort
}

// Map turns logic into a circuit. Inputs that no result depends on are marked
// Unused. The circuit has passed Verify, so it meets the failure bound on inputs
// that are independent and no noisier than a bootstrap's output. The same logic
// always gives the same circuit. If ctx ends first, Map soon returns its error.
func Map(ctx context.Context, b *Builder, o MapOptions) (*Circuit, error) {
	c := &Circuit{
		Name:    o.Name,
		Params:  cmp.Or(o.Params, gates.Default()),
		Inputs:  slices.Clone(b.inputs),
		Outputs: slices.Clone(b.outputs),
		Checks:  slices.Clone(b.checks),
	}
	if err := cmp.Or(validatePorts("input", c.Inputs), validatePorts("output", c.Outputs)); err != nil {
		return nil, err
	}
	fit := refresh.Options{
		Budget:    network.Budget{Narrow: min(c.Params.Budget(1.0/8), maxNarrow), Wide: min(c.Params.Budget(1.0/4), maxWide)},
		Classic:   o.Classic,
		KeepDepth: o.Goal == Depth,
	}
	roots := b.roots()
	var net *network.Network
	if o.Classic {
		net = cover.Classic(b.graph, roots)
		refresh.Fit(ctx, net, fit)
	} else {
		net = optimize(ctx, b.graph, roots, fit, o.Effort)
	}
	// A pass that ctx cuts short leaves a network that is fit only to be dropped.
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	kept := markUnused(c.Inputs, net)
	c.Gates, c.Results = net.Emit(kept, fit.Budget, o.Classic)
	if err := c.Verify(); err != nil {
		return nil, fmt.Errorf("internal error: the mapped circuit is unsafe: %w", err)
	}
	if err := c.spotCheck(b.graph, roots, kept); err != nil {
		return nil, fmt.Errorf("internal error: the mapped circuit differs from its source: %w", err)
	}
	return c, nil
}

// markUnused marks the ports that the network does not read, and returns for each
// declared input bit whether it keeps its wire.
func markUnused(ports []Port, net *network.Network) []bool {
	readers := net.Readers()[1:]
	kept := make([]bool, 0, net.Inputs)
	for i := range ports {
		bits := readers[len(kept):][:ports[i].Bits()]
		ports[i].Unused = !slices.ContainsFunc(bits, func(count int32) bool { return count > 0 })
		for range bits {
			kept = append(kept, !ports[i].Unused)
		}
	}
	return kept
}

// spotCheck compares the circuit with its source on 256 inputs, some even and some
// biased, which reach long carries. Every pass is exact; this guards against a
// fault in one, and against a broken promise to Exclusive.
func (c *Circuit) spotCheck(g *logic.Graph, roots []logic.Lit, kept []bool) error {
	rng := rand.New(rand.NewPCG(1, 2))
	wires := make([]uint64, 0, len(kept)+len(c.Gates))
	for range 4 {
		wires = wires[:0]
		values := g.Simulate(func(i int) uint64 {
			const sparse, dense = 0xffff, 0xffff << 16
			rare := rng.Uint64() & rng.Uint64() & rng.Uint64()
			word := rng.Uint64()&(rare|^uint64(sparse)) | ^rare&dense
			if kept[i] {
				wires = append(wires, word)
			}
			return word
		})
		all, err := c.simulate(wires)
		if err != nil {
			return err
		}
		for i, root := range roots {
			if all[c.Results[i]] != root.In(values) {
				return fmt.Errorf("result %d is wrong", i)
			}
		}
	}
	return nil
}
