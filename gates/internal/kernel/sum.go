package kernel

import "sync"

// The assembly sums up to sumTerms wires at once, in runs of sumVectors vectors.
const (
	sumTerms   = 8
	sumVectors = 4
)

// A Term is a weighted wire. One of weight zero needs no wire.
type Term struct {
	Wire   []uint32
	Weight uint32
}

// A Sum is a linear step under way. It is exact, so every instruction set gives the same words.
type Sum struct {
	call  call
	set   *instructionSet // or nil
	dst   []uint32
	terms [sumTerms]Term
	count int // of the terms that are not yet in dst
}

var sums = sync.Pool{New: func() any {
	s := new(Sum)
	if sets := usableSets(); len(sets) > 0 {
		s.set = sets[0]
	}
	return s
}}

// NewSum starts a sum on the best instruction set. Only its first term may be dst itself.
func NewSum(dst []uint32) *Sum {
	s := sums.Get().(*Sum)
	s.dst = dst
	return s
}

// Add adds a term, which must stay unchanged until Finish.
func (s *Sum) Add(wire []uint32, weight uint32) {
	if weight == 0 {
		return
	}
	if s.count == sumTerms {
		s.flush()
		s.terms[0], s.count = Term{s.dst, 1}, 1
	}
	s.terms[s.count] = Term{wire[:len(s.dst)], weight}
	s.count++
}

// Finish writes the sum, which is not to be used again.
func (s *Sum) Finish() {
	s.flush()
	s.dst = nil
	sums.Put(s)
}

// write is a whole sum, for the owner of s.
func (s *Sum) write(dst []uint32, terms ...Term) {
	s.dst = dst
	for _, t := range terms {
		s.Add(t.Wire, t.Weight)
	}
	s.flush()
	s.dst = nil
}

func (s *Sum) flush() {
	terms, done := s.terms[:s.count], 0
	if len(terms) == 0 {
		clear(s.dst)
		return
	}
	if s.set != nil && len(s.dst) >= 2*sumVectors*s.set.lanes {
		c, run := &s.call, 2*sumVectors*s.set.lanes
		for i, t := range terms {
			c.wires[i], c.weights[i] = address(t.Wire), splatWords(t.Weight)
		}
		c.acc, c.count = address(s.dst), len(s.dst)/run
		s.set.sums[len(terms)-1](c)
		done = c.count * run
	}
	rest := s.dst[done:]
	for j, word := range terms[0].Wire[done:][:len(rest)] {
		rest[j] = terms[0].Weight * word
	}
	for _, t := range terms[1:] {
		for j, word := range t.Wire[done:][:len(rest)] {
			rest[j] += t.Weight * word
		}
	}
	clear(terms)
	s.count = 0
}
