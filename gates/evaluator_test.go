package gates_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func openEvaluator(t testing.TB, key *gates.EvalKey, set string) *gates.Evaluator {
	t.Helper()
	e, err := gates.NewEvaluator(key, set)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(e.Close)
	return e
}

// uniformCiphertexts returns the same words on every call. The first ciphertext has
// the words at which digits and signs change.
func uniformCiphertexts(p gates.Params, count int) []gates.Ciphertext {
	random := rand.New(rand.NewPCG(1, 2))
	cts := make([]gates.Ciphertext, count)
	for i := range cts {
		cts[i] = make(gates.Ciphertext, p.Words())
		for j := range cts[i] {
			cts[i][j] = random.Uint32()
			if i == 0 {
				cts[i][j] = cts[i][j]<<random.IntN(33) - uint32(random.IntN(2))
			}
		}
	}
	return cts
}

func TestEvaluatorMatchesExactBootstrap(t *testing.T) {
	sets := []gates.Params{testkeys.Small()}
	// Every size, two sets at the limit of double precision, and one too wide for the assembly.
	for _, s := range []struct{ k, size, baseLog, levels int }{
		{1, 256, 13, 2}, {7, 256, 8, 3}, {3, 512, 12, 2}, {4, 512, 6, 3}, {2, 1024, 7, 3}, {1, 2048, 11, 2}, {1, 4096, 11, 2},
	} {
		p, err := gates.NewParams(gates.Literal{
			Name:         fmt.Sprint("k", s.k, "N", s.size),
			LWEDimension: 20, GLWEDimension: s.k, PolynomialSize: s.size, LWEStdDev: 0x1p-25, GLWEStdDev: 0x1p-32,
			BootstrapBaseLog: s.baseLog, BootstrapLevels: s.levels, KeySwitchBaseLog: 8, KeySwitchLevels: 2,
		})
		if err != nil {
			t.Fatal(err)
		}
		sets = append(sets, p)
	}
	if !testing.Short() {
		sets = append(sets, gates.Default(), gates.Paper())
	}
	for _, p := range sets {
		_, key := testkeys.Pair(p)
		want := uniformCiphertexts(p, 3)
		for _, ct := range want {
			key.ExactBootstrap(ct)
		}
		for _, set := range gates.InstructionSets() {
			t.Run(fmt.Sprint(p.Literal().Name, "/", set), func(t *testing.T) {
				e, got, shared := openEvaluator(t, key, set), uniformCiphertexts(p, len(want)), uniformCiphertexts(p, 1)
				if e.Bootstrap(got); !slices.EqualFunc(got, want, slices.Equal) {
					t.Error("the bootstrap differs from the exact one")
				}
				if e.BootstrapShared(shared, 2); !slices.Equal(shared[0], want[0]) {
					t.Error("the shared bootstrap differs from the exact one")
				}
			})
		}
	}
}

func TestEvaluatorNamesAnUnknownInstructionSet(t *testing.T) {
	_, key := testkeys.Pair(testkeys.Small())
	if _, err := gates.NewEvaluator(key, "mmx"); err == nil || !strings.HasPrefix(err.Error(), `instruction set "mmx"`) {
		t.Errorf("got %v", err)
	}
}

// The assembly trusts its caller, so misuse must stop before it.
func TestEvaluatorPanicsOnMisuse(t *testing.T) {
	p := testkeys.Small()
	_, key := testkeys.Pair(p)
	e := openEvaluator(t, key, "")
	expect := func(want string, words int) {
		for _, call := range []func([]gates.Ciphertext){e.Bootstrap, func(cts []gates.Ciphertext) { e.BootstrapShared(cts, 2) }} {
			func() {
				defer func() {
					if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
						t.Errorf("got panic %q, want %q", got, want)
					}
				}()
				call([]gates.Ciphertext{make(gates.Ciphertext, words)})
			}()
		}
	}
	expect("words for a key", p.Words()-1)
	e.Close()
	expect("closed Evaluator", p.Words())
}
