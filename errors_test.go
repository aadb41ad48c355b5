package arctyrex

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func TestErrorsCanBeToldApart(t *testing.T) {
	p := newParty(t, testkeys.Small())
	add := p.compile(adder)
	inputs := p.encrypt(add, `{"a": 1, "b": 2}`)
	otherSecret, otherKey := GenerateKeys(p.key.Params())
	file := must(inputs.MarshalBinary())
	read := func(data []byte) error { return failure(ReadCiphertext(bytes.NewReader(data))) }
	kinds := []error{ErrWrongKey, ErrDamaged, ErrWrongFile, ErrBadValue, ErrOutOfMemory, ErrClosed}
	job := Job{Circuit: add, Key: p.key, Inputs: []Input{{Ciphertext: inputs}}}
	tight, closed := job, must(NewEngine(Config{}))
	tight.MaxMemory = 1 << 20
	closed.Close()
	for _, test := range []struct{ got, want error }{
		{failure(otherSecret.Decrypt(inputs)), ErrWrongKey},
		{failure(p.engine.Eval(t.Context(), Job{Circuit: add, Key: otherKey, Inputs: []Input{{Ciphertext: inputs}}})), ErrWrongKey},
		{failure(ParseValues("values", []byte("{"))), ErrBadValue},
		{failure(add.Simulate(values(`{"a": -1, "b": 0}`))), ErrBadValue},
		{failure(p.secret.Encrypt(add, must(ValuesOf(map[string]int{"a": 1})), EncryptOptions{})), ErrBadValue},
		{failure(p.engine.Eval(t.Context(), tight)), ErrOutOfMemory},
		{failure(closed.Eval(t.Context(), job)), ErrClosed},
		{read(nil), ErrDamaged},
		{read(file[:100]), ErrDamaged},
		{read(slices.Concat(file[:100], []byte{^file[100]}, file[101:])), ErrDamaged},
		{read(slices.Concat(file, file)), ErrDamaged},
		{read(must(add.MarshalBinary())), ErrWrongFile},
		{read(bytes.Replace(file, []byte("v1"), []byte("v9"), 1)), ErrWrongFile},
		{failure(ReadCiphertext(io.MultiReader(bytes.NewReader(file[:100]), iotest.ErrReader(os.ErrDeadlineExceeded)))), os.ErrDeadlineExceeded},
	} {
		for _, kind := range append(kinds, test.want) {
			if errors.Is(test.got, kind) != (kind == test.want) { //nolint:errorlint // these are the sentinels themselves
				t.Errorf("%q should be of the kind %q alone, and fails on %q", test.got, test.want, kind)
			}
		}
	}
}

func TestCompileErrorsHaveAPosition(t *testing.T) {
	for source, want := range map[string]CompileError{
		"int f(int a) {\n  return b;\n}":                           {File: "source", Line: 2, Column: 10},
		".model m\n.inputs a\n.outputs y\n.names a y\n2 1\n.end\n": {File: "source", Line: 5},
		"int x;": {File: "source"},
	} {
		_, err := Compile(t.Context(), "source", []byte(source), CompileOptions{})
		got, ok := errors.AsType[*CompileError](err)
		if !ok || got.File != want.File || got.Line != want.Line || got.Column != want.Column {
			t.Errorf("%q gives %v, as %#v", source, err, got)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Compile(ctx, "f.c", []byte("int f(int a) { return a; }"), CompileOptions{}); !errors.Is(err, context.Canceled) || errors.As(err, new(*CompileError)) {
		t.Errorf("a cancelled compilation gives %#v", err)
	}
}
