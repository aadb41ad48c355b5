package kernel

import (
	"math"
	"runtime"
	"slices"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A Selector is a task: one bit at each of scaled.Scales, and the selects that it steers.
// Package gates defines both in integers. Every wire has scaled.MaskWords+1 words.
type Selector struct {
	Wires   [len(scaled.Scales)][]uint32
	Selects []Select
}

// A Select writes Constant + True to Out if its selector's bit is true, and otherwise False.
type Select struct {
	Out         []uint32
	True, False Term
	Constant    uint32
}

const (
	selectLevels = len(scaled.Scales)
	selectRows   = scaled.Rank * selectLevels // which is also the most that a step of the trace has
	squareRows   = 2*scaled.Rank + 1          // the digits of the masks, then the body

	// traceBatch selectors share each reading of the trace key, which outgrows the second-level cache.
	traceBatch = 4
	// A thread takes no fewer of one selector's selects, since it makes the selector again.
	threadSelects = 24
)

// A selectorSpace is what one thread needs for selectors.
type selectorSpace struct {
	selectorEngine
	*Scaled
	sum Sum

	traced        [traceBatch][selectLevels][]float64 // GLWE ciphertexts: [polynomial][stride]
	source, moved []float64                           // an automorphism's input and output
	rows          []float64                           // [gate][row][stride]
	selector      []float64                           // a matrix of selectRows
	zero, data    []uint32                            // wires
	next          [][]uint32                          // those of the next two selects
}

func (l *layout) glweValues() int { return scaled.Polynomials * l.stride }

// selectorRowsValues has room for two selects, or for the scheme switch.
func (l *layout) selectorRowsValues() int {
	return max(2*selectRows, selectLevels*squareRows) * l.stride
}

// selectorScratchValues has room for a polynomial's digits, or for a block of two selects.
func (l *layout) selectorScratchValues() int {
	return max(selectLevels*scaled.Size/2, 2*(selectRows+scaled.Polynomials)*l.blockValues())
}

func (l *layout) selectorSpaceBytes() int {
	values := (traceBatch*selectLevels+2)*l.glweValues() + l.selectorRowsValues() + l.selectorScratchValues() + selectRows*scaled.GLWEWords
	return 8*values + 2*(4*scaled.MaskWords+cacheLine)
}

func (s *Scaled) newSelectorSpace() *selectorSpace {
	block := s.Quick.memory.workspace(s.selectorSpaceBytes())
	w := &selectorSpace{Scaled: s, selectorEngine: s.newEngine(carve[float64](&block, s.selectorScratchValues()))}
	w.sum.set = s.set
	w.zero, w.data = carve[uint32](&block, scaled.MaskWords+1), carve[uint32](&block, scaled.MaskWords+1)
	w.rows, w.selector = carve[float64](&block, s.selectorRowsValues()), carve[float64](&block, selectRows*scaled.GLWEWords)
	w.source, w.moved = carve[float64](&block, s.glweValues()), carve[float64](&block, s.glweValues())
	for i := range w.traced {
		for level := range w.traced[i] {
			w.traced[i][level] = carve[float64](&block, s.glweValues())
		}
	}
	return w
}

// Select runs tasks on up to some number of threads.
func (s *Scaled) Select(tasks []Selector, threads int) {
	s.Quick.enter()
	defer s.Quick.leave()
	if len(tasks) == 0 {
		return
	}
	threads = max(1, min(threads, runtime.GOMAXPROCS(0)))
	tasks = divideSelectors(tasks, threads/len(tasks))
	batches := min(roundUp(roundUp(len(tasks), traceBatch)/traceBatch, threads), len(tasks))
	ForEach(batches, threads, func(i int) {
		batch, w := tasks[i*len(tasks)/batches:(i+1)*len(tasks)/batches], s.idle.take(s.newSelectorSpace)
		defer s.idle.put(w)
		w.trace(batch)
		for i := range batch {
			w.makeSelector(&w.traced[i])
			w.runSelects(&batch[i])
		}
	})
}

// divideSelectors cuts each long task into some parts.
func divideSelectors(tasks []Selector, parts int) (divided []Selector) {
	if parts <= 1 {
		return tasks
	}
	for _, task := range tasks {
		count := max(1, min(parts, len(task.Selects)/threadSelects))
		for selects := range slices.Chunk(task.Selects, max(1, roundUp(len(task.Selects), count)/count)) {
			divided = append(divided, Selector{task.Wires, selects})
		}
	}
	return divided
}

// makeSelector is the scheme switch. Its products stay in the Fourier domain, unreduced: the
// error that this adds to a select is far below that of the wires.
func (w *selectorSpace) makeSelector(traced *[selectLevels][]float64) {
	w.prefetchStage(schemeStage, nil)
	bits := traceBits(len(scaled.Trace) - 1)
	for level, glwe := range traced {
		rows := w.rows[level*squareRows*w.stride:]
		w.forwardReal(rows, glwe, bits, scaled.Square)
		w.forwardPlain(rows[(squareRows-1)*w.stride:], glwe[scaled.Rank*w.stride:], 1)
	}
	unit := math.Ldexp(1, 32-bits)
	w.switchScheme(w.selector, w.rows, w.squareKey, unit*2/scaled.Size)

	for c := range scaled.Rank { // coefficient 1 of the first, which encrypts zero
		mask, words := (*[scaled.Size]float64)(traced[0][c*w.stride:]), (*[scaled.Size]uint32)(w.zero[c*scaled.Size:])
		for j, x := range mask[1:] {
			words[j] = toTorus(x*unit + bias)
		}
		words[scaled.Size-1] = toTorus(bias - mask[0]*unit)
	}
	w.zero[scaled.MaskWords] = toTorus(traced[0][scaled.Rank*w.stride+1]*unit + bias)
}

// runSelects takes two at a time, which share each load of the selector.
func (w *selectorSpace) runSelects(task *Selector) {
	gateValues := selectRows * w.stride
	for rest := task.Selects; len(rest) > 0; {
		pair := rest[:min(2, len(rest))]
		rest = rest[len(pair):]
		for gate, g := range pair {
			w.sum.write(w.data, g.True, Term{g.False.Wire, -g.False.Weight}, Term{w.zero, 1})
			w.data[scaled.MaskWords] += g.Constant
			digitSums, wordSum := w.forwardSelect(w.rows[gate*gateValues:], w.data)
			terms := [1 + selectLevels]Term{g.False}
			for level, digit := range scaled.CentreSelect(w.data[scaled.MaskWords], digitSums, wordSum) {
				terms[1+level] = Term{task.Wires[level], uint32(digit)}
			}
			w.sum.write(g.Out, terms[:]...)
		}
		w.next = w.next[:0]
		for _, g := range rest[:min(2, len(rest))] {
			for _, wire := range [...][]uint32{g.Out, g.True.Wire, g.False.Wire} {
				if wire != nil {
					w.next = append(w.next, wire)
				}
			}
		}
		w.multiplySelect(w.rows, len(pair), w.selector, w.next)
		clear(w.next)
		for gate, g := range pair {
			w.inverseSelect(g.Out, w.rows[gate*gateValues:])
		}
	}
}
