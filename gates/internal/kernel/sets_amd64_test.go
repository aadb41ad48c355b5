//go:build !purego

package kernel

import "testing"

// A processor with VNNI would otherwise never run the key switch of those without.
func TestAVX512WithoutVNNI(t *testing.T) {
	if sets := usableSets(); len(sets) == 0 || sets[0].name != avx512.name {
		t.Log("this processor lacks AVX-512")
		return
	}
	if err := selfTest(defaultShape, &avx512); err != nil {
		t.Error(err)
	}
}
