package arctyrex

import "github.com/arctyrex/arctyrex/client"

// PreciseParams returns the set on which sums, products, branches and secret indices need far
// fewer bootstraps. It is as secure and as reliable as the default, and has a larger key.
func PreciseParams() Params { return client.PreciseParams() }
