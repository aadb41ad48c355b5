// Package selection builds circuits that choose: multiplexers (mux.go), decoders and
// tables (decoder.go), and barrel shifters (shifter.go).
package selection

import "github.com/arctyrex/arctyrex/dag/word/internal/bitvec"

// A Builder makes decoders, selectors and shifters.
type Builder struct{ bitvec.Builder }
