//go:build cuda

package devices

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/gatecheck"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
	"github.com/arctyrex/arctyrex/internal/insecure"
)

// selfTestDimension is the n of the self-test's key. Blind rotation repeats one
// step n times, so a few steps try the same code in a hundredth of the time.
const selfTestDimension = 11

var (
	errSelfTest   = errors.New("failed its self-test")
	errWrongWords = fmt.Errorf("%w with a wrong ciphertext", errSelfTest)
)

// selfTest runs gates through the kernels, the memory and the calls that a job will use. Nobody
// can tell a wrong ciphertext from a right one, so a faulty card or compiler must show here.
func (d *cudaDevice) selfTest(ctx context.Context, p gates.Params) (err error) {
	if p.Scaled() {
		err = d.testNoise(ctx)
	} else {
		err = d.testEveryWord(ctx, p)
	}
	if errors.Is(err, errSelfTest) {
		return fmt.Errorf("%s: %s %w; leave it out of Hardware.Devices, and report what `arctyrex devices --check` prints",
			d.info.Name, d.info.Model, err)
	}
	return err
}

// withSession gives a test a session with an arena of its own.
func (d *cudaDevice) withSession(ctx context.Context, key *gates.EvalKey, slots int, test func(*cudaSession, *Arena) error) (err error) {
	memory, free, err := d.Allocate(slots * key.Params().Words())
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, free()) }()
	arena := NewArena(key.Params(), memory)
	session, err := d.newSession(ctx, key, arena)
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, session.Close()) }()
	return test(session, arena)
}

// run waits for one batch, with that many bootstraps in a block.
func (s *cudaSession) run(perBlock int, groups ...Group) error {
	results := make(chan Result, 1)
	if _, err := s.submit(Batch{Groups: groups}, perBlock, func(r Result) { results <- r }); err != nil {
		return err
	}
	return (<-results).Err
}

// testEveryWord compares with the exact reference, for each count of gates that a block can have.
func (d *cudaDevice) testEveryWord(ctx context.Context, p gates.Params) (err error) {
	lit := p.Literal()
	lit.Name, lit.LWEDimension, lit.FailureLog2 = "self-test", min(lit.LWEDimension, selfTestDimension), 0
	if p, err = gates.NewParams(lit); err != nil {
		return d.explain("self-test", err)
	}
	_, key := gates.GenerateKeys(p)
	const operands = 2
	most := d.properties.MostGates(d.properties.Plans(p)[0])
	return d.withSession(ctx, key, operands+2*most, func(session *cudaSession, arena *Arena) error {
		linear, signs := Group{Op: gates.Linear}, Group{Op: gates.Majority}
		for count := 1; count <= most; count++ {
			gate := gates.Gate{Offset: -1, Terms: []gates.Term{{Wire: 0, Weight: 1}, {Wire: 1, Weight: int32(-1 - 2*count)}}}
			linear.Gates, linear.Out = append(linear.Gates, gate), append(linear.Out, uint32(operands+count-1))
			signs.Gates, signs.Out = append(signs.Gates, gate), append(signs.Out, uint32(operands+most+count-1))
			for i := range arena.memory {
				arena.memory[i] = rand.Uint32()
			}
			if err := session.run(count, linear, signs); err != nil {
				return err
			}
			for i, gate := range signs.Gates {
				sum := make(gates.Ciphertext, p.Words())
				gate.Combine(sum, arena.Slot)
				sign := slices.Clone(sum)
				key.ExactBootstrap(sign)
				if !slices.Equal(arena.Slot(linear.Out[i]), sum) || !slices.Equal(arena.Slot(signs.Out[i]), sign) {
					return errWrongWords
				}
			}
		}
		return nil
	})
}

// testNoise holds the kernels of the precise set to the noise model. Their FFT is not
// exact, so two sound devices agree only in what their ciphertexts decrypt to.
func (d *cudaDevice) testNoise(ctx context.Context) error {
	p := insecure.Twin(selfTestDimension)
	secret, key := gates.GenerateKeys(p)
	// A card runs a task on each multiprocessor in the time of one. Three fill the largest block.
	tasks := max(d.info.Lanes, 3)
	return d.withSession(ctx, key, gatecheck.Slots(p, tasks), func(session *cudaSession, arena *Arena) error {
		for _, op := range []gates.Opcode{gates.Quick, gates.Fine, gates.Lift, gates.Selector} {
			sample, allowed, most := gatecheck.New(p, op, 0, tasks), gatecheck.Model(p, op), 1
			if op.Bootstrapped() {
				allowed *= float64(selfTestDimension) / float64(gates.Precise().Literal().LWEDimension) // the model is for all the steps
				most = session.replica.bootstraps[gpuplan.KeyOf(op)].mostGates
			}
			if op == gates.Quick {
				allowed *= 1.5 // it is noisier where a key bit is one, as all of these few may be
			}
			for perBlock := 1; perBlock <= most; perBlock++ {
				for i := range arena.memory {
					arena.memory[i] = rand.Uint32()
				}
				gatecheck.WriteInputs(secret, arena.Slot)
				if err := session.run(perBlock, Group{op, sample.Gates, sample.Out}); err != nil {
					return err
				}
				if ratio := sample.Variance(secret, arena.Slot) / allowed; ratio > gatecheck.Tolerance(tasks) {
					return fmt.Errorf("%w: %s gates have %.3g times the variance that the noise model allows", errSelfTest, op, ratio)
				}
			}
		}
		gate, sum := gates.Gate{Bias: rand.Uint32(), Terms: []gates.Term{{Wire: 0, Weight: rand.Int32()}, {Wire: 1, Weight: -1}}}, make(gates.Ciphertext, p.Words())
		if err := session.run(1, Group{gates.Linear, []gates.Gate{gate}, []uint32{2}}); err != nil {
			return err
		}
		if gate.Combine(sum, arena.Slot); !slices.Equal(arena.Slot(2), sum) {
			return errWrongWords
		}
		return nil
	})
}
