package kernel

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/arctyrex/arctyrex/internal/scaled"
)

// selfTest bootstraps a few arbitrary ciphertexts with a short arbitrary key, on
// the assembly that a shape will use and on the portable engine. Any difference
// means a faulty processor, emulator or build.
func selfTest(shape Shape, assembly *instructionSet) error {
	shape.Steps, shape.SwitchLevels = 3, 1
	shape.BaseLog = min(shape.BaseLog, 8) // so that no rounding is in doubt
	var results [2][][]uint32
	for i, set := range []*instructionSet{nil, assembly} {
		k, err := build(shape, arbitraryKey{}, set)
		if err != nil {
			return err
		}
		k.reduceEvery = 2
		results[i] = arbitraryCiphertexts(shape, 3)
		Bootstrap(k, results[i])
		k.Close()
	}
	if !slices.EqualFunc(results[0], results[1], slices.Equal) {
		return assembly.faulty()
	}
	return nil
}

func (set *instructionSet) faulty() error {
	return fmt.Errorf("instruction set %q gives wrong results on this machine; set ARCTYREX_ISA to another, such as %s",
		set.name, Portable)
}

// selfTestScaled runs each operation with a short key whose secret is known, and checks
// what the results decrypt to.
func selfTestScaled(shape Shape, assembly *instructionSet) error {
	shape.Steps = 3
	s, err := buildScaled(shape, plainKey{shape}, assembly)
	if err != nil {
		return err
	}
	defer s.Close()
	if !s.computes() {
		return assembly.faulty()
	}
	return nil
}

// computes needs a plainKey. Each test has three cases, to reach the routines for two and for one.
func (s *Scaled) computes() bool {
	const cases, data = 3, 0x12345678
	wires := arbitraryCiphertexts(s.Quick.Shape, 9*cases)
	encrypt := func(message uint32) []uint32 {
		wire := wires[0]
		wires = wires[1:]
		wire[scaled.MaskWords] += message - plainPhase(wire)
		return wire
	}
	var quick, fine [cases]Gate
	var selectors [cases]Selector
	for i := range uint32(cases) {
		taps := [...][]uint32{encrypt(0), encrypt(0), encrypt(0)}
		quick[i], fine[i] = Gate{Wire: encrypt(i<<31 + 1<<30), Scale: 2}, Gate{Wire: encrypt(i<<31 + 1<<30), Taps: &taps}
		selectors[i].Wires = [...][]uint32{fine[i].Wire, taps[0], taps[1], taps[2]}
		side := encrypt(data)
		for range cases {
			selectors[i].Selects = append(selectors[i].Selects, Select{Out: encrypt(0), True: Term{side, 3}, False: Term{side, 1}})
		}
	}
	s.Quick.Run(quick[:], 1)
	s.Fine.Run(fine[:], 1)
	s.Select(selectors[:], 1)

	right := true
	expect := func(wire []uint32, message uint32) {
		const tolerance = 1 << 21 // these keys are so sparse that their noise is far below it
		right = right && plainPhase(wire)-message+tolerance < 2*tolerance
	}
	for i := range uint32(cases) {
		expect(quick[i].Wire, i&1<<30)
		for _, g := range selectors[i].Selects {
			expect(g.Out, data+i&1*2*data)
		}
	}
	return right
}

// A plainKey has arbitrary masks and no noise. Each bit of its small key is one, and so is
// each polynomial of its big key, which is thus its own reflection, automorphism and square.
type plainKey struct{ Shape }

func plainPhase(wire []uint32) uint32 {
	phase := wire[scaled.MaskWords]
	for c := range scaled.Rank {
		phase -= wire[c*scaled.Size]
	}
	return phase
}

func (k plainKey) KeySwitchRow(i int, dst []uint32) {
	fillArbitrary(dst, 2, i)
	for level := range k.SwitchLevels {
		lwe, body := dst[level*(k.Steps+1):][:k.Steps+1], uint32(0)
		if i%scaled.Size == 0 {
			body = 1 << digitShift(k.SwitchBaseLog, level)
		}
		for _, word := range lwe[:k.Steps] {
			body += word
		}
		lwe[k.Steps] = body
	}
}

func (plainKey) Matrix(part scaled.Part, i int, dst []uint64) {
	source, gadget := rand.NewPCG(uint64(part), uint64(i)), part.Gadget(i)
	for row := range part.Rows(i) {
		glwe := dst[row*scaled.GLWEWords:][:scaled.GLWEWords]
		body := glwe[scaled.MaskWords:]
		clear(body)
		for j := range scaled.MaskWords {
			glwe[j] = source.Uint64()
			body[j%scaled.Size] += glwe[j]
		}
		message := uint64(1) << (64 - (row%gadget.Levels+1)*gadget.BaseLog)
		if part != scaled.SquareKey && row/gadget.Levels < scaled.Rank {
			message = -message
		}
		body[0] += message
	}
}

// An arbitraryKey has fixed pseudorandom words, and belongs to no secret.
type arbitraryKey struct{}

func (arbitraryKey) BootstrapRow(i int, dst []uint32) { fillArbitrary(dst, 1, i) }
func (arbitraryKey) KeySwitchRow(i int, dst []uint32) { fillArbitrary(dst, 2, i) }

func arbitraryCiphertexts(shape Shape, count int) [][]uint32 {
	cts := make([][]uint32, count)
	for i := range cts {
		cts[i] = make([]uint32, shape.bigDimension()+1)
		fillArbitrary(cts[i], 3, i)
	}
	return cts
}

func fillArbitrary(dst []uint32, kind uint64, index int) {
	source := rand.NewPCG(kind, uint64(index))
	for i := range dst {
		dst[i] = uint32(source.Uint64())
	}
}
