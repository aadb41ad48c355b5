package kernel

import "fmt"

// Bootstrap replaces each ciphertext with a fresh encryption of its sign.
func Bootstrap[C ~[]uint32](k *Kernel, cts []C) {
	checkLengths(k, cts)
	k.enter()
	defer k.leave()
	bootstrapAlone(k, cts)
}

func bootstrapAlone[C ~[]uint32](k *Kernel, cts []C) {
	w := k.takeWorkspace()
	defer k.putWorkspace(w)
	// Equal batches: a small last one would wait for memory.
	for batches := roundUp(len(cts), k.batch) / k.batch; batches > 0; batches-- {
		batch := cts[:len(cts)/batches]
		cts = cts[len(batch):]

		k.clearSums(w, len(batch))
		switchKeys(k, w, batch, 0, k.chunks())
		start(k, w, batch)
		for step := range k.Steps {
			k.step(w, step, len(batch))
		}
		extract(k, w, batch)
	}
}

func checkLengths[C ~[]uint32](k *Kernel, cts []C) {
	for _, ct := range cts {
		if len(ct) != k.bigDimension()+1 {
			panic(fmt.Sprintf("gates: ciphertext of %d words for a key that takes %d", len(ct), k.bigDimension()+1))
		}
	}
}

// start switches the modulus, and sets each accumulator to X^-body times the
// polynomial whose every coefficient is 1/8.
func start[C ~[]uint32](k *Kernel, w *workspace, cts []C) {
	for gate, ct := range cts {
		k.switchModulus(w, gate, ct[k.bigDimension()])
		clear(w.glwe[:k.bigDimension()])
		rotation, body := int(k.rotations(w, gate)[k.Steps]), w.glwe[k.bigDimension():]
		for j := range body {
			body[j] = eighth
			if (j+rotation)&k.Size != 0 {
				body[j] = 1<<32 - eighth
			}
		}
		w.load(k.accumulator(w, gate), w.glwe)
	}
}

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

// extract writes the constant coefficient of each accumulator as a ciphertext.
func extract[C ~[]uint32](k *Kernel, w *workspace, cts []C) {
	for gate, ct := range cts {
		w.unload(w.glwe, k.accumulator(w, gate))
		for first := 0; first < k.bigDimension(); first += k.Size {
			ct[first] = w.glwe[first]
			for j := 1; j < k.Size; j++ {
				ct[first+j] = -w.glwe[first+k.Size-j]
			}
		}
		ct[k.bigDimension()] = w.glwe[k.bigDimension()]
	}
}
