package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/bits"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
)

// A gateFunction is an opcode with its function of five bits, the first operand lowest.
type gateFunction struct {
	op       gates.Opcode
	operands int
	of       func(x uint) bool
}

func odd(x uint) bool { return bits.OnesCount(x)%2 == 1 }

var (
	nand          = gateFunction{gates.Nand, 2, func(x uint) bool { return x != 3 }}
	gateFunctions = []gateFunction{
		{gates.And, 2, func(x uint) bool { return x == 3 }},
		nand,
		{gates.Or, 2, func(x uint) bool { return x != 0 }},
		{gates.Nor, 2, func(x uint) bool { return x == 0 }},
		{gates.Xor, 2, odd},
		{gates.Xnor, 2, func(x uint) bool { return !odd(x) }},
		{gates.Majority, 5, func(x uint) bool { return bits.OnesCount(x&7) >= 2 != odd(x>>3) }},
		{gates.Parity, 5, odd},
		{gates.Refresh, 1, odd},
		{gates.Mux, 3, func(x uint) bool { return x&3 == 3 || x&5 == 4 }},
		{gates.Not, 1, func(x uint) bool { return x == 0 }},
		{gates.Copy, 1, odd},
		{gates.Constant, 0, func(uint) bool { return true }},
	}
)

func gatesSuite(h *harness) error {
	width := pick(h, 256, 4096)
	if !h.clear {
		h.expect(float64(11*width)*h.gateCost()*h.wide + kernelSeconds(h))
	}
	for _, t := range gateFunctions {
		w, err := h.wave(t, width)
		if err != nil {
			return err
		}
		if h.wants(w.name) {
			r, err := h.measure(h.engine, w)
			if err != nil {
				return err
			}
			h.add(r)
		}
	}
	if h.clear {
		return nil
	}
	if err := kernelRows(h); err != nil || !h.onLastSet() {
		return err
	}
	return costRows(h)
}

// wave returns a workload of independent gates of one opcode.
func (h *harness) wave(t gateFunction, width int) (*workload, error) {
	boolean := dag.Type{Kind: dag.Bool, Width: 1}
	port := func(name string, n int) []dag.Port {
		return []dag.Port{{Name: name, Type: dag.Type{Kind: dag.Array, Len: n, Elem: &boolean}}}
	}
	in := list(max(1, width*t.operands), func(int) bool { return h.rng.IntN(2) == 1 })
	c := &dag.Circuit{Name: t.op.String(), Params: h.gateParams(), Inputs: port("in", len(in)), Outputs: port("out", width)}
	var failure error
	push := func(g gates.Gate) uint32 {
		c.Gates = append(c.Gates, g)
		return uint32(len(in)*c.Params.InputWires() + len(c.Gates) - 1)
	}
	// On a scaled set, a linear gate takes a bit at some scale to ±1/8.
	signed := func(wire uint32, scale uint8) uint32 {
		return push(gates.Gate{Op: gates.Linear, Offset: -1, Terms: []gates.Term{{Wire: wire, Weight: 1 << (scale - 2)}}})
	}
	input := func(bit int) uint32 {
		if c.Params.Scaled() {
			return signed(uint32(bit*c.Params.InputWires()), gates.LiftScales()[0])
		}
		return uint32(bit)
	}
	add := func(op gates.Opcode, wires ...uint32) uint32 {
		g, err := gates.Gate{Op: op, Offset: 1}, error(nil)
		if op != gates.Constant {
			g, err = gates.NewGate(op, wires...)
		}
		switch failure = errors.Join(failure, err); {
		case !c.Params.Scaled() || op == gates.Constant:
			return push(g)
		case op.Bootstrapped(): // half a turn makes the true steps those in [1/2, 1)
			g.Op, g.Offset, g.Scale, g.Margin = gates.Quick, (g.Offset+4)&7, 2, uint8(512*op.Margin())
			return signed(push(g), 2)
		default:
			g.Op = gates.Linear
			return push(g)
		}
	}
	out := list(width, func(i int) bool {
		w, x := list(t.operands, func(j int) uint32 { return input(i*t.operands + j) }), uint(0)
		for j := range w {
			if in[i*t.operands+j] {
				x |= 1 << j
			}
		}
		if t.op == gates.Mux {
			w = []uint32{add(gates.And, w[0], w[1]), add(gates.And, add(gates.Not, w[0]), w[2])}
		}
		c.Results = append(c.Results, add(t.op, w...))
		return t.of(x)
	})
	circuit, err := reread(func(w io.Writer) error { return codec.WriteCircuit(w, c) }, arctyrex.ReadCircuit)
	return &workload{
		name: fmt.Sprintf("%d %s gates", width, t.op), circuit: circuit, inputs: object{"in": in}, want: object{"out": out},
	}, errors.Join(failure, err)
}

// timeWave returns the seconds per gate of a wave of NAND gates.
func (h *harness) timeWave(engine *arctyrex.Engine, width int) (float64, error) {
	w, err := h.wave(nand, width)
	if err != nil {
		return 0, err
	}
	r, err := h.measure(engine, w)
	return r.Seconds / float64(width), err
}

// reread moves a value between the library's types and those below it, through its file format.
func reread[T any](write func(io.Writer) error, read func(io.Reader) (T, error)) (v T, err error) {
	var file bytes.Buffer
	if err := write(&file); err != nil {
		return v, err
	}
	return read(&file)
}
