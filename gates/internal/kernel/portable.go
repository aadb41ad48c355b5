package kernel

import "unsafe"

// portable is the engine in Go: vectors of one lane, and whole transforms in
// forward and inverse.
type portable struct {
	*layout
	fft     fft
	scratch []complex128
}

func points(values []float64) []complex128 {
	return unsafe.Slice((*complex128)(unsafe.Pointer(&values[0])), len(values)/2)
}

func (p *portable) forward(rows, acc []float64, rotation int) {
	for i := range p.Polynomials {
		p.transformDigits(rows[i*p.Levels*p.stride:], acc[i*p.stride:], rotation)
	}
}

func (p *portable) transformDigits(rows, acc []float64, rotation int) {
	offset, half := digitOffset(p.BaseLog, p.Levels), p.Size/2
	difference := func(j int) uint32 {
		from := j - rotation
		sign := uint32(-(from & p.Size) >> 31)
		return (toTorus(acc[from&(p.Size-1)]) ^ sign) - sign - toTorus(acc[j]) + offset
	}
	for level := range p.Levels {
		shift := digitShift(p.BaseLog, level)
		mask, middle := uint32(1<<p.BaseLog-1)<<shift, uint32(1)<<(p.BaseLog-1+shift)
		row := points(rows[level*p.stride:][:p.Size])
		for j := range row {
			re, im := difference(j)&mask-middle, difference(j+half)&mask-middle
			row[j] = complex(float64(int32(re)), float64(int32(im)))
		}
		p.fft.forward(row)
	}
}

func (p *portable) multiply(rows []float64, gates int, ggsw []float64, from, to int) {
	for gate := range gates {
		p.sumProducts(rows[gate*p.gateValues():], p.rows(), ggsw, from, to)
	}
}

// sumProducts is multiply for one gate, and a key of any count of rows.
func (p *portable) sumProducts(rows []float64, count int, matrix []float64, from, to int) {
	spectra, digits, stride := points(rows), p.scratch[:count], p.stride/2
	for point := from * blockVectors; point < to*blockVectors; point++ {
		for r := range digits {
			digits[r] = spectra[r*stride+point]
		}
		key := points(matrix)[point*count*p.Polynomials:]
		for c := range p.Polynomials {
			var sum complex128
			for r, digit := range digits {
				sum += digit * key[r*p.Polynomials+c]
			}
			spectra[c*p.Levels*stride+point] = sum
		}
	}
}

func (p *portable) inverse(acc, rows []float64, gates int) {
	for i := range gates * p.Polynomials {
		spectrum := points(rows[i*p.Levels*p.stride:][:p.Size])
		p.fft.inverse(spectrum)
		low, high := acc[i*p.stride:][:len(spectrum)], acc[i*p.stride+len(spectrum):][:len(spectrum)]
		for j, x := range spectrum {
			low[j] += real(x)
			high[j] += imag(x)
		}
	}
}

func (p *portable) reduce(acc []float64, gates int) {
	for j, coefficient := range acc[:gates*p.accumulatorValues] {
		acc[j] = fromTorus(toTorus(coefficient))
	}
}

func (p *portable) prefetch([]float64) {}

func (p *portable) switchChunk(sums []uint32, digits []int16, gates int, chunk []uint32) {
	const tile = 2 * tileVectors
	rows, words := switchChunk*p.SwitchLevels, p.smallWords()
	for start := 0; start < words; start += tile {
		for gate := range gates {
			sum := (*[tile]uint32)(sums[gate*words+start:])
			for r := 0; r < rows; r += 4 {
				d, key := (*[4]int16)(digits[gate*rows+r:]), (*[4 * tile]uint32)(chunk[start*rows+r*tile:])
				d0, d1, d2, d3 := uint32(d[0]), uint32(d[1]), uint32(d[2]), uint32(d[3])
				for j := range sum {
					sum[j] += d0*key[j] + d1*key[tile+j] + d2*key[2*tile+j] + d3*key[3*tile+j]
				}
			}
		}
	}
}

func (p *portable) prepareChunk([]uint32) {}

func (p *portable) transformKey(ggsw []float64, row int, glwe []uint32, scale float64) {
	spectrum := p.scratch[:p.Size/2]
	for c := range p.Polynomials {
		low, high := glwe[c*p.Size:], glwe[c*p.Size+len(spectrum):]
		for j := range spectrum {
			spectrum[j] = complex(scale*float64(int32(low[j])), scale*float64(int32(high[j])))
		}
		p.fft.forward(spectrum)
		out, step := points(ggsw)[row*p.Polynomials+c:], p.rows()*p.Polynomials
		for j, x := range spectrum {
			out[j*step] = x
		}
	}
}
