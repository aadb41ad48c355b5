package graph

type Op uint8

const (
	OpConstant   Op = iota
	OpBits          // Graph.bitLists[n]
	OpExtract       // a, from bit n up
	OpConcat        // a below b
	OpSignExtend    // a
	OpNot           // a
	OpAnd           // a and b, like all down to OpStickyShr
	OpOr
	OpXor
	OpAdd
	OpSub
	OpMul
	OpDiv // unsigned
	OpRem // unsigned
	OpEqual
	OpULess
	OpSLess
	OpShl
	OpLShr
	OpAShr
	OpStickyShr     // OpLShr that ORs the lost bits into the lowest
	OpRotate        // to the left
	OpNormalise     // a moved up until its top bit is set, but by at most b
	OpNormalShift   // how far OpNormalise moves
	OpPopcount      // a
	OpLeadingZeros  // a
	OpTrailingZeros // a
	OpSelect        // c ? a : b
	OpIndex         // Graph.lists[n][a]
	OpOneHot        // Graph.lists[n] holds the selectors, then the values
)

// An Expr is what identifies a node.
type Expr struct {
	A, B, C Value
	N       int32
	Width   uint8
	Op      Op
}

// Compares reports whether e is a comparison of x and y, in either order.
func (e *Expr) Compares(x, y Value) bool {
	return e.Op >= OpEqual && e.Op <= OpSLess && (e.A == x && e.B == y || e.A == y && e.B == x)
}
