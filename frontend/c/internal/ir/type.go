package ir

import (
	"fmt"
	"strings"
)

// A Kind classifies a type.
type Kind uint8

// The kinds of type. An enumeration is an Int, and a union a Struct.
const (
	Void Kind = iota
	Bool
	Int
	Float
	Pointer
	Array
	Struct
	Func
)

// MaxSize caps Type.Size, so that sizes and offsets never overflow.
const MaxSize = 1 << 40

// A Type is a C type as gcc has it on x86-64. Types are never changed once made, except
// that the definition of an enumeration settles its type.
type Type struct {
	Kind    Kind
	Const   bool
	Name    string // of a basic type
	Bits    int    // in a number; a bit-field has a type of its own width
	Signed  bool
	Rank    int   // among integers of equal Bits
	Depth   int   // of types within types
	Aligned int64 // by a typedef; 0 for the type's own alignment

	Elem   *Type     // what a pointer points to, an array holds or a function returns
	Len    int64     // of an array; negative when not given, or given by Length
	Length *Variable // holds the length of a variable-length array
	Record *Record
	size   int64 // of an array
	varies bool  // its elements have a variable size

	Params   []*Type
	Variadic bool // also when declared without a prototype
}

// A Record is the body of a struct or union, which may be completed after its first use.
type Record struct {
	Union, Complete bool
	HasConst        bool // some member cannot be assigned
	Fields          []*Field
	Size, Align     int64
	Depth           int
}

// A Field is a member of a Record. One without a name is an anonymous struct or union.
type Field struct {
	Name   string
	Type   *Type
	Offset int64
	// A bit-field takes Type.Bits bits, from bit Shift of the byte at Offset.
	BitField bool
	Shift    int
}

// The basic types.
var (
	VoidType   = &Type{Kind: Void, Name: "void"}
	BoolType   = &Type{Kind: Bool, Name: "_Bool", Bits: 1}
	Char       = &Type{Kind: Int, Name: "char", Bits: 8, Signed: true}
	SChar      = &Type{Kind: Int, Name: "signed char", Bits: 8, Signed: true}
	UChar      = &Type{Kind: Int, Name: "unsigned char", Bits: 8}
	Short      = &Type{Kind: Int, Name: "short", Bits: 16, Signed: true}
	UShort     = &Type{Kind: Int, Name: "unsigned short", Bits: 16}
	IntType    = &Type{Kind: Int, Name: "int", Bits: 32, Signed: true}
	UInt       = &Type{Kind: Int, Name: "unsigned int", Bits: 32}
	Long       = &Type{Kind: Int, Name: "long", Bits: 64, Signed: true}
	ULong      = &Type{Kind: Int, Name: "unsigned long", Bits: 64}
	LongLong   = &Type{Kind: Int, Name: "long long", Bits: 64, Signed: true, Rank: 1}
	ULongLong  = &Type{Kind: Int, Name: "unsigned long long", Bits: 64, Rank: 1}
	Int128     = &Type{Kind: Int, Name: "__int128", Bits: 128, Signed: true}
	UInt128    = &Type{Kind: Int, Name: "unsigned __int128", Bits: 128}
	FloatType  = &Type{Kind: Float, Name: "float", Bits: 32}
	Double     = &Type{Kind: Float, Name: "double", Bits: 64}
	LongDouble = &Type{Kind: Float, Name: "long double", Bits: 128} // checked, but never computed with
)

// PointerTo returns the type of a pointer to t.
func PointerTo(t *Type) *Type { return &Type{Kind: Pointer, Elem: t, Depth: t.Depth + 1} }

// ArrayOf returns the type of an array of n elements.
func ArrayOf(t *Type, n int64) *Type {
	return &Type{Kind: Array, Const: t.Const, Elem: t, Len: n, Depth: t.Depth + 1, size: Times(max(n, 0), t.Size()), varies: t.IsVariable()}
}

// WithConst returns t with or without the qualifier, which an array passes to its elements.
func (t *Type) WithConst(constant bool) *Type {
	if t.Const == constant {
		return t
	}
	qualified := *t
	if qualified.Const = constant; t.Kind == Array {
		qualified.Elem = t.Elem.WithConst(constant)
	}
	return &qualified
}

// IsInteger reports whether t is an integer type, _Bool included.
func (t *Type) IsInteger() bool { return t.Kind == Int || t.Kind == Bool }

// IsNumber reports whether t is an integer or floating type.
func (t *Type) IsNumber() bool { return t.IsInteger() || t.Kind == Float }

// IsScalar reports whether t is a number or a pointer.
func (t *Type) IsScalar() bool { return t.IsNumber() || t.Kind == Pointer }

// IsVariable reports whether the size of t is known only as the program runs.
func (t *Type) IsVariable() bool { return t.Length != nil || t.varies }

// IsComplete reports whether there can be an object of type t.
func (t *Type) IsComplete() bool {
	switch t.Kind {
	case Void, Func:
		return false
	case Array:
		return t.Len >= 0 || t.Length != nil
	case Struct:
		return t.Record.Complete
	}
	return true
}

// Size returns sizeof t, for a type that is not variable.
func (t *Type) Size() int64 {
	switch t.Kind {
	case Pointer:
		return 8
	case Array:
		return t.size
	case Struct:
		return t.Record.Size
	}
	size := int64(1)
	for size*8 < int64(t.Bits) {
		size *= 2
	}
	return size
}

// Times returns the size of n elements, at most MaxSize.
func Times(n, size int64) int64 {
	if size > 0 && n > MaxSize/size {
		return MaxSize
	}
	return n * size
}

// Align returns _Alignof t.
func (t *Type) Align() int64 {
	if t.Aligned > 0 {
		return t.Aligned
	}
	switch t.Kind {
	case Array:
		return t.Elem.Align()
	case Struct:
		return t.Record.Align
	}
	return t.Size()
}

// Compatible reports whether two types are the same but for their own
// qualifiers and for what one of them leaves open.
func Compatible(a, b *Type) bool {
	budget := 10_000 // typedefs of function types can share parts exponentially often
	return compatible(a, b, &budget)
}

func compatible(a, b *Type, budget *int) bool {
	if *budget--; a == b || *budget < 0 || a.Kind != b.Kind {
		return a == b
	}
	switch a.Kind {
	case Pointer:
		return a.Elem.Const == b.Elem.Const && compatible(a.Elem, b.Elem, budget)
	case Array:
		return (a.Len == b.Len || a.Len < 0 || b.Len < 0) && compatible(a.Elem, b.Elem, budget)
	case Struct:
		return a.Record == b.Record
	case Func:
		if !a.Unprototyped() && !b.Unprototyped() {
			if len(a.Params) != len(b.Params) || a.Variadic != b.Variadic {
				return false
			}
			for i := range a.Params {
				if !compatible(a.Params[i], b.Params[i], budget) {
					return false
				}
			}
		}
		return compatible(a.Elem, b.Elem, budget)
	}
	return a.Name == b.Name
}

// Unprototyped reports whether t is a function type written with empty parentheses.
func (t *Type) Unprototyped() bool { return t.Variadic && len(t.Params) == 0 }

// String names t for a message.
func (t *Type) String() string {
	switch t.Kind {
	case Pointer:
		if t.Elem.Kind == Array || t.Elem.Kind == Func {
			return "pointer to " + t.Elem.String()
		}
		return strings.Replace(t.Elem.String()+" *", "* *", "**", 1)
	case Array:
		lengths := ""
		for ; t.Kind == Array; t = t.Elem {
			if t.Len < 0 {
				lengths += "[]"
			} else {
				lengths += fmt.Sprintf("[%d]", t.Len)
			}
		}
		return t.String() + lengths
	case Func:
		return "function returning " + t.Elem.String()
	}
	if t.Const {
		return "const " + t.Name
	}
	return t.Name
}
