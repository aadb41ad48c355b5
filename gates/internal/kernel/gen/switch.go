package main

import (
	"fmt"
	"io"
)

// These agree with the kernel's layout.
const (
	tileVectors = 4
	switchChunk = 8
)

func listSwitchTiles(source io.Writer, t *target, include func(*program) string) {
	list := func(name string, op opcode) {
		fmt.Fprintf(source, "%ss: []routine{", name)
		for width := range t.registers / 16 {
			fmt.Fprintf(source, "%s, ", include(switchTile(t, name, width+1, op)))
		}
		fmt.Fprintln(source, "},")
	}
	if list("switchTile", opMulAddDigits); t.lanes == 8 {
		list("vnniTile", opDotDigits)
	}
}

// switchTile adds a chunk of one tile of the key, times each gate's digits, to that tile of the
// gate's sum. It takes a count of bundles of some gates, which share each load of the key. Digits have 16 bits.
func switchTile(t *target, name string, width int, op opcode) *program {
	return t.routine(fmt.Sprint(name, "By", width), func(p *program) {
		sums, digits := p.argument("acc"), p.argument("rows")
		p.loop("count", func() {
			for _, parts := range p.sumTile(digits, width, op) {
				for i := range tileVectors {
					at, sum := sums.at(i*p.vectorBytes()), parts[i]
					if p.splitsWords() {
						sum = p.define(opAddWords, sum, p.shift(opShiftLeft, parts[tileVectors+i], 16))
					}
					p.store(at, p.define(opAddWords, sum, operand(at)))
				}
				p.advanceBy(sums, "switchStride")
			}
		})
	})
}

// splitsWords is set where one instruction multiplies and adds pairs of 16-bit
// numbers. The key then has the low halves of two rows, followed by their high halves.
func (t *target) splitsWords() bool { return t.arch == "amd64" }

// sumTile returns each gate's sums or, with split words, those of the low and the high halves.
// It moves on to the next bundle's digits.
func (p *program) sumTile(first scalar, width int, op opcode) [][]*value {
	rows := 1
	if p.splitsWords() {
		rows = 2
	}
	sums, digits := make([][]*value, width), make([]scalar, width)
	for gate := range sums {
		for range rows * tileVectors {
			sums[gate] = append(sums[gate], p.define(opZero))
		}
		digits[gate] = p.offset(first, 0)
		p.advanceBy(first, "digitStride")
	}
	key, factors := p.argument("key"), make([]*value, width)
	p.loop("switchLevels", func() {
		for row := 0; row < switchChunk; row += rows {
			for gate := range factors {
				factors[gate] = p.read(opBroadcastDigits, digits[gate].at(2*row))
			}
			for i := range rows * tileVectors {
				k := operand(key.at((row*tileVectors + i) * p.vectorBytes()))
				if width > 1 {
					k = p.load(*k.memory)
				}
				for gate, factor := range factors {
					p.accumulate(op, sums[gate][i], factor, k)
				}
			}
		}
		p.stream()
		for _, s := range digits {
			p.advance(s, 2*switchChunk)
		}
		p.advance(key, switchChunk*tileVectors*p.vectorBytes())
	})
	p.free(append(digits, key)...)
	return sums
}
