package arctyrex

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/asynkron/protoactor-go/actor"
	"go.uber.org/goleak"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A party is a client and its server.
type party struct {
	*testing.T
	secret *SecretKey
	key    *EvalKey
	engine *Engine
}

func newParty(t *testing.T, p gates.Params) party {
	secret, key := testkeys.Pair(p)
	engine := must(NewEngine(Config{}))
	t.Cleanup(func() { engine.Close() })
	return party{t, opaque.New[SecretKey](secret), opaque.New[EvalKey](key), engine}
}

func failure(_ any, err error) error { return err }

func values(text string) *Values { return must(ParseValues("values", []byte(text))) }

func (p party) compile(source string) *Circuit {
	return must(Compile(p.Context(), "test.c", []byte("#include <stdint.h>\n"+source), CompileOptions{Params: p.key.Params()}))
}

func (p party) encrypt(c *Circuit, text string) *Ciphertext {
	return must(p.secret.Encrypt(c, values(text), EncryptOptions{Partial: true}))
}

func (p party) eval(c *Circuit, bindings []Binding, files ...*Ciphertext) (*Ciphertext, error) {
	job := Job{Circuit: c, Key: p.key, Bindings: bindings}
	for _, file := range files {
		job.Inputs = append(job.Inputs, Input{Ciphertext: stored(file, ReadCiphertext)})
	}
	return p.engine.Eval(p.Context(), job)
}

// stored passes a value through its file format.
func stored[T any](v io.WriterTo, read func(io.Reader) (T, error)) T {
	var file bytes.Buffer
	if n := must(v.WriteTo(&file)); n != int64(file.Len()) {
		panic("WriteTo miscounts")
	}
	return must(read(&file))
}

func (p party) expect(c *Ciphertext, want string) {
	p.Helper()
	if got := must(json.Marshal(must(p.secret.Decrypt(stored(c, ReadCiphertext))))); string(got) != want {
		p.Errorf("got %s, want %s", got, want)
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got error %v, want %q", err, want)
	}
}

const adder = "uint16_t add(uint16_t a, uint16_t b) { return a + b; }"

var bothFromResult = []Binding{{Input: "a", Source: "return"}, {Input: "b", Source: "return"}}

func TestTenChainedRunsStayWithinTheBound(t *testing.T) {
	params := gates.Default()
	if testing.Short() {
		params = testkeys.Small()
	}
	p := newParty(t, params)
	add := p.compile(adder)
	sum := must(p.eval(add, nil, p.encrypt(add, `{"a": 40001, "b": 4242}`)))
	for run := range 10 {
		sum = must(p.eval(add, bothFromResult, sum, sum))
		p.expect(sum, fmt.Sprintf(`{"return":%d}`, uint16(44243)<<(run+1)))
		for _, variance := range opaque.Get(sum).Variance {
			if failure := params.FailureLog2(1.0/8, variance); failure > params.Literal().FailureLog2 {
				t.Fatalf("run %d leaves a result that fails with chance 2^%.0f", run, failure)
			}
		}
	}
}

func TestDataAndModelFromTwoParties(t *testing.T) { onBothKinds(t, testDataAndModelFromTwoParties) }

func testDataAndModelFromTwoParties(t *testing.T, p party) {
	score := p.compile("int8_t score(int8_t x[2], int8_t w[2]) { return x[0] * w[0] + x[1] * w[1]; }")
	public := stored(p.secret.PublicKey(), ReadPublicKey)
	model := must(public.Encrypt(score, values(`{"w": [3, -2]}`), EncryptOptions{Partial: true}))
	rows := p.encrypt(score, "x[0],x[1]\n1,1\n5,9\n-4,0\n")
	result := must(p.eval(score, nil, rows, model))
	const want = `[{"return":1},{"return":-3},{"return":-12}]`
	p.expect(result, want)
	shrunk := must(p.key.Shrink(result))
	p.expect(shrunk, want)

	_, err := p.eval(score, nil, rows)
	wantError(t, err, "no ciphertext has w")
	_, err = p.eval(score, nil, rows, p.encrypt(score, `[{"w": [1, 1]}, {"w": [2, 2]}]`))
	wantError(t, err, "it has 2 input sets, but an earlier ciphertext has 3")
	_, err = p.eval(score, nil, shrunk)
	wantError(t, err, "shrunk")
	_, err = p.secret.Encrypt(score, values(`{"w": [3, -2]}`), EncryptOptions{})
	wantError(t, err, "x")
}

func TestFailedBoundSurvivesChaining(t *testing.T) { onBothKinds(t, testFailedBoundSurvivesChaining) }

func testFailedBoundSurvivesChaining(t *testing.T, p party) {
	length := p.compile("uint16_t length(uint8_t v) { int n = 0;\n#pragma arctyrex bound 3\nwhile (v) v >>= 1, n++; return n; }")
	add := p.compile(adder)
	chain := func(text string) *Ciphertext {
		return must(p.eval(add, bothFromResult, must(p.eval(length, nil, p.encrypt(length, text)))))
	}
	p.expect(chain(`[{"v": 7}, {"v": 2}]`), `[{"return":6},{"return":4}]`)
	_, err := p.secret.Decrypt(chain(`[{"v": 7}, {"v": 8}]`))
	if failed, ok := errors.AsType[*CheckError](err); !ok || failed.Set != 2 || !strings.Contains(failed.Message, "test.c") {
		t.Errorf("got %v, want the bound of test.c to fail in set 2", err)
	}
}

func TestTransciphering(t *testing.T) {
	if testing.Short() {
		t.Skip("evaluates whole block ciphers")
	}
	onBothKinds(t, testTransciphering)
}

func testTransciphering(t *testing.T, p party) {
	add := p.compile(adder)
	for _, cipher := range []string{"simon", "speck"} {
		sealed := must(p.secret.Encrypt(add, values("a,b\n1000,234\n65535,3"), EncryptOptions{Cipher: cipher}))
		if info := sealed.Info(); info.Form != cipher || info.Sets != 2 {
			t.Errorf("the %s file is described as %+v", cipher, info)
		}
		p.expect(sealed, `[{"a":1000,"b":234},{"a":65535,"b":3}]`)
		p.expect(must(p.eval(add, nil, sealed)), `[{"return":1234},{"return":2}]`)
	}
}

func TestConstantsMustNameInputs(t *testing.T) {
	source := []byte("unsigned f(unsigned x, unsigned scale) { return x * scale; }")
	c := must(Compile(t.Context(), "f.c", source, CompileOptions{Const: values(`{"scale": 8}`)}))
	if got := must(json.Marshal(must(c.Simulate(values(`{"x": 5}`))))); string(got) != `{"return":40}` || c.Info().Bootstraps != 0 {
		t.Errorf("got %s in %d bootstraps, want 40 in none", got, c.Info().Bootstraps)
	}
	_, err := Compile(t.Context(), "f.c", source, CompileOptions{Const: values(`{"scael": 8}`)})
	wantError(t, err, "scael")
}

func TestOptionsTakeTheWordsOfTheFlags(t *testing.T) {
	compile := func(o CompileOptions) (*Circuit, error) {
		return Compile(t.Context(), "f.c", []byte("short f(short a, short b) { return a + b; }"), o)
	}
	plain := must(compile(CompileOptions{Mapping: "default", Optimize: "size"})).Info()
	if classic := must(compile(CompileOptions{Mapping: "classic"})).Info(); classic.Bootstraps <= plain.Bootstraps {
		t.Errorf("the classic mapping takes %d bootstraps, and the default %d", classic.Bootstraps, plain.Bootstraps)
	}
	if shallow := must(compile(CompileOptions{Optimize: "depth"})).Info(); shallow.Depth >= plain.Depth {
		t.Errorf("the depth is %d when optimized for, and %d when not", shallow.Depth, plain.Depth)
	}
	wantError(t, failure(compile(CompileOptions{Mapping: "paper"})), "default or classic")
	wantError(t, failure(compile(CompileOptions{Optimize: "speed"})), "size or depth")
	wantError(t, failure(compile(CompileOptions{Effort: "high"})), "quick, normal or thorough")
	wantError(t, failure(NewEngine(Config{Hardware: Hardware{GPUMemory: "2GB"}})), "pinned or managed")
}

func TestConcurrentJobsInAHostsActorSystem(t *testing.T) {
	system := actor.NewActorSystem(actor.WithLoggerFactory(func(*actor.ActorSystem) *slog.Logger { return slog.New(slog.DiscardHandler) }))
	defer system.Shutdown()
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
	engine := must(NewEngine(Config{ActorSystem: system}))
	defer engine.Close()
	var jobs sync.WaitGroup
	for i := range 4 {
		jobs.Go(func() {
			p := party{T: t, engine: engine}
			p.secret, p.key = GenerateKeys(*opaque.New[Params](testkeys.Small()))
			add := p.compile(adder)
			p.expect(must(p.eval(add, nil, p.encrypt(add, fmt.Sprintf(`{"a": %d, "b": 100}`, i)))), fmt.Sprintf(`{"return":%d}`, 100+i))
		})
	}
	jobs.Wait()

	p := party{T: t, engine: engine}
	p.secret, p.key = GenerateKeys(*opaque.New[Params](testkeys.Small()))
	multiply := p.compile("uint64_t f(uint64_t a, uint64_t b) { return a * b; }")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := engine.Eval(ctx, Job{
		Circuit: multiply, Key: p.key, Inputs: []Input{{Ciphertext: p.encrypt(multiply, `{"a": 3, "b": 4}`)}},
		Progress: func(int, int) { cancel() },
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled job ends with %v", err)
	}
}

func TestSecretKeyDoesNotPrint(t *testing.T) {
	key, _ := testkeys.Pair(gates.Default())
	secret := opaque.New[SecretKey](key)
	for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%d", "%x"} {
		if shown := fmt.Sprintf(verb+verb, secret, *secret); len(shown) > len(key.Bytes())/4 {
			t.Errorf("%s prints %d bytes, enough to spell the key's bits", verb, len(shown))
		}
	}
}

func TestNilAndZeroValuesGiveErrors(t *testing.T) {
	p := newParty(t, testkeys.Small())
	add, arguments := p.compile(adder), values(`{"a": 1, "b": 2}`)
	inputs := p.encrypt(add, `{"a": 1, "b": 2}`)
	for _, bad := range []struct {
		circuit    *Circuit
		ciphertext *Ciphertext
		secret     *SecretKey
		eval       *EvalKey
		public     *PublicKey
		values     *Values
		result     *Result
		engine     *Engine
	}{{}, {&Circuit{}, &Ciphertext{}, &SecretKey{}, &EvalKey{}, &PublicKey{}, &Values{}, &Result{}, &Engine{}}} {
		errs := []error{
			failure(bad.circuit.Simulate(arguments)), failure(add.Simulate(bad.values)),
			bad.circuit.WriteTemplate(io.Discard, Format{}), bad.circuit.WriteBLIF(io.Discard), bad.result.Print(io.Discard, Format{}),
			failure(bad.secret.Encrypt(add, arguments, EncryptOptions{})), failure(bad.secret.PublicKey().Encrypt(add, arguments, EncryptOptions{})),
			failure(p.secret.Encrypt(bad.circuit, arguments, EncryptOptions{})), failure(p.secret.Encrypt(add, bad.values, EncryptOptions{})),
			failure(bad.secret.Decrypt(inputs)), failure(p.secret.Decrypt(bad.ciphertext)),
			bad.result.Decode(new(any)), failure(bad.values.Keep("id")), failure(bad.secret.NewEvalKey().MarshalBinary()),
			bad.secret.EncryptRows(t.Context(), io.Discard, add, arguments, EncryptRowsOptions{}),
			p.secret.DecryptRows(t.Context(), io.Discard, nil, DecryptRowsOptions{}), failure(new(CiphertextReader).Next(1)),
			NewCiphertextWriter(io.Discard, 1).Write(bad.ciphertext), new(CiphertextWriter).Close(),
			bad.engine.EvalRows(t.Context(), io.Discard, Job{Circuit: add, Key: p.key}),
			failure(bad.eval.Shrink(inputs)), failure(p.key.Shrink(bad.ciphertext)),
			failure(bad.engine.Eval(t.Context(), Job{Circuit: add, Key: p.key})), bad.engine.Close(),
			failure(p.engine.Eval(t.Context(), Job{Circuit: bad.circuit, Key: p.key})),
			failure(p.engine.Eval(t.Context(), Job{Circuit: add, Key: bad.eval})),
			failure(p.engine.Eval(t.Context(), Job{Circuit: add, Key: p.key, Inputs: []Input{{Ciphertext: bad.ciphertext}}})),
			failure(Compile(t.Context(), "f.c", []byte("int f(int a) { return a; }"), CompileOptions{Const: &Values{}})),
		}
		for _, file := range []io.WriterTo{bad.circuit, bad.ciphertext, bad.secret, bad.eval, bad.public} {
			errs = append(errs, failure(file.WriteTo(io.Discard)))
		}
		for _, err := range errs {
			wantError(t, err, "is nil or a zero value")
		}
		for _, params := range []Params{bad.circuit.Params(), bad.secret.Params(), bad.eval.Params(), bad.public.Params()} {
			if params != (Params{}) || bad.circuit.Info().Gates+bad.ciphertext.Info().Sets != 0 {
				t.Errorf("nothing has the parameters %s, or has gates", params.Name())
			}
		}
	}
}

func TestResultMarshalsByValueToo(t *testing.T) {
	p := newParty(t, testkeys.Small())
	if got := must(json.Marshal(*must(p.compile(adder).Simulate(values(`{"a": 1, "b": 2}`))))); string(got) != `{"return":3}` {
		t.Errorf("got %s", got)
	}
}

// Each run takes the two results before it, so each check reaches it by many paths.
func TestChainsInheritEachCheckOnce(t *testing.T) {
	p := newParty(t, testkeys.Small())
	step := p.compile("#include <assert.h>\nuint8_t step(uint8_t a, uint8_t b) { assert(a < 50); return a + b; }")
	older := must(p.eval(step, nil, p.encrypt(step, `{"a": 0, "b": 1}`)))
	newer := must(p.eval(step, nil, p.encrypt(step, `{"a": 1, "b": 0}`)))
	bindings := []Binding{{Input: "a", Source: "return", From: "ciphertext 1"}, {Input: "b", Source: "return", From: "ciphertext 2"}}
	for range 9 {
		older, newer = newer, must(p.eval(step, bindings, older, newer))
	}
	if p.expect(newer, `{"return":89}`); len(opaque.Get(newer).Checks) != 11 {
		t.Errorf("11 runs leave %d checks", len(opaque.Get(newer).Checks))
	}
	failed := must(p.eval(step, bindings, older, newer))
	_, err := p.secret.Decrypt(must(p.eval(step, bindings, must(p.eval(step, nil, p.encrypt(step, `{"a": 0, "b": 1}`))), failed)))
	wantError(t, err, "test.c")
}
