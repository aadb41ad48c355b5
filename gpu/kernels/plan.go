package kernels

import (
	"fmt"
	"math/bits"
	"strings"
)

// A Plan fits the kernels to the dimensions of a checked parameter set.
// It mirrors Shape in shape.cuh.
type Plan struct {
	Transform                         Transform
	LWEDimension, GLWEDimension       int
	PolynomialSize                    int
	BootstrapBaseLog, BootstrapLevels int
	KeySwitchBaseLog, KeySwitchLevels int
}

const warp = 32

func (p Plan) logSize() int { return bits.Len(uint(p.PolynomialSize)) - 1 }
func (p Plan) columns() int { return p.GLWEDimension + 1 }
func (p Plan) rows() int    { return p.columns() * p.BootstrapLevels }

// dimensions lists all but n, in the order of a packed shape and of an entry's name.
func (p Plan) dimensions() []int {
	return []int{p.GLWEDimension, p.logSize(), p.BootstrapBaseLog, p.BootstrapLevels, p.KeySwitchBaseLog, p.KeySwitchLevels}
}

// Packed returns the dimensions as one kernel parameter.
func (p Plan) Packed() uint64 {
	packed := uint64(p.LWEDimension)
	for i, dimension := range p.dimensions() {
		packed |= uint64(dimension) << (16 + 8*i)
	}
	return packed
}

// Bootstrap returns the kernel that was compiled for these dimensions, if there
// is one, and otherwise the general one, which ScaledFFT lacks.
func (p Plan) Bootstrap() Entry {
	general := p.Transform.entry("bootstrap")
	shaped := general
	for _, dimension := range p.dimensions() {
		shaped.Name += fmt.Sprint("_", dimension)
	}
	if strings.Contains(shaped.PTX, ".entry "+shaped.Name+"(") {
		return shaped
	}
	return general
}

func (p Plan) isGeneral() bool { return p.Bootstrap().Name == p.Transform.entry("bootstrap").Name }

// MostGates returns how many gates a block of Bootstrap can take, given the shared memory.
// Beyond that, their sums would not fit a thread's registers.
func (p Plan) MostGates() int {
	switch {
	case p.isGeneral():
		return 1
	case p.Transform.isComplex():
		return 3
	}
	return 2
}

// LoadKey returns the kernel that transforms the bootstrapping key to 8 bytes a word. It takes
// k+1 blocks per GGSW ciphertext, or with ScaledFFT one block per GLWE ciphertext.
func (p Plan) LoadKey() Entry { return p.Transform.entry("load_key") }

// GGSWWords is the length of one GGSW ciphertext of the bootstrapping key.
func (p Plan) GGSWWords() int { return p.rows() * p.columns() * p.PolynomialSize }

// SwitchRowWords is the length on the device of one ciphertext of the key
// switching key: n+1 words, padded to whole 32-byte sectors.
func (p Plan) SwitchRowWords() int { return (p.LWEDimension + 8) &^ 7 }

// SharedBytes is the dynamic shared memory of a block of LoadKey, and of each gate in a block of Bootstrap.
func (p Plan) SharedBytes() int {
	transformed, columnsAtOnce := p.rows(), 4
	if p.Transform == ScaledFFT {
		columnsAtOnce = 5
	}
	if p.columns() > columnsAtOnce {
		transformed += p.columns()
	}
	const errorSumWords = 4
	return (8*transformed+4*p.columns())*p.PolynomialSize + 4*(p.SwitchRowWords()+errorSumWords)
}

// Threads is the size of a block. One that is alone on its multiprocessor, in a kernel
// compiled for its dimensions, takes 512. Any other takes up to 256, and does not outgrow
// the tasks of a forward pass.
func (p Plan) Threads(alone bool) int {
	if alone && !p.isGeneral() {
		return 512
	}
	tasks := p.rows() << p.Transform.pointsLog(p.logSize()) / 8
	return min(256, (tasks+warp-1)/warp*warp)
}
