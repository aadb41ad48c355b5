package slicelog

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/internal/blocks"
	"github.com/arctyrex/arctyrex/internal/errkind"
)

// rewrite reads records up to the first error, and returns them as written again.
func rewrite(t testing.TB, log []byte) (records [][]byte, err error) {
	for r := bufio.NewReader(bytes.NewReader(log)); ; {
		record, err := Read(r)
		if err != nil {
			return records, err
		}
		var out bytes.Buffer
		if err := Write(&out, record); err != nil {
			t.Fatal(err)
		}
		records = append(records, out.Bytes())
	}
}

func golden(t testing.TB) []byte {
	log, err := os.ReadFile("../../testdata/v2/slice-log.bin")
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func TestDamageSparesEarlierRecords(t *testing.T) {
	log := golden(t)
	records, err := rewrite(t, log)
	if !errors.Is(err, io.EOF) || !bytes.Equal(slices.Concat(records...), log) {
		t.Fatalf("the log is written differently, or ends with %v", err)
	}
	start := 0
	for whole, record := range records {
		for at := start; at < start+len(record); at++ {
			flipped := slices.Clone(log)
			flipped[at] ^= 1
			if got, err := rewrite(t, flipped); len(got) != whole || !errors.Is(err, errkind.ErrDamaged) {
				t.Fatalf("a change at %d leaves %d records, and gives %v", at, len(got), err)
			}
			if got, err := rewrite(t, log[:at]); len(got) != whole || errors.Is(err, errkind.ErrDamaged) == (at == start) {
				t.Fatalf("a cut at %d leaves %d records, and gives %v", at, len(got), err)
			}
		}
		start += len(record)
	}
}

// FuzzRead reads a record's fields behind right checksums. What is read can be written.
func FuzzRead(f *testing.F) {
	f.Add(slices.Concat([]byte{0xc4, 16}, make([]byte, 16), []byte{0xc4, 32}, make([]byte, 32), []byte{1, 0, 0}), golden(f))
	f.Fuzz(func(t *testing.T, content, rest []byte) {
		var log bytes.Buffer
		out := blocks.NewWriter(&log, []byte(firstLine))
		_, _ = out.Write(content)
		_ = out.Close()
		if _, err := rewrite(t, append(log.Bytes(), rest...)); !errors.Is(err, io.EOF) && !errors.Is(err, errkind.ErrDamaged) {
			t.Error(err)
		}
	})
}
