package gates

// switchDown is both switches. Its words are multiples of 2^coarseBits modulo 2N.
func (k *EvalKey) switchDown(ct Ciphertext, coarseBits int) []uint32 {
	small := k.keySwitch(ct)
	modulusSwitch(small, k.params.rotationBits()-coarseBits)
	for i := range small {
		small[i] <<= coarseBits
	}
	return small
}

// keySwitch takes a ciphertext from the big key to the small one. With d[i][j] the
// balanced digits of mask word i, and r[i] what they leave of it as an int32:
//
//	result = (0, ..., 0, body - (Σ r[i] >> 1)) - Σ d[i][j]·KeySwitchRow(i)[j]
//
// The first sum is taken in 64 bits and shifted arithmetically. Subtracting it
// turns the rounding error Σ r[i]·s[i] into Σ r[i]·(s[i] - 1/2), of half the variance.
func (k *EvalKey) keySwitch(ct Ciphertext) []uint32 {
	p, gadget := k.params, k.params.keySwitchGadget()
	n := p.Literal().LWEDimension
	result, row := make([]uint32, n+1), make([]uint32, p.keySwitchWords())
	var remainders int64
	for i, word := range ct[:p.bigDimension()] {
		k.KeySwitchRow(i, row)
		remainder := word
		for level := range gadget.levels {
			digit := uint32(gadget.balancedDigit(word, level))
			remainder -= digit * gadget.unit(level)
			subtractMultiple(result, row[level*(n+1):], digit)
		}
		remainders += int64(int32(remainder))
	}
	result[n] += ct[p.bigDimension()] - uint32(remainders>>1)
	return result
}

func subtractMultiple(dst, src []uint32, factor uint32) {
	src = src[:len(dst)]
	for i := range dst {
		dst[i] -= factor * src[i]
	}
}

// modulusSwitch takes a ciphertext under the small key from modulus 2^32 to 2^bits, in
// place. That is 2N, or less for a Lift. With shift = 32 - bits:
//
//	a'[i] = (a[i] + 2^(shift-1)) >> shift
//	e[i]  = int32(a[i] - a'[i] << shift)
//	body' = (body - (Σ e[i] >> 1)) >> shift
//
// It is centred as the key switch is. The body is rounded down, not to nearest:
// the new phase is then the floor of the old one plus Σ e[i]·(s[i] - 1/2), and lies
// in [0, N) exactly when that sum lies in [0, 1/2). So both margins are equal, and
// the body adds no error.
func modulusSwitch(ct []uint32, bits int) {
	shift, n := 32-bits, len(ct)-1
	var remainders int64
	for i, word := range ct[:n] {
		ct[i] = (word + 1<<(shift-1)) >> shift
		remainders += int64(int32(word - ct[i]<<shift))
	}
	ct[n] = (ct[n] - uint32(remainders>>1)) >> shift
}
