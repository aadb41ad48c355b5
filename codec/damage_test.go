package codec

import (
	"bytes"
	"errors"
	"io"
	"math"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/blocks"
	"github.com/arctyrex/arctyrex/internal/fields"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func onlyError[T any](read func(io.Reader) (T, error)) func(io.Reader) error {
	return func(r io.Reader) error {
		_, err := read(r)
		return err
	}
}

var readers = map[Kind]func(io.Reader) error{
	kindSecretKey: onlyError(ReadSecretKey), kindEvalKey: onlyError(ReadEvalKey), kindPublicKey: onlyError(ReadPublicKey),
	kindCircuit: onlyError(ReadCircuit), kindCiphertext: onlyError(ReadCiphertexts),
	kindCheckpoint: onlyError(func(r io.Reader) (*Checkpoint, error) { return ReadCheckpoint(r, nil) }),
}

func wantRefusal(t *testing.T, kind Kind, file []byte, want *regexp.Regexp, how ...any) {
	t.Helper()
	if err := readers[kind](bytes.NewReader(file)); err == nil || !want.MatchString(err.Error()) {
		t.Fatalf("%s %v: got %v, want %s", kind, how, err, want)
	}
}

// places lists every offset of a file of one block, and of a longer one those
// near its ends and its blocks' seams, with a sample of the rest.
func places(file []byte) (offsets []int) {
	const block = 5 + 1<<16 + 34
	line := bytes.IndexByte(file, '\n') + 1
	for at := range file {
		if len(file) < block || (at-line+block+40)%block < 140 || at > len(file)-40 || at%1009 == 0 {
			offsets = append(offsets, at)
		}
	}
	return offsets
}

func TestDamageIsNamed(t *testing.T) {
	var (
		damaged  = regexp.MustCompile(`^the file is (cut short or )?damaged`)
		badLine  = regexp.MustCompile(`damaged|^this is an? [a-z ]+, not |use a newer release`)
		cutShort = regexp.MustCompile(`^the file is (cut short|empty)`)
	)
	for name, file := range goldenFiles() {
		kind, _, _ := Sniff(file)
		if testing.Short() && len(file) > 500 {
			continue
		}
		for _, at := range places(file) {
			want := damaged
			if at < len(kind.line(1)) {
				want = badLine
			}
			for _, flip := range []byte{0x01, 0x02, 0x80} {
				file[at] ^= flip
				wantRefusal(t, kind, file, want, name, "flipped at", at)
				file[at] ^= flip
			}
			wantRefusal(t, kind, file[:at], cutShort, name, "cut at", at)
		}
		for _, tail := range []string{"\n", "\x00", string(file), string(file[len(kind.line(1)):])} {
			wantRefusal(t, kind, slices.Concat(file, []byte(tail)), regexp.MustCompile(`damaged: more follows its end`), name)
		}
	}
}

func TestBlocksCannotBeMoved(t *testing.T) {
	const block = 5 + 1<<16 + 34
	file := checkpointFile(1537, 50)
	at := len(kindCheckpoint.line(1)) + block
	first, second, rest := file[at:][:block], file[at+block:][:block], file[at+2*block:]
	for _, moved := range [][]byte{slices.Concat(second, first), slices.Concat(first, first), first} {
		wantRefusal(t, kindCheckpoint, slices.Concat(file[:at], moved, rest), regexp.MustCompile(`checksum of bytes \d+ to \d+ is wrong`))
	}
}

func TestOtherFilesAreNamed(t *testing.T) {
	for _, file := range goldenFiles() {
		kind, _, _ := Sniff(file)
		for other := range readers {
			if other != kind {
				wantRefusal(t, other, file, regexp.MustCompile("^this is an? "+string(kind)+", not an? "+string(other)+"$"))
			}
		}
	}
	file := string(goldenFiles()["circuit"])
	for changed, want := range map[string]string{
		strings.Replace(file, " v1\n", " v12\n", 1):                "format version 12, and this release reads up to version 2",
		strings.Replace(file, "circuit", "index", 1):               "this is an index, not a circuit",
		strings.ReplaceAll(file, "\n", "\r\n"):                     "converted as if it were text",
		"\ufeff" + file:                                            "converted as if it were text",
		"\xff\xfe" + strings.Join(strings.Split(file, ""), "\x00"): "converted as if it were text",
		`{"x": 1}`:      "this is not an ArctyrEX circuit",
		"arctyrex circ": "cut short",
		string(framed(kindCircuit, append(content([]byte(file)), 0))): "longer than its content",
	} {
		wantRefusal(t, kindCircuit, []byte(changed), regexp.MustCompile(want))
	}
}

type fullDisk struct{ room int }

var errDisk = errors.New("the disk failed")

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errDisk
	}
	return len(p), nil
}

func TestDiskErrorsPassThrough(t *testing.T) {
	file := goldenFiles()["eval-key"]
	key := must(ReadEvalKey(iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(file)))))
	for _, size := range []int{0, 100, len(file) - 1, len(file)} {
		if _, err := ReadEvalKey(io.MultiReader(bytes.NewReader(file[:size]), iotest.ErrReader(errDisk))); !errors.Is(err, errDisk) {
			t.Errorf("reading %d bytes: %v", size, err)
		}
		if err := WriteEvalKey(&fullDisk{size}, key); errors.Is(err, errDisk) != (size < len(file)) {
			t.Errorf("writing %d bytes: %v", size, err)
		}
	}
}

// framed puts any content behind right checksums.
func framed(kind Kind, content []byte) []byte { return framedAs(kind, 1, content) }

func framedAs(kind Kind, version int, content []byte) []byte {
	var file bytes.Buffer
	w := blocks.NewWriter(&file, kind.line(version))
	must(w.Write(content))
	err := w.Close()
	return must(file.Bytes(), err)
}

func content(file []byte) []byte {
	kind, version, _ := Sniff(file)
	data, _ := io.ReadAll(blocks.NewReader(bytes.NewReader(file[len(kind.line(version)):]), kind.line(version))) // it ends in an error
	return data
}

// forged writes whatever the parts say: raw msgpack for a string, else a value.
func forged(kind Kind, parts ...any) []byte {
	var data bytes.Buffer
	s := fields.Writer(&data)
	for _, part := range parts {
		switch part := part.(type) {
		case string:
			data.WriteString(part)
		case int:
			fields.Int(s, "", &part, 0, 0)
		case bool:
			s.Bool(&part)
		case float64:
			s.Float("", &part)
		case []byte:
			s.Fixed("", part)
		case gates.Params:
			passParams(s, &part)
		case *dag.Circuit:
			passCircuit(s, part)
		}
	}
	return framed(kind, data.Bytes())
}

func TestInconsistentFilesAreRefused(t *testing.T) {
	const name, huge = "\xa1x", "\xc6\x0f\xff\xff\xff"
	p, id := testkeys.Small(), make([]byte, 16)
	circuit := func(change func(*dag.Circuit)) []byte {
		c := sampleCircuit()
		change(c)
		return forged(kindCircuit, c)
	}
	// These have one port of one bit.
	bit := func(rest ...any) []byte {
		return forged(kindCiphertext, append([]any{p, id, 1, name, false, 0, 1}, rest...)...)
	}
	for want, file := range map[string][]byte{
		"gate 0 .*":                           circuit(func(c *dag.Circuit) { c.Gates[0].Terms[0].Weight = 101 }),
		"unknown opcode 200":                  circuit(func(c *dag.Circuit) { c.Gates[0].Op = 200 }),
		"back to an operand is 0":             circuit(func(c *dag.Circuit) { c.Gates[0].Terms[0].Wire = 54 }),
		"has 2 results":                       circuit(func(c *dag.Circuit) { c.Results = c.Results[:2] }),
		"wire 57, which does not exist":       circuit(func(c *dag.Circuit) { c.Results[0] = 57 }),
		"two inputs are named":                circuit(func(c *dag.Circuit) { c.Inputs[1].Name = "n" }),
		"more than 256 levels":                forged(kindCircuit, p, name, 1, name, false, strings.Repeat("\x05\x01", 1<<20)),
		"number of gates is 2147483648":       forged(kindCircuit, p, name, 0, 0, 0, 1<<31),
		"differs from the built-in":           framed(kindCircuit, bytes.Replace(content(forged(kindCircuit, p)), []byte("\xadinsecure-test"), []byte("\xa7default"), 1)),
		"lacks a name":                        framed(kindCircuit, bytes.Replace(content(forged(kindCircuit, p)), []byte("\xadinsecure-test"), []byte("\xa0"), 1)),
		"secret key has 3 bytes":              forged(kindSecretKey, p, id, []byte{0, 1, 0}),
		"other than 0 and 1":                  forged(kindSecretKey, p, id, bytes.Repeat([]byte{2}, 16+256)),
		"identity is 15":                      forged(kindPublicKey, p, id[1:]),
		"has an unused port":                  forged(kindCiphertext, p, id, 1, name, true, 0, 1, 0, 1, false, 0, false),
		"no scalar has kind 0 and 2 bits":     forged(kindCiphertext, p, id, 1, name, false, 0, 2, 0, 1, false, 0, false),
		"it has 536870912 bits":               forged(kindCiphertext, p, id, 1, name, false, 1, 1<<28, 0, 2, false, 0, false),
		"number of sets is 0":                 bit(0, 0),
		"the form is 4":                       bit(0, 1, false, 4),
		"an input, yet has checks":            bit(1, name, 1, false, 0, false),
		"a result, yet is under a block":      bit(0, 1, false, 1, true),
		"encrypted bits is 1, .* from 3 to 3": bit(0, 3, false, 0, false, 1),
		`its cipher is "x"`:                   bit(0, 1, false, 0, true, name),
		"cipher's data is 0":                  bit(0, 1, false, 0, true, "\xa5simon", id[:8], id[:0]),
		"from 128 to 128":                     bit(0, 1, false, 0, true, "\xa5simon", id[:8], id[:1], 1),
		"0 variances for 1 bits":              bit(0, 1, false, 1, false, 1, 0),
		"variance of bit 0 is -1":             bit(0, 1, false, 1, false, 1, 1, -1.0),
		"a variance is NaN":                   bit(0, 1, false, 1, false, 1, 1, math.NaN()),
		"ciphertexts is 16, .* 1028":          bit(0, 1, false, 1, false, 1, 1, 0.0, id),
		"length of a ciphertext is 0":         forged(kindCheckpoint, id, make([]byte, 32), id, 0),
	} {
		kind, _, _ := Sniff(file)
		wantRefusal(t, kind, file, regexp.MustCompile("^the "+string(kind)+" is not valid: .*"+want))
	}

	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for i, file := range [][]byte{
		forged(kindEvalKey, p, id, huge),
		forged(kindCheckpoint, id, make([]byte, 32), huge),
		forged(kindCheckpoint, id, make([]byte, 32), id, maxWords, math.MaxInt32),
		forged(kindCircuit, p, name, maxTypes, name, false, strings.Repeat("\x06\xce\x00\x10\x00\x00"+name, 200)),
		forged(kindCircuit, p, name, 1, name, false, 1, 1<<28, 0, 0, maxGates, 5, 0, maxTerms),
		forged(kindCircuit, p, name, 0, 0, 0, 0, maxResults, 0),
		forged(kindCiphertext, p, id, 1, name, false, 1, 1<<28, 0, 1, false, 1, false, 1<<28, 1<<28, 0.0),
		forged(kindCiphertext, p, id, 1, name, false, 1, 1<<28, 0, 1, false, 3, false, 1<<28, make([]byte, 1<<16)),
	} {
		kind, _, _ := Sniff(file)
		wantRefusal(t, kind, file, regexp.MustCompile("cut short"), i)
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 8<<20 {
		t.Errorf("claimed lengths cost %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func TestWhatCannotBeReadIsNotWritten(t *testing.T) {
	long, short := sampleCircuit(), *sampleCiphertexts()["full"]
	long.Name, short.Bits.Words = strings.Repeat("n", maxText+1), short.Bits.Words[1:]
	if WriteCircuit(io.Discard, long) == nil || WriteCiphertexts(io.Discard, &short) == nil {
		t.Error("a file was written that no reader takes")
	}
	before := CircuitDigest(long)
	if long.Results[2]--; CircuitDigest(long) == before {
		t.Error("the digest stops at a limit of the file format")
	}
}
