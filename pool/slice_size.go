package pool

import "github.com/arctyrex/arctyrex/pool/internal/store"

// A client does not know how many workers there are or will be, so it sizes slices by guided
// self-scheduling: each takes a fixed share of the rows that are left. The first are large,
// which keeps the overhead low, and the last are small, so that all workers end together.
// For example, 100,000 rows of 100 bootstraps in 10 waves give slices of 164 rows, the
// most allowed, until about 42,000 are left, and then ever smaller ones, down to 3 rows.
const (
	sharesOfRest = 256

	// A slice has at most this many bootstraps, about half a minute on one thread,
	mostBootstraps = 1 << 14
	// and at most this many bytes of full ciphertexts, unless one row has more.
	mostBytes = 32 << 20

	// A slice has at least this many bootstraps, so that fetching it costs little beside them,
	fewestBootstraps = 512
	// and this many in an average wave, which is a full batch for a thread.
	fewestPerWave = 32
	// But a small job is still cut into this many slices,
	fewestSlices = 8
	// unless that leaves them with fewer bootstraps than this.
	smallestSlice = 128

	// In the last eighth of a job, slices of the least size are halved again, since an idle
	// worker then costs more than a batch that is not full.
	tailShare = 8
)

// A rowCost is what one row of a job takes.
type rowCost struct{ bootstraps, depth, bytes int }

// sliceSizes returns the number of rows in each slice.
func sliceSizes(rows int, cost rowCost, fixed int) []int {
	most := max(1, mostBytes/max(1, cost.bytes))
	least := most
	if cost.bootstraps > 0 {
		rowsFor := func(bootstraps int) int { return divideUp(bootstraps, cost.bootstraps) }
		most = min(most, rowsFor(mostBootstraps))
		least = min(most, rowsFor(max(fewestBootstraps, fewestPerWave*cost.depth)), max(rows/fewestSlices, rowsFor(smallestSlice)))
	}
	if fixed > 0 {
		least, most = fixed, fixed
	}
	var sizes []int
	for left := rows; left > 0; left -= sizes[len(sizes)-1] {
		size := max(least, min(most, divideUp(left, sharesOfRest)))
		if size == least && least < most && left <= rows/tailShare {
			size = divideUp(least, 2)
		}
		sizes = append(sizes, min(left, max(size, divideUp(rows, store.MaxSlices))))
	}
	return sizes
}

func divideUp(a, b int) int { return (a-1)/b + 1 }
