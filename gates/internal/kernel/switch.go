package kernel

// switchSums holds a batch's key switch, or a part of it.
type switchSums struct {
	sums       []uint32 // [gate][smallWords]; after the modulus switch, the rotations
	remainders []int64  // for each gate, the sum of what the digits leave out
}

func (k *Kernel) clearSums(w *workspace, gates int) {
	clear(w.sums[:gates*k.smallWords()])
	clear(w.remainders)
}

func (s switchSums) add(other switchSums) {
	for i, word := range other.sums {
		s.sums[i] += word
	}
	for gate, remainder := range other.remainders {
		s.remainders[gate] += remainder
	}
}

// switchKeys adds chunks [from, to) of the key switch of each ciphertext. A digit is
// that of the word's magnitude, with the word's sign, so that its mean is zero.
func (k *Kernel) switchKeys(w *workspace, gates []Gate, from, to int) {
	for chunk := from; chunk < to; chunk++ {
		for i := range gates {
			digits := w.digits[i*switchChunk*k.SwitchLevels:]
			w.remainders[i] += k.negatedDigits(digits, gates[i].Wire[chunk*switchChunk:][:switchChunk])
		}
		w.switchChunk(w.sums, w.digits, len(gates), k.chunk(chunk))
	}
}

// negatedDigits decomposes words, and returns the sum of what the digits leave out.
func (s *Shape) negatedDigits(digits []int16, words []uint32) (remainders int64) {
	baseLog, levels := uint(s.SwitchBaseLog)&31, s.SwitchLevels
	offset, half := digitOffset(s.SwitchBaseLog, levels), uint32(1)<<baseLog/2
	unit := uint32(1) << digitShift(s.SwitchBaseLog, levels-1)
	for i, word := range words {
		sign := uint32(int32(word)>>31 | 1)
		x := sign*word + offset
		remainders += int64(int32(sign * (x&(unit-1) - unit/2)))
		for level, out := 0, digits[i*levels:][:levels]; level < len(out); level++ {
			out[level] = int16(sign * (half - x>>(-baseLog&31)))
			x <<= baseLog
		}
	}
	return remainders
}

// switchModulus finishes a gate's key switch, and takes the result to multiples of a grain
// modulo 2N, in place. Both switches are centred: the body gives up half of what rounding
// took from the mask.
func (k *Kernel) switchModulus(w *workspace, gate int, body uint32, grain int) {
	small, shift := k.rotations(w, gate), k.rotationShift()
	unit := uint32(grain) << shift
	body += small[k.Steps] - uint32(w.remainders[gate]>>1)
	var remainders int64
	for i, word := range small[:k.Steps] {
		rounded := (word + unit/2) & -unit
		small[i] = rounded >> shift
		remainders += int64(int32(word - rounded))
	}
	small[k.Steps] = (body - uint32(remainders>>1)) & -unit >> shift
}

// rotations returns a gate's ciphertext under the small key.
func (k *Kernel) rotations(w *workspace, gate int) []uint32 {
	return w.sums[gate*k.smallWords():][:k.Steps+1]
}

// A Switcher does both switches and no more, with only the key switching key in memory.
type Switcher struct{ k *Kernel }

// NewSwitcher expands the key for the best instruction set. All of them are exact here.
func NewSwitcher(shape Shape, key SwitchKey) (Switcher, error) {
	k := newKernel(shape, assemblyFor(shape, InstructionSets()[0]))
	return Switcher{k}, k.expandSwitchKey(key)
}

// SwitchDown reads count ciphertexts, and writes each under the small key modulo 2N, on all processors.
func (s Switcher) SwitchDown(count int, read, write func(i int, ct []uint32)) {
	k := s.k
	inTasks(count, 4*k.batch, func(from, to int) {
		w, gates := k.takeWorkspace(), make([]Gate, min(k.batch, to-from))
		defer k.putWorkspace(w)
		for i := range gates {
			gates[i].Wire = make([]uint32, k.bigDimension()+1)
		}
		for ; from < to; from += len(gates) {
			gates = gates[:min(len(gates), to-from)]
			for i, g := range gates {
				read(from+i, g.Wire)
			}
			k.clearSums(w, len(gates))
			k.switchKeys(w, gates, 0, k.chunks())
			for i, g := range gates {
				k.switchModulus(w, i, g.Wire[k.bigDimension()], 1)
				write(from+i, k.rotations(w, i))
			}
		}
	})
}

// Close returns the key's memory.
func (s Switcher) Close() { s.k.Close() }
