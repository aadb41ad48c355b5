//go:build cuda

// These tests run on whichever libcuda the process loads: NVIDIA's, or the stand-in
// under `task test:cuda`. Those that steer the stand-in are skipped on hardware.
package gpu_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

const transformVariable = "ARCTYREX_GPU_TRANSFORM"

var transforms = []string{"ntt", "fft"}

type settings map[standin.Value]int

// machine gives the test a fresh stand-in, and fails it if a rule of CUDA is broken
// or anything is left allocated. On hardware it does nothing.
func machine(t *testing.T, s settings) {
	if !standin.Present() {
		return
	}
	standin.Reset()
	for name, value := range s {
		name.Set(value)
	}
	t.Cleanup(func() {
		if broken := standin.Violations(); broken != "" {
			t.Errorf("CUDA's rules were broken:\n%s", broken)
		}
		if left := standin.Resources.Get() + standin.Leaks.Get(); left != 0 {
			t.Errorf("%d resources were never released", left)
		}
		standin.Reset()
	})
}

// standInOnly is machine for a test that means nothing on hardware.
func standInOnly(t *testing.T, s settings) {
	if !standin.Present() {
		t.Skip("needs the stand-in's controls")
	}
	machine(t, s)
}

// bulkMachine has as many multiprocessors as an A100, and runs tiny gates by the ten thousand.
func bulkMachine(t *testing.T) {
	machine(t, settings{standin.Multiprocessors: 108, standin.Bulk: 1})
	if standin.Present() {
		t.Setenv(transformVariable, "fft")
	}
}

// gpus returns a list of that many devices for devices.Open, or skips the test if the hardware lacks them.
func gpus(t *testing.T, count int, o devices.Options) string {
	t.Helper()
	if standin.Present() {
		standin.Devices.Set(count)
	}
	all, err := devices.Open("cuda", o)
	if err != nil && strings.Contains(err.Error(), "Hardware.GPUMemory") {
		t.Skip(err)
	}
	must(t, err)
	var names []string
	for _, device := range all {
		names = append(names, device.Info().Name)
		must(t, device.Close())
	}
	if len(names) < count {
		t.Skipf("needs %d GPUs", count)
	}
	return strings.Join(names[:count], ",")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v; want one that says %q", err, part)
		}
	}
}

// shaped returns an insecure set of these dimensions, with next to no noise.
func shaped(n, k, size, baseLog, levels, switchBaseLog, switchLevels int) gates.Params {
	p, err := gates.NewParams(gates.Literal{
		LWEDimension: n, GLWEDimension: k, PolynomialSize: size, LWEStdDev: 0x1p-32, GLWEStdDev: 0x1p-32,
		BootstrapBaseLog: baseLog, BootstrapLevels: levels, KeySwitchBaseLog: switchBaseLog, KeySwitchLevels: switchLevels,
	})
	if err != nil {
		panic(err)
	}
	return p
}

// tiny is the cheapest set to emulate.
func tiny() gates.Params { return shaped(8, 1, 256, 13, 1, 8, 2) }

// A fixture drives sessions directly, and keeps a second arena with what the exact reference makes of the same gates.
type fixture struct {
	secret             *gates.SecretKey
	key                *gates.EvalKey
	devices            []devices.Device
	sessions           []devices.Session
	arena, want        *devices.Arena
	memory, wantMemory []uint32 // of the two arenas
	free               func() error
	pending            []chan devices.Result
	signs              map[string]gates.Ciphertext // the reference's, by gate
	tolerances         map[uint32]float64          // by slot, of results that are compared by their phase
}

// openFixture fills the slots with random words, which are as good as ciphertexts to a kernel.
// The fixture must be closed even after an error.
func openFixture(t *testing.T, spec string, o devices.Options, p gates.Params, slots int) (r *fixture, err error) {
	r = &fixture{free: func() error { return nil }, signs: map[string]gates.Ciphertext{}, tolerances: map[uint32]float64{}}
	r.secret, r.key = testkeys.Pair(p)
	if r.devices, err = devices.Open(spec, o); err != nil {
		return r, err
	}
	memory, free, err := r.devices[0].(devices.Allocator).Allocate(slots * p.Words())
	if err != nil {
		return r, err
	}
	random := rand.New(rand.NewPCG(1, 2))
	for i := range memory {
		memory[i] = random.Uint32()
	}
	r.free, r.memory, r.wantMemory = free, memory, slices.Clone(memory)
	r.arena, r.want = devices.NewArena(p, r.memory), devices.NewArena(p, r.wantMemory)
	for _, device := range r.devices {
		session, err := device.Open(t.Context(), r.key, r.arena)
		if err != nil {
			return r, err
		}
		r.sessions = append(r.sessions, session)
	}
	return r, nil
}

func newFixture(t *testing.T, count int, o devices.Options, p gates.Params, slots int) *fixture {
	t.Helper()
	r, err := openFixture(t, gpus(t, count, o), o, p, slots)
	t.Cleanup(func() {
		hold(false)
		must(t, r.close())
	})
	must(t, err)
	return r
}

func (r *fixture) close() (err error) {
	for _, session := range r.sessions {
		err = errors.Join(err, session.Close())
	}
	err = errors.Join(err, r.free())
	for _, device := range r.devices {
		err = errors.Join(err, device.Close())
	}
	return err
}

// hold keeps the stand-in from running anything, so that all of a test's work is queued at once.
func hold(on bool) {
	if standin.Present() {
		standin.Hold.Set(map[bool]int{true: 1}[on])
	}
}

func (r *fixture) submit(device int, after []devices.Fence, groups ...devices.Group) (devices.Fence, error) {
	done := make(chan devices.Result, 1)
	fence, err := r.sessions[device].Submit(devices.Batch{Groups: groups, After: after}, func(result devices.Result) { done <- result })
	if err != nil {
		return nil, err
	}
	r.pending = append(r.pending, done)
	for _, g := range groups {
		if r.key.Params().Scaled() {
			r.expectScaled(g)
			continue
		}
		for i, gate := range g.Gates {
			r.expect(gate, r.want.Slot(g.Out[i]))
		}
	}
	return fence, nil
}

// expect bootstraps equal gates once, so a test must not overwrite their operands in between.
func (r *fixture) expect(gate gates.Gate, out gates.Ciphertext) {
	gate.Combine(out, r.want.Slot)
	if gate.Op.Bootstrapped() {
		name := fmt.Sprint(gate)
		if r.signs[name] == nil {
			r.key.ExactBootstrap(out)
			r.signs[name] = slices.Clone(out)
		}
		copy(out, r.signs[name])
	}
}

// expectScaled runs the reference, and notes how far the noise of the two may set their results apart.
func (r *fixture) expectScaled(g devices.Group) {
	out := make([]gates.Ciphertext, len(g.Gates))
	for i, gate := range g.Gates {
		if gate.Op != gates.Selector {
			out[i] = r.want.Slot(g.Out[i])
			r.tolerances[g.Out[i]] = 8 * math.Sqrt(2*r.key.Params().OutputVariance(gate.Op))
		}
	}
	r.key.ExactEvaluate(g.Gates, out, r.want.Slot)
}

// encryptBits puts the wires of these bits in the first slots.
func (r *fixture) encryptBits(bits ...bool) {
	p, encrypted := r.key.Params(), r.secret.Encrypt(bits)
	for i := range len(bits) * p.InputWires() {
		p.UnpackWire(encrypted, i/p.InputWires(), i%p.InputWires(), r.arena.Slot(uint32(i)))
		copy(r.want.Slot(uint32(i)), r.arena.Slot(uint32(i)))
	}
}

func (r *fixture) phase(ct gates.Ciphertext) uint32 {
	body := ct[len(ct)-1]
	for i, bit := range r.secret.Bytes()[r.key.Params().Literal().LWEDimension:] {
		body -= uint32(bit) * ct[i]
	}
	return body
}

var errDiffers = errors.New("the arena differs from the exact reference")

// finish waits for every batch, then compares the whole arena, so that a stray write shows too.
func (r *fixture) finish() (err error) {
	for _, done := range r.pending {
		err = errors.Join(err, (<-done).Err)
	}
	if r.pending = nil; err != nil {
		return err
	}
	words := r.key.Params().Words()
	for slot := range uint32(len(r.memory) / words) {
		got, want := r.arena.Slot(slot), r.want.Slot(slot)
		if tolerance := r.tolerances[slot]; tolerance == 0 && !slices.Equal(got, want) {
			return fmt.Errorf("%w, first in slot %d", errDiffers, slot)
		} else if tolerance > 0 {
			if distance := float64(int32(r.phase(got)-r.phase(want))) / (1 << 32); math.Abs(distance) > tolerance {
				return fmt.Errorf("%w: the phase of slot %d by %g", errDiffers, slot, distance)
			}
		}
	}
	return nil
}

func (r *fixture) run(groups ...devices.Group) error {
	if _, err := r.submit(0, nil, groups...); err != nil {
		return err
	}
	return r.finish()
}

// group returns count equal gates that write the slots from out on. Each operand has another odd weight.
func group(op gates.Opcode, out, count int, operands ...uint32) devices.Group {
	gate := gates.Gate{Op: op, Offset: -1}
	for i, slot := range operands {
		gate.Terms = append(gate.Terms, gates.Term{Wire: slot, Weight: int32(1 - 2*i)})
	}
	g := devices.Group{Op: op}
	for i := range count {
		g.Gates, g.Out = append(g.Gates, gate), append(g.Out, uint32(out+i))
	}
	return g
}

// variedGroup is group with other weights in each gate, so that a block cannot mix its gates up unseen.
func variedGroup(op gates.Opcode, out, count int, operands ...uint32) devices.Group {
	g := group(op, out, count, operands...)
	for i := range g.Gates {
		g.Gates[i].Scale, g.Gates[i].Terms = uint8(2+i), slices.Clone(g.Gates[i].Terms)
		g.Gates[i].Terms[0].Weight += int32(2 * i)
	}
	return g
}
