package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

var amd64Scalars = [scalarRegisters]reg.GPPhysical{
	reg.RAX, reg.RBX, reg.RCX, reg.RDX, reg.RSI, reg.RDI, reg.R8,
	reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.R14, reg.R15,
}

// assembleAMD64 writes AVX2 or AVX-512 through avo, which checks every operand form.
func assembleAMD64(programs []*program) ([]byte, error) {
	c := build.NewContext()
	c.ConstraintExpr("!purego")
	for _, p := range programs {
		c.Function(p.name)
		c.Attributes(attr.NOSPLIT)
		c.SignatureExpr("func(c *struct{})")
		x := amd64{c, p}
		x.Load(x.Param("c"), amd64Scalars[call])
		for _, i := range p.instructions {
			if i.op >= opRead {
				x.scalarInstruction(i)
			} else {
				x.vectorInstruction(i)
			}
		}
		c.VZEROUPPER()
		c.RET()
	}
	file, err := c.Result()
	if err != nil {
		return nil, err
	}
	return printAMD64(file)
}

func printAMD64(file *ir.File) ([]byte, error) {
	file.Includes = append(file.Includes, "go_asm.h")
	passes := pass.Concat(pass.Verify, pass.Func(pass.IncludeTextFlagHeader), pass.FunctionPass(pass.RequiredISAExtensions))
	if err := passes.Execute(file); err != nil {
		return nil, err
	}
	return printer.NewGoAsm(printer.Config{Name: generatorName}).Print(file)
}

type amd64 struct {
	*build.Context
	p *program
}

func (x amd64) memory(at address) op.Mem {
	m := op.Mem{Symbol: op.Symbol{Name: at.field}, Base: amd64Scalars[at.base], Disp: at.offset}
	if at.index != call {
		m = m.Idx(amd64Scalars[at.index], 1)
	}
	return m
}

func (x amd64) register(number int, half bool) op.Op {
	lanes := x.p.lanes
	if half {
		lanes /= 2
	}
	return reg.Vector.Lookup(reg.Index(number), map[int]reg.Spec{2: reg.S128, 4: reg.S256, 8: reg.S512}[lanes])
}

func (x amd64) operand(v *value, half bool) op.Op {
	if v.memory != nil {
		return x.memory(*v.memory)
	}
	return x.register(v.register, half)
}

func (x amd64) scalarInstruction(i *instruction) {
	dst, src := amd64Scalars[i.dst], amd64Scalars[i.src]
	switch i.op {
	case opRead:
		x.MOVQ(x.memory(i.at), dst)
	case opWrite:
		x.MOVQ(src, x.memory(i.at))
	case opAddRead:
		x.ADDQ(x.memory(i.at), dst)
	case opSet:
		x.MOVQ(op.U32(i.number), dst)
	case opOffset:
		x.LEAQ(op.Mem{Base: src, Disp: i.number}, dst)
	case opAddScalar:
		x.ADDQ(src, dst)
	case opMask:
		x.MOVQ(src, dst)
		x.ANDQ(op.U32(i.number), dst)
	case opShiftRight:
		x.SHRQ(op.U8(i.number), dst)
	case opPrefetch:
		x.PREFETCHT0(x.memory(i.at))
	case opPrefetchFar:
		x.PREFETCHT1(x.memory(i.at))
	case opLabel:
		x.Label(fmt.Sprint("loop", i.number))
	case opRepeat:
		x.DECQ(dst)
		x.JNZ(op.LabelRef(fmt.Sprint("loop", i.number)))
	}
}

func (x amd64) vectorInstruction(i *instruction) {
	var out op.Op
	var in [3]op.Op
	if i.out != nil {
		out = x.operand(i.out, i.half)
	}
	for index, v := range i.in {
		in[index] = x.operand(v, i.half)
	}
	switch i.op {
	case opLoad:
		x.VMOVUPD(x.memory(i.at), out)
	case opStore:
		x.VMOVUPD(in[0], x.memory(i.at))
	case opBroadcast:
		x.VBROADCASTSD(x.memory(i.at), out)
	case opBroadcastDigits:
		x.VPBROADCASTD(x.memory(i.at), out)
	case opZero:
		x.VXORPD(out, out, out)
	case opMove:
		x.VMOVAPD(in[0], out)
	case opLoadWords:
		x.VCVTDQ2PD(x.memory(i.at), out)
	case opRoundToLongs:
		x.VCVTPD2QQ(in[0], out)
	case opNarrow:
		if x.p.lanes == 8 {
			x.VPMOVQD(in[0], x.operand(i.out, true))
		} else {
			x.VPSHUFD(op.U8(0x08), in[0], out)
			x.VPERMQ(op.U8(0x08), out, out)
		}
	case opShiftLeft:
		x.VPSLLD(op.U8(i.number), in[0], out)
	case opShiftRightSign:
		x.VPSRAD(op.U8(i.number), in[0], out)
	case opXor:
		x.VXORPD(in[1], in[0], out)
	case opMulWords:
		x.VPMULLD(in[1], in[0], out)
	case opAddWords:
		x.VPADDD(in[1], in[0], out)
	case opAdd:
		x.VADDPD(in[1], in[0], out)
	case opSub:
		x.VSUBPD(in[1], in[0], out)
	case opMul:
		x.VMULPD(in[1], in[0], out)
	case opAnd:
		x.VANDPD(in[1], in[0], out)
	case opOr:
		x.VORPD(in[1], in[0], out)
	case opMulAdd:
		fuse(in, out, x.VFMADD132PD, x.VFMADD213PD, x.VFMADD231PD)
	case opMulSub:
		fuse(in, out, x.VFNMADD132PD, x.VFNMADD213PD, x.VFNMADD231PD)
	case opMulLess:
		fuse(in, out, x.VFMSUB132PD, x.VFMSUB213PD, x.VFMSUB231PD)
	case opDotDigits:
		x.VPDPWSSD(in[1], in[0], out)
	case opMulAddDigits:
		product := x.register(x.p.registers-1, false) // the key switch leaves it free
		x.VPMADDWD(in[1], in[0], product)
		x.VPADDD(product, out, out)
	case opEvenLanes:
		x.VUNPCKLPD(in[1], in[0], out)
	case opOddLanes:
		x.VUNPCKHPD(in[1], in[0], out)
	case opEvenParts:
		x.selectParts(0x20, 0x88, in, out)
	case opOddParts:
		x.selectParts(0x31, 0xdd, in, out)
	case opSubWords:
		x.VPSUBD(in[1], in[0], out)
	case opSignWords:
		x.VPSIGND(in[1], in[0], out)
	case opShuffleBytes:
		x.VPSHUFB(in[1], in[0], out)
	case opPackWords:
		x.VSHUFPS(op.U8(0x88), in[1], in[0], out)
	case opFirstWords:
		x.VPUNPCKLDQ(in[1], in[0], out)
	case opLastWords:
		x.VPUNPCKHDQ(in[1], in[0], out)
	}
}

func (x amd64) selectParts(ofTwo, ofFour op.U8, in [3]op.Op, out op.Op) {
	if x.p.lanes == 8 {
		x.VSHUFF64X2(ofFour, in[1], in[0], out)
	} else {
		x.VPERM2F128(ofTwo, in[1], in[0], out)
	}
}

// fuse picks the form of a fused multiplication that overwrites the right operand.
func fuse(in [3]op.Op, out op.Op, form132, form213, form231 func(...op.Op)) {
	a, b, c := in[0], in[1], in[2]
	if b == out {
		a, b = b, a
	}
	switch {
	case c == out:
		form231(b, a, c)
	case op.IsMem(b):
		form132(b, c, a)
	default:
		form213(c, b, a)
	}
}
