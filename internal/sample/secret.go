package sample

import (
	"crypto/sha3"
	"encoding/binary"
	"math"
)

// Secrets is one private stream: SHAKE256 of a secret seed and a label. Nothing
// that it draws steers a branch or an index.
type Secrets struct{ shake *sha3.SHAKE }

// NewSecrets returns the stream of a domain and an index.
func NewSecrets(seed Seed, domain Domain, index int) Secrets {
	shake, block := sha3.NewSHAKE256(), label(domain, index)
	_, _ = shake.Write(append(seed[:], block[:]...)) // a hash never fails
	return Secrets{shake}
}

// Bytes fills dst with uniform bytes.
func (s Secrets) Bytes(dst []byte) { _, _ = s.shake.Read(dst) }

// Bits returns count words, each 0 or 1.
func (s Secrets) Bits(count int) []uint32 {
	raw, bits := make([]byte, count), make([]uint32, count)
	s.Bytes(raw)
	for i, b := range raw {
		bits[i] = uint32(b & 1)
	}
	return bits
}

// AddNoise adds to each word a normal sample, rounded to the torus of 2^32 points.
// The deviation is a share of the torus.
func (s Secrets) AddNoise(dst []uint32, stdDev float64) {
	scale := stdDev * 0x1p32
	var raw [16]byte
	for i := 0; i < len(dst); i += 2 {
		s.Bytes(raw[:])
		x, y := normalPair(binary.LittleEndian.Uint64(raw[:]), binary.LittleEndian.Uint64(raw[8:]))
		dst[i] += nearest(x * scale)
		if i+1 < len(dst) {
			dst[i+1] += nearest(y * scale)
		}
	}
}

// AddWideNoise is AddNoise on the torus of 2^64 points, for deviations below 2^-37.
func (s Secrets) AddWideNoise(dst []uint64, stdDev float64) {
	noise := make([]uint32, len(dst))
	s.AddNoise(noise, stdDev*0x1p32)
	for i, x := range noise {
		dst[i] += uint64(int32(x))
	}
}

// nearest rounds by adding a number so large that the sum has no fraction.
// Conversions such as float64(x), here and below, forbid fused operations, so that
// a seed gives the same samples on every processor.
func nearest(x float64) uint32 { return uint32(math.Float64bits(float64(x) + 0x1.8p52)) }

// normalPair is the Box-Muller transform. The radius reaches 9.2 standard
// deviations. Package math's logarithm and sine branch on their arguments, so
// series stand in for them.
func normalPair(radiusBits, angleBits uint64) (x, y float64) {
	uniform := float64(int64(radiusBits>>2|1)) * 0x1p-62
	radius := math.Sqrt(-2 * logarithm(uniform))

	// An angle within an eighth of a turn of zero; two more bits choose the quadrant.
	angle := float64(int64(angleBits)>>11) * (math.Pi / 4 * 0x1p-52)
	cosine := math.Float64bits(series(cosineTerms[:], angle*angle))
	sine := math.Float64bits(angle * series(sineTerms[:], angle*angle))
	swap, sign := (cosine^sine)&-(angleBits&1), angleBits>>1<<63
	return radius * math.Float64frombits(cosine^swap^sign), radius * math.Float64frombits(sine^swap^sign)
}

// logarithm splits a positive x into m·2^e with m between √½ and √2, and sums the
// series of ln m = 2 artanh((m-1)/(m+1)).
func logarithm(x float64) float64 {
	raw := int64(math.Float64bits(x))
	exponent := (raw - int64(math.Float64bits(math.Sqrt2/2))) >> 52
	m := math.Float64frombits(uint64(raw - exponent<<52))
	ratio := (m - 1) / (m + 1)
	return float64(float64(exponent)*math.Ln2) + float64(2*ratio*series(artanhTerms[:], ratio*ratio))
}

// Coefficients of the even powers, enough for double precision on the ranges above.
var (
	artanhTerms = [...]float64{1, 1. / 3, 1. / 5, 1. / 7, 1. / 9, 1. / 11, 1. / 13, 1. / 15, 1. / 17, 1. / 19}
	cosineTerms = [...]float64{
		1, -1. / 2, 1. / 24, -1. / 720, 1. / 40320, -1. / 3628800, 1. / 479001600, -1. / 87178291200, 1. / 20922789888000,
	}
	sineTerms = [...]float64{
		1, -1. / 6, 1. / 120, -1. / 5040, 1. / 362880, -1. / 39916800, 1. / 6227020800, -1. / 1307674368000,
	}
)

func series(terms []float64, x float64) (sum float64) {
	for i := len(terms) - 1; i >= 0; i-- {
		sum = float64(sum*x) + terms[i]
	}
	return sum
}
