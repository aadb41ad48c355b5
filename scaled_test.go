package arctyrex

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/testkeys"
	"github.com/arctyrex/arctyrex/internal/trace"
)

// These tests are of jobs on the precise set, mostly on its small twin.

const product = "uint16_t product(uint16_t a, uint16_t b) { return a * b; }"

// Each run multiplies the last result by a fresh odd number, so that one wrong bit stays wrong.
func TestAProductChainedThroughFiftyRuns(t *testing.T) {
	params := gates.Precise()
	if testing.Short() {
		params = testkeys.SmallPrecise()
	}
	p := newParty(t, params)
	multiply, want := p.compile(product), uint16(40001)
	result := must(p.eval(multiply, nil, p.encrypt(multiply, `{"a": 40001, "b": 1}`)))
	for run := range 50 {
		factor := uint16(run*7918 + 12345)
		result = must(p.eval(multiply, []Binding{{Input: "a", Source: "return"}}, result, p.encrypt(multiply, fmt.Sprintf(`{"b": %d}`, factor))))
		want *= factor
		p.expect(result, fmt.Sprintf(`{"return":%d}`, want))
	}
	square := must(p.eval(multiply, bothFromResult, result))
	p.expect(must(p.key.Shrink(square)), fmt.Sprintf(`{"return":%d}`, want*want))
}

func TestOnlyInputsThatMayRepeatAreLifted(t *testing.T) {
	p := newParty(t, testkeys.SmallPrecise())
	add := p.compile(adder)
	fresh := p.encrypt(add, "a,b\n1000,234\n65535,3")
	earlier := must(p.eval(add, nil, fresh))
	for _, c := range []struct {
		bindings []Binding
		lifts    int
		want     string
	}{
		{nil, 0, `[{"return":1234},{"return":2}]`},
		{[]Binding{{Input: "b", Source: "a"}}, 16, `[{"return":2000},{"return":65534}]`},
		{[]Binding{{Input: "a", Source: "return"}}, 16, `[{"return":1468},{"return":5}]`},
		{bothFromResult, 16, `[{"return":2468},{"return":4}]`}, // one for each column
	} {
		var log bytes.Buffer
		job := Job{Circuit: add, Key: p.key, Bindings: c.bindings, Inputs: []Input{{Ciphertext: fresh}, {Ciphertext: earlier}}, Trace: &log}
		p.expect(must(p.engine.Eval(t.Context(), job)), c.want)
		var first trace.Event
		if err := json.NewDecoder(&log).Decode(&first); err != nil || int(first.Count) != 2*(c.lifts+add.Info().Bootstraps) {
			t.Errorf("with bindings %v, two sets take %d bootstraps (%v), want %d lifts in each", c.bindings, first.Count, err, c.lifts)
		}
	}
}

func TestAnInputBitIsAResultAndACheck(t *testing.T) {
	p := newParty(t, testkeys.SmallPrecise())
	c := p.compile("#include <assert.h>\n_Bool pass(_Bool bad, _Bool x) { assert(!bad); return x; }")
	again := []Binding{{Input: "x", Source: "return"}}
	chain := func(text string) *Ciphertext {
		return must(p.eval(c, again, must(p.eval(c, nil, p.encrypt(c, text))), p.encrypt(c, `{"bad": false}`)))
	}
	p.expect(chain(`[{"bad": false, "x": true}, {"bad": false, "x": false}]`), `[{"return":true},{"return":false}]`)
	_, err := p.secret.Decrypt(must(p.key.Shrink(chain(`[{"bad": false, "x": true}, {"bad": true, "x": false}]`))))
	if failed, ok := errors.AsType[*CheckError](err); !ok || failed.Set != 2 {
		t.Errorf("got %v, want the assertion to fail in set 2", err)
	}
}

func TestAnInterruptedJobOfSelectsResumes(t *testing.T) {
	p := newParty(t, testkeys.SmallPrecise())
	c := p.compile("uint16_t f(uint16_t a[24]) { uint16_t s = 0; for (int i = 0; i < 24; i += 2) s += a[i] * a[i+1]; return s * s; }")
	numbers, sum := make([]string, 24), uint16(0)
	for i := range numbers {
		numbers[i] = fmt.Sprint(2711 * i)
		sum += uint16(i%2) * uint16(2711*i) * uint16(2711*(i-1))
	}
	job := Job{Circuit: c, Key: p.key, Checkpoint: filepath.Join(t.TempDir(), "job")}
	job.Inputs = []Input{{Ciphertext: p.encrypt(c, `{"a": [`+strings.Join(numbers, ",")+`]}`)}}
	for runs, reached := 0, 0; ; runs++ {
		ctx, cancel := context.WithCancel(t.Context())
		began := -1
		job.Progress = func(done, _ int) {
			if began < 0 {
				began = done
			}
			if done >= began+8 {
				cancel()
			}
		}
		result, err := p.engine.Eval(ctx, job)
		if cancel(); began < reached || err != nil && !errors.Is(err, context.Canceled) {
			t.Fatalf("run %d began at %d, want %d, and ended in %v", runs, began, reached, err)
		}
		if reached = began + 8; err == nil {
			if p.expect(result, fmt.Sprintf(`{"return":%d}`, sum*sum)); runs < 2 {
				t.Errorf("the job resumed only %d times", runs)
			}
			return
		}
	}
}

func TestMixingSetsSaysWhatToDo(t *testing.T) {
	plain, scaled := newParty(t, testkeys.Small()), newParty(t, testkeys.SmallPrecise())
	for p, other := range map[party]party{plain: scaled, scaled: plain} {
		ours, theirs := p.compile(adder), other.compile(adder)
		_, err := p.eval(theirs, nil, p.encrypt(ours, `{"a": 1, "b": 2}`))
		wantError(t, err, "compile it with the keys' parameters")
		_, err = p.eval(ours, nil, other.encrypt(theirs, `{"a": 1, "b": 2}`))
		if wantError(t, err, fmt.Sprintf("of parameters %q", opaque.Get(other.key).Params().Literal().Name)); !errors.Is(err, ErrWrongKey) {
			t.Errorf("%v does not match ErrWrongKey", err)
		}
	}
}

// onBothKinds runs a test on the small twins of a set that is scaled, and of one that is not.
func onBothKinds(t *testing.T, test func(*testing.T, party)) {
	for _, params := range []gates.Params{testkeys.Small(), testkeys.SmallPrecise()} {
		t.Run(params.Literal().Name, func(t *testing.T) { test(t, newParty(t, params)) })
	}
}
