package kernel

import (
	"sync"
	"sync/atomic"
)

// ForEach calls work for 0 to count-1, on the calling goroutine and up to threads-1 others.
func ForEach(count, threads int, work func(i int)) {
	if min(count, threads) <= 1 {
		for i := range count {
			work(i)
		}
		return
	}
	var next atomic.Int64
	run := func() {
		for i := next.Add(1) - 1; i < int64(count); i = next.Add(1) - 1 {
			work(int(i))
		}
	}
	var others sync.WaitGroup
	defer others.Wait()
	for range min(count, threads) - 1 {
		others.Go(run)
	}
	run()
}
