package arctyrex

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"testing"

	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// These rows fill more than one slice of each of the three steps.
func TestRowsStreamFromValuesToResults(t *testing.T) {
	const rows = 6000
	p := newParty(t, testkeys.Small())
	checked := p.compile("#include <assert.h>\nuint8_t f(uint8_t x, _Bool bad) { assert(!bad); return x; }")
	table := func(bad int) (*Values, string) {
		in, out := []byte("id,x,bad\n"), []byte("id,return\n")
		for i := 1; i <= rows; i++ {
			in, out = fmt.Appendf(in, "r%d,%d,%t\n", i, i%251, i == bad), fmt.Appendf(out, "r%d,%d\n", i, i%251)
		}
		return must(must(ReadValues("table", bytes.NewReader(in))).Withhold("id")), string(out)
	}
	type encryptRows = func(context.Context, io.Writer, *Circuit, *Values, EncryptRowsOptions) error
	pass := func(encrypt encryptRows, v *Values, shrink bool) (string, error) {
		var inputs, results, printed bytes.Buffer
		if err := encrypt(t.Context(), &inputs, checked, v, EncryptRowsOptions{}); err != nil {
			t.Fatal(err)
		}
		job := Job{Circuit: checked, Key: p.key, Inputs: []Input{{Reader: must(NewCiphertextReader(&inputs))}}, Shrink: shrink}
		if err := p.engine.EvalRows(t.Context(), &results, job); err != nil {
			t.Fatal(err)
		}
		wantError(t, p.engine.EvalRows(t.Context(), io.Discard, job), "already been used")
		if info := must(Inspect(bytes.NewReader(results.Bytes()))); info.Version != 1 || info.Ciphertext.Sets != rows {
			t.Errorf("the results are %+v, %+v", info, info.Ciphertext)
		}
		err := p.secret.DecryptRows(t.Context(), &printed, must(NewCiphertextReader(&results)), DecryptRowsOptions{Format: Format{CSV: true}, Keep: v})
		return printed.String(), err
	}
	v, want := table(0)
	if got, err := pass(p.secret.PublicKey().EncryptRows, v, false); got != want || err != nil {
		t.Errorf("under the public key: got %.50q and error %v", got, err)
	}
	if got, err := pass(p.secret.EncryptRows, v, true); got != want || err != nil {
		t.Errorf("under the secret key: got %.50q and error %v", got, err)
	}
	v, _ = table(5555)
	_, err := pass(p.secret.EncryptRows, v, true)
	if failed, ok := errors.AsType[*CheckError](err); !ok || failed.Set != 5555 {
		t.Errorf("got %v, want set 5555 to fail", err)
	}
}

func TestRowsOfEachInputMustAgree(t *testing.T) {
	p := newParty(t, testkeys.Small())
	add := p.compile(adder)
	job := Job{Circuit: add, Key: p.key, Inputs: []Input{{Ciphertext: p.encrypt(add, "a\n1\n2")}, {Ciphertext: p.encrypt(add, "b\n1\n2\n3")}}}
	wantError(t, p.engine.EvalRows(t.Context(), io.Discard, job), "ciphertext 2: it has 3 input sets")
	reader := must(NewCiphertextReader(bytes.NewReader(must(job.Inputs[0].Ciphertext.MarshalBinary()))))
	job.Inputs = []Input{{Reader: reader}, {Reader: reader}}
	wantError(t, p.engine.EvalRows(t.Context(), io.Discard, job), "also another input's")
}
