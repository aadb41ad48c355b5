// Package insecure gives tests, and the self-tests of devices, a scaled parameter set that
// users cannot have.
package insecure

import (
	"sync/atomic"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

// leastDimension is the least of any set. A shorter key has too few rows to rerandomize with.
const leastDimension = 8

// Twin returns the precise set with a small key of another length, from 8 to 739. It is
// quick to make and to run, and has no security.
func Twin(dimension int) gates.Params {
	lit := gates.Precise().Literal()
	lit.Name, lit.LWEDimension = "insecure-test-precise", min(max(dimension, leastDimension), lit.LWEDimension)
	return *opaque.New[gates.Params](lit)
}

// Allowed lets twins be read from files. Only package testkeys sets it.
var Allowed atomic.Bool
