package main

import (
	"bytes"
	"runtime"
	"strings"
	"testing"
)

func TestReadBoundedTakesTheSizeAsAHint(t *testing.T) {
	const size = 8<<20 + 5
	want := bytes.Repeat([]byte("0123456789abc"), size/13+1)[:size]
	for _, expected := range []int64{0, size - 1, size, size + 1} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		got, err := readBounded(bytes.NewReader(want), expected)
		runtime.ReadMemStats(&after)
		if err != nil || !bytes.Equal(got, want) {
			t.Errorf("expecting %d bytes: got %d others (error %v)", expected, len(got), err)
		}
		if used := after.TotalAlloc - before.TotalAlloc; expected == size && used > size*3/2 {
			t.Errorf("reading %d bytes allocates %d", size, used)
		}
	}
	if _, err := readBounded(strings.NewReader(""), maxTextBytes+1); err == nil {
		t.Error("a file over the limit is accepted")
	}
}
