// Package kernels holds the CUDA kernels as PTX, and the arithmetic that a host
// needs to launch them: sizes, entry names and twiddle tables. It calls no driver.
// It serves package devices, and changes with the kernels: it is not a stable API.
//
// The PTX is built from the CUDA C++ beside it by `task ptx`. Every parameter of
// a kernel is 8 bytes:
//
//	linear_gates(arena, descriptor, words of a ciphertext)
//	load key(words, bootstrap key, twiddles, packed shape)
//	bootstrap(arena, descriptor, bootstrap key, key switching key, twiddles, packed shape, gates a block)
//	scaled_load_key(words, key, twiddles, bits of a product's fraction)
//	scaled_selector(arena, descriptor, program, trace and square keys, twiddles, work spaces)
package kernels

import _ "embed"

// A Transform is the way that a kernel multiplies polynomials.
type Transform string

// The transforms, as ARCTYREX_GPU_TRANSFORM names them.
const (
	NTT Transform = "ntt" // modulo 2^64-2^32+1
	FFT Transform = "fft" // in double precision
)

// ScaledFFT is the FFT on keys of 64-bit words, which the precise set always uses.
const ScaledFFT Transform = "scaled"

var (
	//go:embed linear.ptx
	linearPTX string
	//go:embed ntt.ptx
	nttPTX string
	//go:embed fft.ptx
	fftPTX string
	//go:embed scaled.ptx
	scaledPTX string
)

// An Entry names a kernel in a module.
type Entry struct{ PTX, Name string }

// Linear returns the kernel for gates without a bootstrap.
func Linear() Entry { return Entry{linearPTX, "linear_gates"} }

// Selector returns the kernel for a selector and its selects.
func Selector() Entry { return ScaledFFT.entry("selector") }

func (t Transform) entry(name string) Entry {
	switch t {
	case FFT:
		return Entry{fftPTX, "fft_" + name}
	case ScaledFFT:
		return Entry{scaledPTX, "scaled_" + name}
	}
	return Entry{nttPTX, "ntt_" + name}
}

func (t Transform) isComplex() bool { return t == FFT || t == ScaledFFT }

// pointsLog is log2 of the points of a transformed polynomial of 2^logSize coefficients.
func (t Transform) pointsLog(logSize int) int {
	if t.isComplex() {
		return logSize - 1
	}
	return logSize
}
