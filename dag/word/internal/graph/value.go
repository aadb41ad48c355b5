package graph

import (
	"fmt"
	"math/bits"

	"github.com/arctyrex/arctyrex/dag/word/internal/u128"
)

// MaxWidth is the width of the widest Value.
const MaxWidth = 128

// A Value is a handle to a node, or a constant.
type Value struct {
	K     u128.Int // a constant lives in its handle, so folding takes no memory
	ID    int32    // of the node; 0 for a constant
	width int32
}

func (v Value) Width() int         { return int(v.width) }
func (v Value) IsConstant() bool   { return v.ID == 0 }
func (v Value) Is(k u128.Int) bool { return v.ID == 0 && v.K == k }
func (v Value) IsAllOnes() bool    { return v.Is(u128.LowMask(v.Width())) }

func Const(width int, k u128.Int) Value {
	CheckWidth(width)
	return Value{K: k.Low(width), width: int32(width)}
}

func Bool(t bool) Value {
	if t {
		return Const(1, u128.One)
	}
	return Const(1, u128.Zero)
}

func CheckWidth(width int) {
	if width < 1 || width > MaxWidth {
		panic(fmt.Sprintf("word: width %d is not between 1 and %d", width, MaxWidth))
	}
}

func SameWidth(a, b Value) int {
	if a.width != b.width || a.width == 0 {
		panic(fmt.Sprintf("word: operands of widths %d and %d", a.width, b.width))
	}
	return a.Width()
}

// A Literal says that all bits of a word have one value.
type Literal struct {
	V     Value
	Holds bool
}

func (l Literal) Not() Literal { return Literal{l.V, !l.Holds} }

// ShiftWidth is the number of bits in the longest shift that leaves something of a word.
func ShiftWidth(width int) int { return max(bits.Len(uint(width-1)), 1) }

// True is the Literal that all bits of v are set.
func True(v Value) Literal { return Literal{v, true} }

// False is the Literal that no bit of v is set.
func False(v Value) Literal { return Literal{v, false} }
