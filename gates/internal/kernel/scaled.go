package kernel

import (
	"math"
	"runtime"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// A ScaledKey is the evaluation key of a scaled set.
type ScaledKey interface {
	SwitchKey
	// Matrix writes one matrix of a part of the key: [row][k+1][N].
	Matrix(part scaled.Part, i int, dst []uint64)
}

// Scaled holds the key of a scaled set. It is safe for concurrent use.
type Scaled struct {
	// They share a key switching key. Quick owns it, and the memory of the selectors.
	Quick, Fine *Kernel

	layout    // of a selector's polynomials and rows
	newEngine func(scratch []float64) selectorEngine
	set       *instructionSet
	traceKey  [len(scaled.Trace)][]float64
	squareKey []float64 // its matrices as one, with all their rows
	idle      pool[selectorSpace]
}

// NewScaled is New for the shape of a scaled set's quick bootstrap.
func NewScaled(shape Shape, key ScaledKey, set string) (*Scaled, error) {
	assembly, err := testedAssembly(shape, set, selfTestScaled)
	if err != nil {
		return nil, err
	}
	return buildScaled(shape, key, assembly)
}

func (s Shape) fine() Shape {
	s.BaseLog, s.Levels = scaled.Fine.BaseLog, scaled.Fine.Levels
	return s
}

func buildScaled(shape Shape, key ScaledKey, assembly *instructionSet) (*Scaled, error) {
	s := &Scaled{Quick: newKernel(shape, assembly), Fine: newKernel(shape.fine(), assembly), set: assembly}
	s.layout = s.Quick.layout
	s.newEngine = func(scratch []float64) selectorEngine {
		if assembly == nil {
			return portableSelector{s.Quick.newEngine(scratch).(portableWords).portable}
		}
		return newVectorSelector(s.Quick.newEngine(scratch).(vectorWords).vector)
	}
	if err := s.expand(key); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// selectorKeyRows is the size of the trace and square keys together.
func selectorKeyRows() int {
	return scaled.TraceKey.RowsBefore(len(scaled.Trace)) + scaled.SquareKey.RowsBefore(scaled.Rank)
}

// ScaledBytes is Bytes for a scaled set.
func ScaledBytes(shape Shape) int64 {
	fine := newLayout(shape.fine(), maxLanes)
	return Bytes(shape) + fine.rotationBytes() + footprint(8*int64(selectorKeyRows())*scaled.GLWEWords) +
		int64(runtime.GOMAXPROCS(0))*footprint(int64(fine.selectorSpaceBytes()))
}

// Close waits for the calls under way, and returns the key's memory.
func (s *Scaled) Close() {
	s.Fine.Close()
	s.Quick.Close()
}

// expand scales each row so that a product with digits at their place value comes out in the
// unit of the polynomial that it is added to.
func (s *Scaled) expand(key ScaledKey) error {
	if err := s.Quick.expandSwitchKey(key); err != nil {
		return err
	}
	s.Fine.switchKey = s.Quick.switchKey
	for part, k := range []*Kernel{scaled.QuickKey: s.Quick, scaled.FineKey: s.Fine} {
		var err error
		if k.bootstrapKey, err = allocateKey[float64](k.memory, k.Steps*k.ggswValues()); err != nil {
			return err
		}
		inTasks(k.Steps, taskRows, func(from, to int) {
			p := s.newPlacer(key)
			for i := from; i < to; i++ {
				p.place(k.ggsw(i), 0, scaled.Part(part), i, 32, 32)
			}
		})
	}

	rest, err := allocateKey[float64](s.Quick.memory, selectorKeyRows()*scaled.GLWEWords)
	if err != nil {
		return err
	}
	p := s.newPlacer(key)
	for i, step := range scaled.Trace {
		size := scaled.TraceKey.Rows(i) * scaled.GLWEWords
		s.traceKey[i], rest = rest[:size], rest[size:]
		p.place(s.traceKey[i], 0, scaled.TraceKey, i, step.Bits(), traceBits(i))
	}
	s.squareKey = rest
	for i := range scaled.Rank {
		p.place(s.squareKey, scaled.SquareKey.RowsBefore(i), scaled.SquareKey, i, scaled.Square.Bits(), 32)
	}
	return nil
}

// A placer transforms matrices of the key, on one thread.
type placer struct {
	*layout
	engine     selectorEngine
	key        ScaledKey
	words      []uint64
	glwe, rows []float64
}

func (s *Scaled) newPlacer(key ScaledKey) placer {
	return placer{
		&s.layout, s.newEngine(alignedValues(s.selectorScratchValues())), key,
		make([]uint64, selectRows*scaled.GLWEWords), alignedValues(s.glweValues()), alignedValues(s.glweValues()),
	}
}

// place writes a matrix to some rows of dst. Digits count in units of 2^-digitBits, and
// products in units of 2^-sumBits.
func (p placer) place(dst []float64, firstRow int, part scaled.Part, i, digitBits, sumBits int) {
	p.key.Matrix(part, i, p.words)
	gadget := part.Gadget(i)
	for row := range part.Rows(i) {
		for c := range scaled.Polynomials {
			words := (*[scaled.Size]uint64)(p.words[row*scaled.GLWEWords+c*scaled.Size:])
			values := (*[scaled.Size]float64)(p.glwe[c*p.stride:])
			for j := 0; j < scaled.Size; j += 4 {
				values[j], values[j+1] = float64(int64(words[j])), float64(int64(words[j+1]))
				values[j+2], values[j+3] = float64(int64(words[j+2])), float64(int64(words[j+3]))
			}
		}
		place := digitBits - (row%gadget.Levels+1)*gadget.BaseLog
		p.engine.forwardPlain(p.rows, p.glwe, scaled.Polynomials)
		p.engine.finishKey(dst, firstRow+row, p.rows, math.Ldexp(2.0/scaled.Size, sumBits-64-place))
	}
}
