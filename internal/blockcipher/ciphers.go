package blockcipher

import "math/bits"

// Words is arithmetic on 64-bit words. The ciphers are written once over it,
// and run on plain words at the client and on wires at the server.
type Words[W any] interface {
	Constant(v uint64) W
	Xor(a, b W) W
	And(a, b W) W
	Add(a, b W) W
	RotateLeft(a W, n int) W
}

// A Block is 128 bits as the designers write them: the high word x, then y.
type Block[W any] [2]W

// simon returns Simon-128/128 encryption under key.
func simon[W any](w Words[W], key Block[W]) func(Block[W]) Block[W] {
	const (
		rounds = 68
		z2     = 0x3369f885192c0ef5 // the 62-bit constant sequence, first bit lowest
	)
	schedule := []W{key[1], key[0]}
	for i := range rounds - 2 {
		last := schedule[i+1]
		mixed := w.Xor(w.RotateLeft(last, 64-3), w.RotateLeft(last, 64-4))
		constant := w.Constant(^uint64(3) ^ uint64(z2)>>(i%62)&1)
		schedule = append(schedule, w.Xor(w.Xor(schedule[i], constant), mixed))
	}
	return func(b Block[W]) Block[W] {
		x, y := b[0], b[1]
		for _, k := range schedule {
			f := w.Xor(w.And(w.RotateLeft(x, 1), w.RotateLeft(x, 8)), w.RotateLeft(x, 2))
			x, y = w.Xor(w.Xor(y, f), k), x
		}
		return Block[W]{x, y}
	}
}

// speck returns Speck-128/128 encryption under key.
func speck[W any](w Words[W], key Block[W]) func(Block[W]) Block[W] {
	const rounds = 32
	round := func(b Block[W], k W) Block[W] {
		x := w.Xor(w.Add(w.RotateLeft(b[0], 64-8), b[1]), k)
		return Block[W]{x, w.Xor(w.RotateLeft(b[1], 3), x)}
	}
	schedule := []W{key[1]}
	for i := range uint64(rounds - 1) {
		key = round(key, w.Constant(i))
		schedule = append(schedule, key[1])
	}
	return func(b Block[W]) Block[W] {
		for _, k := range schedule {
			b = round(b, k)
		}
		return b
	}
}

type plainWords struct{}

func (plainWords) Constant(v uint64) uint64          { return v }
func (plainWords) Xor(a, b uint64) uint64            { return a ^ b }
func (plainWords) And(a, b uint64) uint64            { return a & b }
func (plainWords) Add(a, b uint64) uint64            { return a + b }
func (plainWords) RotateLeft(a uint64, n int) uint64 { return bits.RotateLeft64(a, n) }
