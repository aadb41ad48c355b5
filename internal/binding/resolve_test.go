package binding

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
)

var (
	uint2 = dag.Type{Kind: dag.Unsigned, Width: 2}
	int2  = dag.Type{Kind: dag.Signed, Width: 2}
	pair  = dag.Type{Kind: dag.Array, Len: 2, Elem: &uint2}
	entry = dag.Type{Kind: dag.Struct, Fields: []dag.Field{{Name: "id", Type: int2}, {Name: "v", Type: pair}}}

	inputs = []dag.Port{{Name: "spare", Type: uint2, Unused: true}, {Name: "a", Type: uint2}, {Name: "v", Type: pair}}
	data   = File{"data.ct", []dag.Port{{Name: "v", Type: pair}, {Name: "a", Type: uint2}}}
	result = File{"out.ct", []dag.Port{{Name: "return", Type: uint2}, {Name: "e", Type: entry}}}
	other  = File{"other.ct", []dag.Port{{Name: "a", Type: uint2}}}
)

func TestResolve(t *testing.T) {
	for name, c := range map[string]struct {
		files []File
		rules []Rule
		want  []Bit
	}{
		"by name": {[]File{data}, nil, []Bit{{0, 4}, {0, 5}, {0, 0}, {0, 1}, {0, 2}, {0, 3}}},
		"an element, and the rest by name": {
			[]File{data, result}, []Rule{{"v[1]", "e.v[1]", AnyFile}},
			[]Bit{{0, 4}, {0, 5}, {0, 0}, {0, 1}, {1, 6}, {1, 7}},
		},
		"one value thrice": {
			[]File{result}, []Rule{{"a", "return", 0}, {"v[0]", "return", 0}, {"v[1]", "return", 0}, {"spare", "return", 0}},
			[]Bit{{0, 0}, {0, 1}, {0, 0}, {0, 1}, {0, 0}, {0, 1}},
		},
		"a chosen file": {
			[]File{data, other}, []Rule{{"a", "a", 1}},
			[]Bit{{1, 0}, {1, 1}, {0, 0}, {0, 1}, {0, 2}, {0, 3}},
		},
	} {
		if got, err := Resolve(inputs, c.files, c.rules); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, c := range map[string]struct {
		files []File
		rules []Rule
	}{
		"no ciphertext has v (other.ct has a)":                 {[]File{other}, nil},
		"both data.ct and other.ct have a":                     {[]File{data, other}, nil},
		"needs a, and no ciphertext was given":                 {nil, nil},
		"no input b; it has a, v":                              {[]File{data}, []Rule{{"b", "a", AnyFile}}},
		"v[0] is bound twice":                                  {[]File{data}, []Rule{{"v", "v", 0}, {"v[0]", "a", 0}}},
		"v[2]: the index must be from 0 to 1":                  {[]File{data}, []Rule{{"v[2]", "a", 0}}},
		"v[: uint2[2] has no part [":                           {[]File{data}, []Rule{{"v[", "a", 0}}},
		"out.ct: e.id is int2, but the circuit's a is uint2":   {[]File{result}, []Rule{{"a", "e.id", 0}}},
		"a is decimal(uint2, 1), but the circuit's a is uint2": {[]File{{"tenths.ct", []dag.Port{{Name: "a", Type: dag.Type{Kind: dag.Unsigned, Width: 2, Decimals: 1}}}}}, nil},
		"{id int2; v uint2[2]} has no part .name":              {[]File{result}, []Rule{{"a", "e.name", 0}}},
	} {
		if _, err := Resolve(inputs, c.files, c.rules); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// A netlist may have very many ports, and one name may be the start of another.
func TestNetlistNames(t *testing.T) {
	ports := []dag.Port{{Name: "a", Type: uint2}}
	for i := range 100_000 {
		ports = append(ports, dag.Port{Name: fmt.Sprint("a.", i), Type: uint2})
	}
	got, err := Resolve(ports, []File{other, {"rest.ct", ports[1:]}}, nil)
	if err != nil || got[1] != (Bit{0, 1}) || got[2] != (Bit{1, 0}) || got[len(got)-1] != (Bit{1, 199_999}) {
		t.Errorf("wrong origins, or %v", err)
	}
}

func TestClaimedInputsAreNotAllocated(t *testing.T) {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Resolve([]dag.Port{{Name: "a", Type: dag.Type{Kind: dag.Unsigned, Width: 1 << 24}}}, []File{other}, nil)
	if runtime.ReadMemStats(&after); err == nil || after.TotalAlloc-before.TotalAlloc > 1<<20 {
		t.Errorf("got %v after allocating %d bytes", err, after.TotalAlloc-before.TotalAlloc)
	}
}
