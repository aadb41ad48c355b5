package kernel

import (
	"fmt"
	"math"
	"runtime"
	"unsafe"
)

// Keys are written in the order in which they are read, on all processors. A task is some
// megabytes, so that two workers seldom fault on one huge page.
const taskRows = 32

func allocateKey[T float64 | uint32](m *memory, count int) ([]T, error) {
	size := roundUp(count*int(unsafe.Sizeof(T(0))), cacheLine)
	block, err := m.allocate(size)
	if err != nil {
		return nil, fmt.Errorf("no memory for %d MiB of the expanded evaluation key: %w", size>>20, err)
	}
	return carve[T](&block, count), nil
}

// inTasks divides some rows between all processors.
func inTasks(rows, each int, work func(from, to int)) {
	ForEach(roundUp(rows, each)/each, runtime.GOMAXPROCS(0), func(task int) { work(task*each, min((task+1)*each, rows)) })
}

func (k *Kernel) expandSwitchKey(key SwitchKey) (err error) {
	if k.switchKey, err = allocateKey[uint32](k.memory, k.switchKeyWords()); err != nil {
		return err
	}
	inTasks(k.bigDimension(), taskRows*switchChunk, func(from, to int) {
		e, words := k.newEngine(alignedValues(k.scratchValues())), make([]uint32, k.SwitchLevels*(k.Steps+1))
		for i := from; i < to; i++ {
			key.KeySwitchRow(i, words)
			if k.placeSwitchRow(i, words); (i+1)%switchChunk == 0 {
				e.prepareChunk(k.chunk(i / switchChunk))
			}
		}
	})
	return nil
}

func (k *Kernel) expandBootstrapKey(key Key) (err error) {
	if k.bootstrapKey, err = allocateKey[float64](k.memory, k.Steps*k.ggswValues()); err != nil {
		return err
	}
	inTasks(k.Steps, taskRows, func(from, to int) {
		e, words := k.newEngine(alignedValues(k.scratchValues())), make([]uint32, k.ggswValues())
		for i := from; i < to; i++ {
			key.BootstrapRow(i, words)
			k.placeGGSW(e, k.ggsw(i), words)
		}
	})
	return nil
}

func (k *Kernel) ggsw(step int) []float64 {
	return k.bootstrapKey[step*k.ggswValues():][:k.ggswValues()]
}

// placeGGSW divides spectra by the digits' place value, and by the inverse transform's N/2.
func (l *layout) placeGGSW(e engine, dst []float64, words []uint32) {
	for row := range l.rows() {
		scale := math.Ldexp(2, -digitShift(l.BaseLog, row%l.Levels)) / float64(l.Size)
		e.transformKey(dst, row, words[row*l.Polynomials*l.Size:], scale)
	}
}

// placeSwitchRow writes the key as [chunk][tile][coefficient][level][word].
func (k *Kernel) placeSwitchRow(i int, words []uint32) {
	chunk, tile := k.chunk(i/switchChunk), k.tileWords()
	for level := range k.SwitchLevels {
		ciphertext, row := words[level*(k.Steps+1):][:k.Steps+1], i%switchChunk*k.SwitchLevels+level
		for start := 0; start < len(ciphertext); start += tile {
			copy(chunk[start*switchChunk*k.SwitchLevels+row*tile:][:tile], ciphertext[start:])
		}
	}
}

func (k *Kernel) chunk(i int) []uint32 {
	words := switchChunk * k.SwitchLevels * k.smallWords()
	return k.switchKey[i*words:][:words]
}
