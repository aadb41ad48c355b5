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
	"github.com/arctyrex/arctyrex/dag/internal/scaled"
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
	var kept []bool
	var err error
	if c.Params.Scaled() {
		kept, err = c.mapScaled(ctx, b.graph, roots, fit, o)
	} else {
		kept, err = c.mapGates(ctx, b.graph, roots, fit, o.Effort)
	}
	if err != nil {
		return nil, err
	}
	if err := c.Verify(); err != nil {
		return nil, fmt.Errorf("internal error: the mapped circuit is unsafe: %w", err)
	}
	if err := c.spotCheck(b.graph, roots, kept); err != nil {
		return nil, fmt.Errorf("internal error: the mapped circuit differs from its source: %w", err)
	}
	return c, nil
}

// mapGates maps logic for a set that is not scaled. It returns for each declared input
// bit whether it keeps its wire.
func (c *Circuit) mapGates(ctx context.Context, g *logic.Graph, roots []logic.Lit, fit refresh.Options, effort Effort) (kept []bool, err error) {
	g, roots = scaled.Expand(g, roots)
	net := mapPlain(ctx, g, roots, fit, effort)
	// A pass that ctx cuts short leaves a network that is fit only to be dropped.
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	readers := net.Readers()[1:]
	kept = markUnused(c.Inputs, func(bit int) bool { return readers[bit] > 0 })
	c.Gates, c.Results = net.Emit(kept, fit.Budget, fit.Classic)
	return kept, nil
}

// mapScaled is mapGates for a scaled set.
func (c *Circuit) mapScaled(ctx context.Context, g *logic.Graph, roots []logic.Lit, fit refresh.Options, o MapOptions) (kept []bool, err error) {
	mapper := scaled.Map
	if o.Goal == Balanced && !o.Classic {
		mapper = scaled.MapBalanced
	}
	mapped, err := mapper(ctx, g, roots, scaled.Options{
		Params: c.Params, Classic: fit.Classic, KeepDepth: fit.KeepDepth, Search: o.Effort > Quick,
		MapPlain: func(g *logic.Graph, roots []logic.Lit, pass scaled.Pass) *network.Network {
			if fit.Feedback, fit.KeepDepth = pass.Feedback, pass.KeepDepth; !pass.Search {
				return mapPlain(ctx, g, roots, fit, Quick)
			}
			return mapPlain(ctx, g, roots, fit, o.Effort)
		},
	})
	if err != nil {
		return nil, err
	}
	read := mapped.InputsRead()
	kept = markUnused(c.Inputs, func(bit int) bool { return read[bit] })
	mapped.KeepInputs(kept)
	c.Gates, c.Results = mapped.Gates, mapped.Results
	return kept, nil
}

// mapPlain returns a tidy network that is within budget, unless ctx has ended.
func mapPlain(ctx context.Context, g *logic.Graph, roots []logic.Lit, fit refresh.Options, effort Effort) *network.Network {
	if !fit.Classic {
		return optimize(ctx, g, roots, fit, effort)
	}
	net := cover.Classic(g, roots)
	refresh.Fit(ctx, net, fit)
	return net
}

// markUnused marks the ports of which no bit is read, and returns for each declared
// input bit whether it keeps its wire.
func markUnused(ports []Port, read func(bit int) bool) (kept []bool) {
	for i := range ports {
		size, unused := ports[i].Bits(), true
		for bit := range size {
			unused = unused && !read(len(kept)+bit)
		}
		ports[i].Unused = unused
		kept = append(kept, slices.Repeat([]bool{!unused}, size)...)
	}
	return kept
}

// spotCheck compares the circuit with its source on up to 256 inputs, some even and some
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
		results, lanes, err := c.simulateLanes(wires)
		if err != nil {
			return err
		}
		for i, root := range roots {
			if (results[i]^root.In(values))&lanes != 0 {
				return fmt.Errorf("result %d is wrong", i)
			}
		}
	}
	return nil
}
