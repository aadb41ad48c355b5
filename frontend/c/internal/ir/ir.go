// Package ir is a checked C program: names are resolved, every expression has
// a type, and every conversion and memory access is spelled out.
package ir

import (
	"cmp"

	"github.com/arctyrex/arctyrex/frontend/c/internal/diag"
)

// A File is a translation unit.
type File struct {
	Functions []*Function // that it defines, in order
	Declared  []*Function // those and all others
	Globals   []*Variable // that other files can name
}

// A Symbol is what functions and variables have in common.
type Symbol struct {
	Name    string
	Pos     diag.Pos
	Type    *Type
	Defined bool
	// What the body or the initialiser names, of things that outlive a call.
	Functions []*Function
	Statics   []*Variable
}

// A Variable is an object with a name, or a literal or temporary without one.
type Variable struct {
	Symbol
	Static   bool
	Register bool  // so it has no address
	Late     bool  // gets its storage where it is declared, not where its block begins
	Slot     int   // in its function's frame, unless Static
	Init     *Init // when Static
	Order    int   // of Init, among those of the program

	Definition *Variable // in another file, once linked
}

// Resolved returns the variable that v stands for.
func (v *Variable) Resolved() *Variable { return cmp.Or(v.Definition, v) }

// A Function is a function, with a Body if it is Defined.
type Function struct {
	Symbol
	Static bool
	Params []Param
	Body   *Stmt
	Slots  int
	Bound  int  // on nested calls of itself; 0 for none
	Inline bool // so other files may define it too
	Top    bool // marked by #pragma hls_top

	Definition *Function  // in another file, once linked
	Decimals   []Decimals // of its ports, if it is the top function
}

// Resolved returns the function that f stands for.
func (f *Function) Resolved() *Function { return cmp.Or(f.Definition, f) }

// A Param is a parameter of a function definition.
type Param struct {
	*Variable
	Declared *Type   // before an array became a pointer
	Lengths  []*Stmt // set the variable lengths in Declared
}

// An Init gives an object its first value: zero, then each part in turn.
type Init struct{ Parts []Part }

// A Part is a value at an offset. Without a Value it is Size bytes: Text, then zeros.
type Part struct {
	Offset int64
	Field  *Field // when a bit-field
	Value  *Expr
	Text   []byte
	Size   int64
}

// An Op is the operation of an expression.
type Op uint8

// The operations. The operands of arithmetic have one type, except in shifts.
const (
	Const       Op = iota // the bits in Value; for a pointer, null
	Address               // of Var, after running Init if there is one
	FuncAddress           // of Func
	Load                  // from the pointer X, or the bit-field Field there
	Store                 // Y to where the Load X reads
	Update                // the same, where Y combines Old with Operand, which is Z
	Old
	Operand
	Member  // the pointer X, moved by Value bytes
	Confine // the pointer X, kept within the array that it points to
	Advance // the pointer X, moved by Y elements
	Distance
	SizeOf // the variable type Of
	Convert
	Neg
	Not
	Add
	Sub
	Mul
	Div
	Rem
	And
	Or
	Xor
	Shl
	Shr
	Equal // like Less and LessEqual, gives a Bool
	Less
	LessEqual
	Greater
	GreaterEqual
	AndThen
	OrElse
	Choose      // X ? Y : Z
	Comma       // Args in turn
	Call        // X with Args
	Statements  // the block Body, and within it X if there is one
	Unsupported // valid C that no circuit can hold, for the reason in Why
)

// An Expr is an expression.
type Expr struct {
	Op      Op
	Postfix bool // an Update that gives the old value
	Fixed   bool // a constant expression of numbers
	InRow   bool // a pointer that a Confine keeps within a row of a nested array
	Type    *Type
	Pos     diag.Pos
	X, Y, Z *Expr
	Value   uint64
	Var     *Variable
	Field   *Field
	*Extra
}

// Extra holds what few expressions have, to keep a long table of constants small.
type Extra struct {
	Args []*Expr
	Func *Function
	Init *Init
	Of   *Type
	Body *Stmt
	Why  string
}

// A StmtKind is the kind of a statement.
type StmtKind uint8

// The statements.
const (
	Evaluate StmtKind = iota // X
	Block                    // Body, with Locals
	Declare                  // Var, with Init if there is one
	If                       // X, Then, Else
	Loop                     // while X (if any): Then, Step
	Repeat                   // Body, and again from each of Targets that a goto has jumped back to
	Switch                   // on X, to one of Cases in Then
	Mark                     // where jumps to Label arrive
	Jump                     // to Label: goto, break and continue
	Return                   // X, if any
)

// A Label is the target of jumps. They go forward, except to the Targets of a Repeat.
type Label struct {
	Name string
	Used bool // by a continue
}

// A Case is a range of values that a switch sends to a label.
type Case struct {
	Low, High *Expr
	Label     *Label
}

// A Stmt is a statement.
type Stmt struct {
	Kind       StmtKind
	Pos        diag.Pos
	X, Step    *Expr
	Then, Else *Stmt
	Body       []*Stmt
	Locals     []*Variable
	Var        *Variable
	Init       *Init
	Cases      []Case
	Targets    []*Label

	Label    *Label // for a Switch, where other values go
	Break    *Label
	Continue *Label

	TestLast bool // a do loop
	Bound    int  // on the turns of a loop; 0 for none
	Entered  bool // a jump from outside may arrive within it
}
