package devices

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func openTestCPU(t *testing.T, spec string) *cpu {
	t.Helper()
	list, err := Open(spec, Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { list[0].Close() })
	return list[0].(*cpu)
}

func TestListsOfDevices(t *testing.T) {
	for spec, lanes := range map[string]int{"cpu:1": 1, " CPU:3 ": 3, "none,cpu:2": 2} {
		if info := openTestCPU(t, spec).Info(); info.Name != "cpu" || info.Lanes != lanes {
			t.Errorf("%q gives %+v", spec, info)
		}
	}
	if list, err := Open("none", Options{}); len(list) > 0 || err != nil {
		t.Errorf("none gives %v, %v", list, err)
	}
	for _, spec := range []string{"gpu", "cpu:", "cpu:0", "cpu:-1", "cpu:x", "cpu:99999999999999999999", "cuda:-1", "cuda:", "cpu,", "cpu,cpu:2", "none:1"} {
		if _, err := Open(spec, Options{}); !errors.Is(err, ErrSpec) {
			t.Errorf("%q gives %v", spec, err)
		}
	}
}

func TestTheEnvironmentNamesAnInstructionSet(t *testing.T) {
	for value, want := range map[string]string{"": gates.InstructionSets()[0], "portable": "portable"} {
		t.Setenv(instructionSetVariable, value)
		if model := openTestCPU(t, "cpu").Info().Model; !strings.HasSuffix(model, " "+want) {
			t.Errorf("%q gives %s, want %s", value, model, want)
		}
	}
	t.Setenv(instructionSetVariable, "mmx")
	if _, err := Open("cpu", Options{}); err == nil || errors.Is(err, ErrSpec) || !strings.HasPrefix(err.Error(), `ARCTYREX_ISA is "mmx"`) {
		t.Errorf("an unknown instruction set gives %v", err)
	}
}

func TestTheCPURunsEachGroupOfABatch(t *testing.T) {
	secret, key := testkeys.Pair(testkeys.Small())
	p, ops := key.Params(), []gates.Opcode{gates.And, gates.Xor, gates.Not}
	want := []bool{false, true /* and */, false, false, false, true /* xor */, false, true, true, false /* not */, true, true, false, false}
	for lanes := 1; lanes <= 3; lanes++ {
		arena, inputs := NewArena(p, make([]uint32, len(want)*p.Words())), secret.Encrypt(want[:2])
		p.Unpack(inputs, 0, arena.Slot(0))
		p.Unpack(inputs, 1, arena.Slot(1))
		batch := Batch{Lanes: lanes}
		for i, op := range ops {
			group := Group{Op: op}
			for pair := range uint32(4) {
				operands := []uint32{pair / 2, pair % 2}
				if op == gates.Not {
					operands = operands[:1]
				}
				g, _ := gates.NewGate(op, operands...)
				group.Gates, group.Out = append(group.Gates, g), append(group.Out, 2+4*uint32(i)+pair)
			}
			batch.Groups = append(batch.Groups, group)
		}
		session, err := openTestCPU(t, "cpu:2").Open(t.Context(), key, arena)
		if err != nil {
			t.Fatal(err)
		}
		ended := make(chan Result, 1)
		if _, err := session.Submit(batch, func(r Result) { ended <- r }); errors.Join(err, (<-ended).Err, session.Close()) != nil {
			t.Fatal("the batch failed")
		}
		if got, err := secret.Decrypt(gates.Packed{Form: gates.Full, Count: len(want), Words: arena.memory}); !slices.Equal(got, want) {
			t.Errorf("on %d lanes: got %v (%v), want %v", lanes, got, err, want)
		}
	}
}

func TestTheCPUAnswersEveryBatchOnce(t *testing.T) {
	_, key := testkeys.Pair(testkeys.Small())
	session, err := openTestCPU(t, "cpu:1").Open(t.Context(), key, NewArena(key.Params(), make([]uint32, key.Params().Words())))
	if err != nil {
		t.Fatal(err)
	}
	into := func(slot uint32) Batch {
		return Batch{Groups: []Group{{Op: gates.Refresh, Gates: []gates.Gate{{Op: gates.Refresh}}, Out: []uint32{slot}}}}
	}
	ended := make(chan Result, 1)
	if _, err := session.Submit(into(1), func(r Result) { ended <- r }); err != nil || (<-ended).Err == nil {
		t.Errorf("a slot outside the arena did not fail its batch (%v)", err)
	}
	var answers atomic.Int64
	for range 100 {
		if _, err := session.Submit(into(0), func(Result) { answers.Add(1) }); err != nil {
			t.Fatal(err)
		}
	}
	if err := session.Close(); err != nil || answers.Load() != 100 {
		t.Errorf("%d of 100 batches were answered before the close (%v)", answers.Load(), err)
	}
}

func TestTheCPUKeepsRecentKeysExpanded(t *testing.T) {
	c, params := openTestCPU(t, "cpu:1"), testkeys.Small()
	var keys []*gates.EvalKey
	for range idleEvaluators + 1 {
		_, key := gates.GenerateKeys(params)
		before := c.HostBytes(key)
		session, err := c.Open(t.Context(), key, nil)
		if err != nil || session.Close() != nil || c.HostBytes(key) != before-gates.EvaluatorBytes(params) {
			t.Fatalf("the key was not kept (%v)", err)
		}
		keys = append(keys, key)
	}
	copied, _ := gates.ParseEvalKey(params, keys[1].ID(), keys[1].Bytes())
	impostor, _ := gates.ParseEvalKey(params, keys[1].ID(), keys[0].Bytes())
	if c.holds(keys[0]) || !c.holds(copied) || c.holds(impostor) {
		t.Error("the cache holds the oldest key, misses a copy, or trusts an identity")
	}
	if c.Close(); c.holds(copied) {
		t.Error("closing kept a key")
	}
}
