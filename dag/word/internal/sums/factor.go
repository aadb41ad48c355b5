package sums

import (
	"encoding/binary"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/facts"
	"github.com/arctyrex/arctyrex/dag/word/internal/graph"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// A Factor is an integer in bits, lowest first, without those that only extend it.
type Factor struct {
	Bits    []dag.Bit
	signed  bool // the top bit weighs negatively
	readers int  // about this many products share what is derived from it
}

// NewFactor finds the shortest integer with the given low bits. It returns the
// zeros at the bottom as a shift.
func NewFactor(bits []dag.Bit, readers int) (f Factor, shift int) {
	f = Factor{Bits: bitvec.Trimmed(bits), readers: readers}
	if len(f.Bits) == len(bits) {
		for n := len(bits); n > 1 && bits[n-1] == bits[n-2]; n-- {
			f.Bits, f.signed = bits[:n-1], true
		}
	}
	for len(f.Bits) > 0 && f.Bits[0] == dag.False {
		f.Bits, shift = f.Bits[1:], shift+1
	}
	return f, shift
}

// weight returns what bit i counts, times scale.
func (f Factor) weight(i int, scale u128.Int) u128.Int {
	if f.signed && i == len(f.Bits)-1 {
		scale = scale.Neg()
	}
	return scale.Shl(i)
}

// split returns the parts of f = low + high·2^at.
func (f Factor) split(at int) (low, high Factor) {
	low, high = f, f
	low.Bits, low.signed, high.Bits = f.Bits[:at:at], false, f.Bits[at:]
	return low, high
}

// cut returns an integer that equals f modulo 2^liveBits.
func (f Factor) cut(liveBits int) Factor {
	if len(f.Bits) >= liveBits {
		f.Bits, f.signed = f.Bits[:liveBits:liveBits], true
	}
	return f
}

// signedLength is the number of bits that f has with a sign bit.
func (f Factor) signedLength() int {
	if f.signed {
		return len(f.Bits)
	}
	return len(f.Bits) + 1
}

func (f Factor) Extended(length int) []dag.Bit { return bitvec.Extended(f.Bits, length, f.signed) }

// key is the same for factors with the same bits, and is no prefix of another.
func (f Factor) key() string {
	key := make([]byte, 0, 2+4*len(f.Bits))
	key = append(key, byte(len(f.Bits)), byte(f.signedLength()))
	for _, bit := range f.Bits {
		key = binary.LittleEndian.AppendUint32(key, uint32(bit))
	}
	return string(key)
}

// A Row is a multiple of a factor.
type Row struct {
	X     Factor
	Scale u128.Int
}

// AddRows returns the sum of rows modulo 2^width, in as few bits as hold it.
func (c Builder) AddRows(width int, rows ...Row) Factor {
	var sum facts.Interval
	bounded := true
	for _, r := range rows {
		n := r.X.signedLength() - 1
		values := facts.Interval{Hi: u128.LowMask(n)}
		if r.X.signed {
			values.Lo = u128.Power(n).Neg()
		}
		scale := r.Scale.Extend(width)
		values, _ = values.Times(facts.Interval{Lo: scale, Hi: scale})
		sum = facts.Interval{Lo: sum.Lo.Add(values.Lo), Hi: sum.Hi.Add(values.Hi)}
		bounded = bounded && n+scale.Abs().Length() < graph.MaxWidth-32 // leaves room for any number of rows
	}
	signed := sum.Lo.Negative()
	switch {
	case bounded && signed:
		width = min(width, max(sum.Lo.SignedLength(), sum.Hi.SignedLength()))
	case bounded:
		width = min(width, max(sum.Hi.Length(), 1))
	}
	t := NewBitSum(width)
	for _, r := range rows {
		t.AddRow(r)
	}
	return Factor{Bits: c.Compress(t.Heap()), signed: signed}
}
