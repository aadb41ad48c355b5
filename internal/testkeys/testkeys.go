// Package testkeys gives tests a fast parameter set and shared keys. The product
// must not import it.
package testkeys

import (
	"sync"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/insecure"
)

// Small returns a set that has NO security, and bootstraps hundreds of times as
// fast as the default one. Its noise is tuned to the same budgets, so that circuits
// get the same refreshes and a wrong noise estimate shows in the same way.
func Small() gates.Params {
	lit := gates.Default().Literal()
	lit.Name = "insecure-test"
	lit.LWEDimension, lit.GLWEDimension, lit.PolynomialSize = 16, 1, 256
	lit.LWEStdDev, lit.GLWEStdDev = 6.25e-5, 1.305e-8
	p, err := gates.NewParams(lit)
	if err != nil {
		panic(err)
	}
	return p
}

// SmallPrecise returns a twin of the precise set that has NO security, and bootstraps
// about fifty times as fast. It is quieter, but states the same noise, so that it gets
// the same circuits.
func SmallPrecise() gates.Params { return insecure.Twin(8) }

func init() { insecure.Allowed.Store(true) }

var pairs sync.Map // from gates.Params to a function that makes the keys once

// Pair returns the same keys for a set throughout the process.
func Pair(p gates.Params) (*gates.SecretKey, *gates.EvalKey) {
	generate := func() (*gates.SecretKey, *gates.EvalKey) { return gates.GenerateKeys(p) }
	once, _ := pairs.LoadOrStore(p, sync.OnceValues(generate))
	return once.(func() (*gates.SecretKey, *gates.EvalKey))()
}
