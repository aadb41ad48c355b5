package codec

import (
	"slices"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// latestVersion is the highest version of the file formats that this release reads.
const latestVersion = 2

// lowestVersion returns the first version that can hold a file with this parameter
// set and these ports. Writers use it, so that older releases open all that they can.
func lowestVersion(p gates.Params, ports ...[]dag.Port) int {
	if p.Scaled() {
		return scaledVersion
	}
	if slices.ContainsFunc(ports, hasDecimals) {
		return decimalsVersion
	}
	return 1
}
