package memory

import (
	"math"
	"testing"
	"testing/fstest"
)

func TestCgroupLimits(t *testing.T) {
	for want, files := range map[int64]map[string]string{
		math.MaxInt64: {"proc/self/cgroup": "0::/\n", "sys/fs/cgroup/memory.max": "max\n"},
		1000:          {"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "5000\n", "sys/fs/cgroup/a/memory.max": "1000\n"},
		1500:          {"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "5000\n", "sys/fs/cgroup/a/memory.high": "1500\n"},
		2000:          {"proc/self/cgroup": "3:cpu:/\n2:memory:/job\n", "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "2000\n"},
	} {
		root := fstest.MapFS{}
		for name, contents := range files {
			root[name] = &fstest.MapFile{Data: []byte(contents)}
		}
		if got := cgroupMemory(root); got != want {
			t.Errorf("got %d from %v, want %d", got, files, want)
		}
	}
}
