package scaled

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/arctyrex/arctyrex/dag/internal/torus"
	"github.com/arctyrex/arctyrex/gates"
)

const (
	// pointScale marks a wire that holds a point of the torus, and not a bit.
	pointScale = 32
	// maxListed is the most terms in the sides of a select that still counts as independent of other selectors'.
	maxListed = 64
	// A multiplex is refreshed at once if it has this many readers, and this many times one select's deviation.
	manyReaders, spreading = 16, 4
)

type emitter struct {
	*program
	*writer
	wires [][]wire
	made  map[uint32]history // of each selector that an earlier task has made: its own bit
	// refreshed marks the nodes that have a wire which no refresh would improve.
	refreshed []bool
}

var errTooLoud = errors.New("internal error: a gate is too noisy even for fresh operands")

// emit writes the gates of a program, in the order of its tasks.
func emit(ctx context.Context, p *program, tasks [][]uint32) (*Circuit, error) {
	e := &emitter{
		program: p, writer: newWriter(p.inputs),
		wires: make([][]wire, len(p.nodes)), made: map[uint32]history{}, refreshed: make([]bool, len(p.nodes)),
	}
	for i := range p.inputs {
		e.wires[1+i], e.refreshed[1+i] = []wire{{id: uint32(i) * wiresPerInput, noiseBound: noiseBound{tied: e.liftNoise}}}, true
	}
	for _, task := range tasks {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		var err error
		switch n := &p.nodes[task[0]]; n.kind {
		case bootstrap:
			err = e.emitBootstrap(task[0])
		case partial:
			s := e.realise(n.step)
			e.wires[task[0]] = []wire{{id: e.unshared(s.terms, 0), offset: s.bias, scale: pointScale}}
		default:
			err = e.emitSelects(task)
		}
		if err != nil {
			return nil, err
		}
	}
	var results []uint32
	for _, result := range p.results {
		s, ok := e.quieten(result, e.liftableBit)
		if !ok {
			return nil, errTooLoud
		}
		results = append(results, e.result(s.terms, s.bias-torus.Eighth))
	}
	return e.finish(results), nil
}

// liftableBit reports whether a bit at gateScale can be lifted.
func (e *emitter) liftableBit(l noiseBound) bool {
	return e.passes(gates.Lift, torus.WholeMargin, noiseBound{}.plus(l, 2).noise())
}

// refreshable reports whether a bit at scale 1 can be bootstrapped.
func (e *emitter) refreshable(l noiseBound) bool {
	return e.passes(gates.Quick, torus.WholeMargin, l.noise())
}

// quieten realises a step, and refreshes its loudest operands until it fits.
func (e *emitter) quieten(st step, fits func(noiseBound) bool) (sum, bool) {
	for {
		s := e.realise(st)
		if ok := fits(s.noiseBound); ok || s.loudest == 0 {
			return s, ok
		}
		e.refresh(s.loudest, anyWire)
	}
}

// refresh bootstraps a node's own bit, which is always quiet enough for a quick bootstrap.
func (e *emitter) refresh(node uint32, g grade) {
	s, margin := e.realise(step{terms: []term{{node, torus.Half}}, constant: torus.Quarter}), torus.WholeMargin
	e.bootstrapAs(node, s, margin, g, e.passes(gates.Lift, margin, s.noise()))
}

func (e *emitter) emitBootstrap(i uint32) error {
	n := &e.nodes[i]
	if n.planned {
		e.bootstrapAs(i, e.realise(n.step), n.margin, n.grade, n.liftable)
		return nil
	}
	s, ok := e.quieten(n.step, func(l noiseBound) bool { return e.passes(gates.Quick, n.margin, l.noise()) })
	if !ok {
		return errTooLoud
	}
	e.bootstrapAs(i, s, n.margin, n.grade, n.grade == lifted && e.passes(gates.Lift, n.margin, s.noise()))
	return nil
}

// bootstrapAs gives a node a wire of some grade, from a step that is within a quick bootstrap's margin.
func (e *emitter) bootstrapAs(node uint32, s sum, margin uint8, g grade, liftable bool) {
	op, w := gates.Quick, wire{scale: gateScale, noiseBound: noiseBound{normal: e.quickNoise}}
	switch {
	case g == lifted && liftable:
		op, w = gates.Lift, wire{noiseBound: noiseBound{tied: e.liftNoise}}
	case g == fine:
		op, w = gates.Fine, wire{scale: fineScale, noiseBound: noiseBound{normal: e.fineNoise}}
	case g == quick:
		w.scale = quickScale
	}
	w.id = e.bootstrap(gates.Gate{Op: op, Scale: w.scale, Margin: margin, Bias: s.bias, Terms: s.terms})
	e.wires[node], e.refreshed[node] = append(e.wires[node], w), g != quick
	if g == lifted && !liftable {
		e.refresh(node, lifted)
	}
}

func (e *emitter) emitSelects(task []uint32) error {
	selector := e.nodes[task[0]].selector
	own, repeated := e.made[selector]
	if !repeated {
		own[len(e.made)/64%len(own)] = 1 << (len(e.made) % 64)
		e.made[selector] = own
	}
	// after returns the noise of a select whose sides have at most this much.
	after := func(l noiseBound, past history) noiseBound {
		if repeated && past.with(own) == past {
			l.heavy += e.selectorNoise
		} else {
			l.heavy = math.Hypot(l.heavy, e.selectorNoise)
		}
		return l
	}
	selects, outs := make([]gates.Gate, len(task)), make([]wire, len(task))
	for k, i := range task {
		n := &e.nodes[i]
		out, toParity := wire{scale: gateScale, selected: true}, 2.0
		if n.kind == product {
			out.scale = pointScale
		} else if n.parityOnly {
			out.scale, toParity = 1, 1
		}
		// A product's noise is its read-out's concern. A multiplex has to stay fit for a refresh,
		// even if its sides turn out to add up.
		past := e.realise(n.step).history.with(e.realise(n.other).history)
		fits := func(l noiseBound) bool {
			l.normal, l.tied = 2*l.normal, 2*l.tied
			return n.kind == product || e.refreshable(noiseBound{}.plus(after(l, past), toParity))
		}
		x, xFits := e.quieten(n.step, fits)
		y, yFits := e.quieten(n.other, fits)
		if !xFits || !yFits {
			return errTooLoud
		}
		if x.heavy == 0 && y.heavy == 0 {
			out.noiseBound = x.plus(y.noiseBound, 1)
			out.heavy = e.selectorNoise
			if len(x.terms)+len(y.terms) <= maxListed {
				out.selector = selector
			}
		} else {
			out.noiseBound = after(noiseBound{max(x.normal, y.normal), max(x.tied, y.tied), max(x.heavy, y.heavy)}, x.history.with(y.history))
		}
		out.offset, out.history = y.bias, x.history.with(y.history).with(own)
		selects[k], outs[k] = gates.Gate{Op: gates.Select, Bias: x.bias - y.bias, Terms: []gates.Term{e.operand(x.terms), e.operand(y.terms)}}, out
	}
	lift := e.wires[selector][slices.IndexFunc(e.wires[selector], func(w wire) bool { return w.scale == 0 })]
	first := e.task(lift.id, selects)
	for k, i := range task {
		outs[k].id = first + uint32(k)
		e.wires[i] = []wire{outs[k]}
	}
	for _, i := range task {
		// Noise that is about to spread is cheaper to remove now than from each of its readers.
		if n := &e.nodes[i]; n.grade > anyWire || n.kind == multiplex && n.readers >= manyReaders && e.wires[i][0].heavy > spreading*e.selectorNoise {
			e.refresh(i, n.grade)
			// Read-outs were planned on the bootstrap, and must not find the select.
			e.wires[i] = e.wires[i][1:]
		}
	}
	return nil
}
