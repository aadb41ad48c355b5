// Package division builds unsigned dividers: long division in long.go, and cheaper forms
// for a constant divisor in constant.go.
package division

import (
	"github.com/arctyrex/arctyrex/dag/word/internal/bitvec"
	"github.com/arctyrex/arctyrex/dag/word/internal/sums"
)

// A Builder makes dividers.
type Builder struct{ bitvec.Builder }

func (c Builder) summer() sums.Builder { return sums.Builder(c) }
