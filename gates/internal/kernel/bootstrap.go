package kernel

import (
	"fmt"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A Gate is one bootstrap, whose result replaces its wire. Without a scale or taps, that is
// 1/8 for a phase in [0, 1/2), and otherwise -1/8.
type Gate struct {
	Wire  []uint32
	Scale uint8        // asks for 0 and 2^-Scale instead
	Taps  *[3][]uint32 // ask for that at each of scaled.Scales: in Wire, and then in these
}

// scales returns that of each result, in a buffer.
func (g Gate) scales(one *[1]uint8) []uint8 {
	if g.Taps != nil {
		return scaled.Scales[:]
	}
	one[0] = g.Scale
	return one[:]
}

// Bootstrap replaces each ciphertext with a fresh encryption of its sign.
func Bootstrap[C ~[]uint32](k *Kernel, cts []C) { BootstrapShared(k, cts, 1) }

// BootstrapShared is Bootstrap on up to some number of threads.
func BootstrapShared[C ~[]uint32](k *Kernel, cts []C, threads int) {
	gates := make([]Gate, len(cts))
	for i, ct := range cts {
		gates[i].Wire = ct
	}
	k.Run(gates, threads)
}

// Run bootstraps on up to some number of threads.
func (k *Kernel) Run(gates []Gate, threads int) {
	for _, g := range gates {
		if len(g.Wire) != k.bigDimension()+1 {
			panic(fmt.Sprintf("gates: ciphertext of %d words for a key that takes %d", len(g.Wire), k.bigDimension()+1))
		}
	}
	k.enter()
	defer k.leave()
	switch {
	case len(gates) == 0:
	case threads > 1:
		k.runShared(gates, threads)
	default:
		k.runAlone(gates)
	}
}

func (k *Kernel) runAlone(gates []Gate) {
	w := k.takeWorkspace()
	defer k.putWorkspace(w)
	// Equal batches: a small last one would wait for memory.
	for batches := roundUp(len(gates), k.batch) / k.batch; batches > 0; batches-- {
		batch := gates[:len(gates)/batches]
		gates = gates[len(batch):]

		k.clearSums(w, len(batch))
		k.switchKeys(w, batch, 0, k.chunks())
		k.start(w, batch)
		for step := range k.Steps {
			k.step(w, step, len(batch))
		}
		k.extract(w, batch)
	}
}

// start switches the modulus, and sets each accumulator to X^-body times the test
// polynomial. Its coefficients are 1/8, or minus half of each result in turn.
func (k *Kernel) start(w *workspace, gates []Gate) {
	for i, g := range gates {
		scales := g.scales(new([1]uint8))
		k.switchModulus(w, i, g.Wire[k.bigDimension()], len(scales))
		clear(w.glwe[:k.bigDimension()])
		rotation, body := int(k.rotations(w, i)[k.Steps]), w.glwe[k.bigDimension():]
		for first, scale := range scales {
			value := uint32(eighth)
			if scale != 0 {
				value = -half(scale)
			}
			for j := first; j < len(body); j += len(scales) {
				if body[j] = value; (j+rotation)&k.Size != 0 {
					body[j] = -value
				}
			}
		}
		w.load(k.accumulator(w, i), w.glwe)
	}
}

// half returns half of 2^-scale.
func half(scale uint8) uint32 { return 1 << 31 >> scale }

// step applies one row of the bootstrapping key to a batch, a group at a time.
func (k *Kernel) step(w *workspace, step, gates int) {
	k.prefetchAfter(w, step, 0, k.blocks)
	reduce := k.reducesAfter(step)
	for first := 0; first < gates; first += k.group {
		group := min(k.group, gates-first)
		k.forwardGroup(w, step, first, group)
		w.multiply(w.rows, group, k.ggsw(step), 0, k.blocks)
		k.inverseGroup(w, first, group, reduce)
	}
}

func (k *Kernel) forwardGroup(w *workspace, step, first, gates int) {
	for gate := range gates {
		rotation := k.rotations(w, first+gate)[step]
		w.forward(w.rows[gate*k.gateValues():], k.accumulator(w, first+gate), int(rotation))
	}
}

func (k *Kernel) inverseGroup(w *workspace, first, gates int, reduce bool) {
	acc := k.accumulator(w, first)
	w.inverse(acc, w.rows, gates)
	if reduce {
		w.reduce(acc, gates)
	}
}

// prefetchAfter asks for blocks [from, to) of the next step's row of the key.
func (k *Kernel) prefetchAfter(e engine, step, from, to int) {
	block := k.ggswValues() / k.blocks
	e.prefetch(k.ggsw(min(step+1, k.Steps-1))[from*block : to*block])
}

func (l *layout) reducesAfter(step int) bool { return (step+1)%l.reduceEvery == 0 }

// extract writes the first coefficients of each accumulator as the gate's results.
func (k *Kernel) extract(w *workspace, gates []Gate) {
	for i, g := range gates {
		w.unload(w.glwe, k.accumulator(w, i))
		for coefficient, scale := range g.scales(new([1]uint8)) {
			ct := g.Wire
			if coefficient > 0 {
				ct = g.Taps[coefficient-1]
			}
			for first := 0; first < k.bigDimension(); first += k.Size {
				dst, src := ct[first:][:k.Size], w.glwe[first:][:k.Size]
				for j := range coefficient + 1 {
					dst[j] = src[coefficient-j]
				}
				for j := coefficient + 1; j < len(dst); j++ {
					dst[j] = -src[len(dst)+coefficient-j]
				}
			}
			if ct[k.bigDimension()] = w.glwe[k.bigDimension()+coefficient]; scale != 0 {
				ct[k.bigDimension()] += half(scale)
			}
		}
	}
}
