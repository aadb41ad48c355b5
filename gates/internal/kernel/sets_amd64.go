//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// avx512VNNI differs only in its key switch, which takes half the operations.
var avx512VNNI = func() instructionSet {
	set := avx512
	set.switchTiles = set.vnniTiles
	return set
}()

func usableSets() (sets []*instructionSet) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		if sets = append(sets, &avx512); cpu.X86.HasAVX512VNNI {
			sets[0] = &avx512VNNI
		}
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, &avx2)
	}
	return sets
}
