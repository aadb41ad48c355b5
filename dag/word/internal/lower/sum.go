package lower

import (
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/plan"
	"github.com/arctyrex/arctyrex/dag/word/internal/sums"
	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// lowerSums builds sums of which none reads another.
func (l *lowering) lowerSums(ids []int32) {
	stage := make([]*sums.Sum, len(ids))
	for i, id := range ids {
		stage[i] = l.sumOf(l.Sums[id])
	}
	for i, bits := range l.summer.AddUp(stage) {
		if l.Sums[ids[i]].SignOnly {
			bits = bits[len(bits)-1:]
		}
		l.store(l.Value(ids[i]), bits)
	}
}

func (l *lowering) sumOf(s *plan.Sum) *sums.Sum {
	d := sums.New(s.Width)
	d.Constant = s.Constant
	// operand takes all bits that exist, so that a word looks the same in every sum.
	operand := func(x plan.Number, scale u128.Int) (sums.Factor, int) {
		bits := l.lowered[x.V.ID]
		if x.V.IsConstant() {
			bits = l.all(x.V)
		}
		return sums.NewFactor(bitvec.Extended(bits, max(len(bits), s.Matters(scale)), x.Signed), int(l.Uses[x.V.ID].Readers))
	}
	for _, t := range s.Terms {
		x, shift := operand(t.Number, t.Scale)
		d.Rows = append(d.Rows, sums.Row{X: x, Scale: t.Scale.Shl(shift)})
	}
	for _, t := range s.Counts {
		for _, bit := range l.all(t.V) {
			d.Add(bit, t.Scale)
		}
	}
	for _, p := range s.Products {
		x, xShift := operand(p.A, p.Scale)
		y, yShift := operand(p.B, p.Scale)
		d.AddProduct(x, y, p.Scale.Shl(xShift+yShift))
	}
	for _, t := range s.Guarded {
		x, shift := operand(t.Number, t.Scale)
		d.AddProduct(x, sums.Factor{Bits: []dag.Bit{l.truth(t.Guard)}}, t.Scale.Shl(shift))
	}
	return d
}
