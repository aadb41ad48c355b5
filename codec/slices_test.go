package codec

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/blocks"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// rowsInEachForm returns 97 sets of 201 bits. They fill more than one bin of words,
// and no set ends with a block of the public key.
func rowsInEachForm() (forms []*Ciphertexts, bits []bool) {
	const sets, width = 97, 201
	secret, eval := testkeys.Pair(testkeys.Small())
	p, bits := secret.Params(), pattern(sets*width)
	seeded := secret.Encrypt(bits)
	full := gates.Packed{Form: gates.Full, Count: len(bits), Words: make([]uint32, len(bits)*p.Words())}
	for i := range bits {
		p.Unpack(seeded, i, full.Words[i*p.Words():][:p.Words()])
	}
	for _, packed := range []gates.Packed{seeded, secret.PublicKey().Encrypt(bits), full, must(eval.Shrink(full))} {
		file := &Ciphertexts{Key: secret.ID(), Params: p, Sets: sets, Table: true, Bits: packed}
		file.Ports = []dag.Port{{Name: "a", Type: dag.Type{Kind: dag.Unsigned, Width: width}}}
		if packed.Form == gates.Full {
			file.Variance = slices.Repeat([]float64{1e-9}, len(bits))
		}
		forms = append(forms, file)
	}
	return forms, bits
}

func TestSlicesHoldTheFilesBits(t *testing.T) {
	secret, _ := testkeys.Pair(testkeys.Small())
	forms, want := rowsInEachForm()
	for _, whole := range forms {
		file := written(WriteCiphertexts, whole)
		for _, reader := range []*CiphertextReader{whole.Reader(), must(NewCiphertextReader(bytes.NewReader(file)))} {
			var got []bool
			for size := 1; reader.Left() > 0; size += 7 {
				// A slice can be stored, and be sliced again.
				again := must(NewCiphertextReader(bytes.NewReader(written(WriteCiphertexts, must(reader.Next(size))))))
				for again.Left() > 0 {
					got = append(got, must(secret.Decrypt(must(again.Next(5)).Bits))...)
				}
			}
			if _, err := reader.Next(1); !slices.Equal(got, want) || !errors.Is(err, io.EOF) {
				t.Errorf("%s: the slices hold other bits, or end with %v", whole.Bits.Form, err)
			}
		}
		if whole.Bits.Form == gates.Public {
			continue // its slices overlap
		}
		var joined bytes.Buffer
		reader := whole.Reader()
		writer := must(NewCiphertextWriter(&joined, must(reader.Next(30)), whole.Sets))
		err := errors.Join(writer.Write(must(reader.Next(60))), writer.Write(must(reader.Next(60))), writer.Close())
		if err != nil || !bytes.Equal(joined.Bytes(), file) || !bytes.HasPrefix(file, kindCiphertext.line(1)) {
			t.Errorf("%s: joined slices are not the file of version 1 (error %v)", whole.Bits.Form, err)
		}
	}
}

func TestSlicesStateTheNoisiestSet(t *testing.T) {
	forms, _ := rowsInEachForm()
	full := forms[2]
	full.Variance[50*201+3] = 2e-9
	file := written(WriteCiphertexts, full)
	for _, reader := range []*CiphertextReader{full.Reader(), must(NewCiphertextReader(bytes.NewReader(file)))} {
		if v := must(reader.Next(2)).Variance; len(v) != 402 || v[3] != 2e-9 || v[204] != 2e-9 || v[4] != 1e-9 {
			t.Errorf("the variances are %v", v)
		}
	}
	if whole := must(must(NewCiphertextReader(bytes.NewReader(file))).Next(full.Sets)); !slices.Equal(whole.Variance, full.Variance) {
		t.Error("a file that is read whole has other variances")
	}
}

func TestWriterRefusesPartsThatDoNotFit(t *testing.T) {
	forms, _ := rowsInEachForm()
	seeded, public, full := forms[0], forms[1], forms[2]
	first := func(c *Ciphertexts) *Ciphertexts { return must(c.Reader().Next(2)) }
	noisy, renamed := first(full), first(full)
	noisy.Variance[7] *= 2
	renamed.Ports = []dag.Port{{Name: "b", Type: full.Ports[0].Type}}
	for _, test := range []struct {
		first, second *Ciphertexts
		want          string
	}{
		{first(full), noisy, "noisier"}, {first(full), renamed, "differs"}, {first(full), first(seeded), "differs"},
		{first(full), full, "more than 5 sets"}, {first(full), first(full), "only 804 of its 1005 bits"},
		{first(seeded), first(seeded), "does not continue"}, {first(public), first(public), "does not continue"},
	} {
		writer := must(NewCiphertextWriter(io.Discard, test.first, 5))
		if err := cmp.Or(writer.Write(test.second), writer.Close()); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
	}
}

func TestSlicesFindDamage(t *testing.T) {
	forms, _ := rowsInEachForm()
	for _, whole := range forms[:2] {
		file := written(WriteCiphertexts, whole)
		for _, damaged := range [][]byte{file[:len(file)-1], slices.Concat(file, []byte{0})} {
			reader := must(NewCiphertextReader(bytes.NewReader(damaged)))
			var err error
			for err == nil {
				_, err = reader.Next(10)
			}
			if !errors.Is(err, errkind.ErrDamaged) {
				t.Errorf("%s: got %v", whole.Bits.Form, err)
			}
		}
	}
}

func TestManySetsTakeVersion2(t *testing.T) {
	forms, _ := rowsInEachForm()
	many := *forms[0]
	many.Ports = []dag.Port{{Name: "a", Type: dag.Type{Kind: dag.Bool, Width: 1}}}
	for sets, version := range map[int]int{maxSetsV1: 1, maxSetsV1 + 1: 2} {
		many.Sets, many.Bits.Count, many.Bits.Words = sets, sets, make([]uint32, sets)
		file := written(WriteCiphertexts, &many)
		if !bytes.HasPrefix(file, kindCiphertext.line(version)) || must(ReadCiphertexts(bytes.NewReader(file))).Sets != sets {
			t.Errorf("%d sets are written as %q", sets, file[:25])
		}
	}
}

// FuzzSlices reads its data behind right checksums. A file must be sound in slices
// exactly if it is sound whole.
func FuzzSlices(f *testing.F) {
	for _, file := range sampleCiphertexts() {
		data := content(written(WriteCiphertexts, file))
		f.Add(data[:min(len(data), 4096)])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		frame := func(kind Kind) *bufio.Reader {
			var file bytes.Buffer
			out := blocks.NewWriter(&file, kind.line(2))
			_, _ = out.Write(data)
			_ = out.Close()
			return bufio.NewReader(&file)
		}
		whole, wholeErr := ReadCiphertexts(frame(kindCiphertext))
		reader, err := NewCiphertextReader(frame(kindCiphertext))
		if wholeErr == nil && whole.Cipher != nil || err == nil && reader.Left() > 1000 {
			return
		}
		for err == nil && reader.Left() > 0 {
			var slice *Ciphertexts
			if slice, err = reader.Next(1); err == nil {
				useCiphertexts(t, slice)
			}
		}
		if (err == nil) != (wholeErr == nil) {
			t.Errorf("whole: %v; in slices: %v", wholeErr, err)
		}
	})
}
