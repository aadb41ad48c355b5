package kernel

import "github.com/arctyrex/arctyrex/internal/scaled"

// The trace works on doubles that are never reduced: any representative will do, and they
// stay about as large as a product. Nor are they halved. Their unit is, instead.

// traceBits gives the unit, 2^-bits, of the ciphertexts in a step.
func traceBits(step int) int {
	bits := 32
	for _, s := range scaled.Trace[:step+1] {
		bits += s.Halvings
	}
	return bits
}

// trace takes each task's wires through scaled.Trace, into w.traced.
func (w *selectorSpace) trace(tasks []Selector) {
	for i := range tasks {
		for level, wire := range tasks[i].Wires {
			w.embed(w.traced[i][level], wire)
		}
	}
	count := selectLevels // of each task's ciphertexts
	for i, step := range scaled.Trace {
		if step.Kind == scaled.Pack {
			count /= 2
		}
		next := w.squareKey
		if i+1 < len(scaled.Trace) {
			next = w.traceKey[i+1]
		}
		w.prefetchStage(i, next)
		// An automorphism adds to ciphertext j, and a pair of them shares each load of the key.
		operands := func(job int) (x, partner []float64) {
			traced := &w.traced[job/count]
			return traced[job%count], traced[job%count+count]
		}
		for first, jobs := 0, len(tasks)*count; first < jobs; first += 2 {
			pair := min(2, jobs-first)
			for gate := range pair {
				x, partner := operands(first + gate)
				w.startAutomorphism(w.rows[gate*selectRows*w.stride:], x, partner, i)
			}
			w.multiplyTrace(w.rows, pair, w.traceKey[i])
			for gate := range pair {
				x, partner := operands(first + gate)
				if w.inverse(x, w.rows[gate*selectRows*w.stride:], 1); step.Kind == scaled.Unpack {
					w.addRotated(partner, partner, 1, x, -1, -step.Shift) // (2x - (x + k))/z
				}
			}
		}
		if step.Kind == scaled.Unpack {
			count *= 2
		}
	}
}

func (w *selectorSpace) embed(glwe []float64, wire []uint32) {
	for c := range scaled.Rank {
		values, words := (*[scaled.Size]float64)(glwe[c*w.stride:]), (*[scaled.Size]uint32)(wire[c*scaled.Size:])
		for j := 0; j < scaled.Size; j += 4 {
			values[j], values[j+1] = float64(int32(words[j])), float64(int32(words[j+1]))
			values[j+2], values[j+3] = float64(int32(words[j+2])), float64(int32(words[j+3]))
		}
	}
	body := glwe[scaled.Rank*w.stride:][:scaled.Size]
	clear(body)
	body[0] = float64(int32(wire[scaled.MaskWords]))
}

// startAutomorphism does all of a step for x but to multiply the rows by the key and add them.
func (w *selectorSpace) startAutomorphism(rows, x, partner []float64, i int) {
	step, source := &scaled.Trace[i], x
	switch step.Kind {
	case scaled.Pack:
		source = w.source
		w.addRotated(source, x, 1, partner, -1, step.Shift)
		w.addRotated(x, x, 1, partner, 1, step.Shift)
	case scaled.Unpack:
		w.addRotated(partner, x, 0, x, 2, -step.Shift)
	}
	w.substitute(w.moved, source, step.Power())
	body := scaled.Rank * w.stride
	w.mix(x[body:], x[body:], 1, w.moved[body:], 1, 1, scaled.Size)
	w.forwardReal(rows, w.moved, traceBits(i), step.Gadget)
}

// addRotated sets dst to a·x + b·X^power·y, where the power is whole blocks between -N and N.
func (w *selectorSpace) addRotated(dst, x []float64, a float64, y []float64, b float64, power int) {
	if power < 0 {
		b, power = -b, power+scaled.Size
	}
	w.mix(dst, x, a, y[scaled.Size-power:], -b, scaled.Polynomials, power)
	w.mix(dst[power:], x[power:], a, y, b, scaled.Polynomials, scaled.Size-power)
}

// substitute writes src with X^power in the place of X. It moves the doubles as integers, of
// which a processor stores more in a cycle.
func (l *layout) substitute(dst, src []float64, power int) {
	type polynomial = *[scaled.Size]uint64
	at := func(glwe []float64, c int) polynomial { return polynomial(asBits(glwe[c*l.stride:])) }
	d0, d1, d2, d3, d4 := at(dst, 0), at(dst, 1), at(dst, 2), at(dst, 3), at(dst, 4)
	s0, s1, s2, s3, s4 := at(src, 0), at(src, 1), at(src, 2), at(src, 3), at(src, 4)
	for j, position := 0, uint64(0); j < scaled.Size; j, position = j+1, position+uint64(power) {
		to, sign := position%scaled.Size, position/scaled.Size<<63
		d0[to], d1[to], d2[to] = s0[j]^sign, s1[j]^sign, s2[j]^sign
	}
	for j, position := 0, uint64(0); j < scaled.Size; j, position = j+1, position+uint64(power) {
		to, sign := position%scaled.Size, position/scaled.Size<<63
		d3[to], d4[to] = s3[j]^sign, s4[j]^sign
	}
}
