package dag

// A Kind classifies a port's type. The values are stored in files: append only.
type Kind uint8

// The kinds of value that cross a circuit's boundary.
const (
	Bool     Kind = iota // one bit
	Unsigned             // any width
	Signed               // two's complement, any width
	Char                 // a signed byte whose arrays also read and print as text
	Float                // IEEE 754, 32 or 64 bits wide
	Array
	Struct
)

// A Type gives meaning to a port's bits. Scalars lie lowest bit first; elements
// and fields follow one another in order, without padding.
type Type struct {
	Kind   Kind
	Width  int     // of a scalar, in bits
	Len    int     // of an array
	Elem   *Type   // of an array
	Fields []Field // of a struct
	// Decimals is the number of decimal places of a Signed or Unsigned integer.
	// With 1, the integer 305 is read and printed as 30.5.
	Decimals int
}

// MaxDecimals is the most decimal places of an integer: 128 bits hold that many digits.
const MaxDecimals = 38

// A Field is a named member of a struct.
type Field struct {
	Name string
	Type Type
}

// Bits returns the number of wires that a value of the type takes.
func (t Type) Bits() int {
	switch t.Kind {
	case Array:
		return t.Len * t.Elem.Bits()
	case Struct:
		total := 0
		for _, f := range t.Fields {
			total += f.Type.Bits()
		}
		return total
	default:
		return t.Width
	}
}

// A Port is a named input or output.
type Port struct {
	Name string
	Type Type
	// Unused marks an input that the circuit never reads. It has no wires.
	Unused bool
}

// Bits returns the number of wires that the port has.
func (p Port) Bits() int {
	if p.Unused {
		return 0
	}
	return p.Type.Bits()
}

// CountBits returns the number of wires that the ports have together.
func CountBits(ports []Port) int {
	total := 0
	for _, p := range ports {
		total += p.Bits()
	}
	return total
}
