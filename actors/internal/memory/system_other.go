//go:build !linux

package memory

const keysAreMapped = false

// assumedMemory stands in where the system does not say.
const assumedMemory = 8 << 30

func residentMemory() int64 { return heapMemory() }

func machineMemory() int64 {
	if bytes := physicalMemory(); bytes > 0 {
		return int64(bytes)
	}
	return assumedMemory
}
