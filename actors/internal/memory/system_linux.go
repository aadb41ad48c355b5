package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// keysAreMapped says that expanded keys lie outside Go's heap.
const keysAreMapped = true

func residentMemory() int64 {
	statm, _ := os.ReadFile("/proc/self/statm")
	if fields := strings.Fields(string(statm)); len(fields) > 1 {
		if pages, err := strconv.ParseInt(fields[1], 10, 64); err == nil {
			return pages * int64(os.Getpagesize())
		}
	}
	return heapMemory()
}

func machineMemory() int64 {
	limit := cgroupMemory(os.DirFS("/"))
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) == nil {
		limit = min(limit, int64(info.Totalram)*int64(info.Unit))
	}
	return limit
}

// cgroupMemory returns the lowest limit of the process's cgroup and its ancestors. Past
// memory.high a process is not killed, but it is slowed to a crawl.
func cgroupMemory(root fs.FS) int64 {
	limit := int64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		files := []string{"memory.max", "memory.high"}
		if fields[1] == "memory" { // version 1
			files = []string{"memory.limit_in_bytes"}
		}
		for group := path.Join("/", fields[2]); ; group = path.Dir(group) {
			for _, file := range files {
				data, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", fields[1], group, file))
				if bytes, err := strconv.ParseInt(strings.TrimSpace(string(data)), 10, 64); err == nil {
					limit = min(limit, bytes)
				}
			}
			if group == "/" {
				break
			}
		}
	}
	return limit
}
