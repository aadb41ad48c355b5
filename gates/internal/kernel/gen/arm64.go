package main

import (
	"bytes"
	"fmt"
)

// arm64Temporary is the first register past those that programs use.
const arm64Temporary = "R14"

// Go's assembler lacks these vector instructions, so they are written as words. The
// destination goes in bits 0 to 4, and the operands in bits 5 to 9 and 16 to 20.
var arm64Encodings = map[opcode]struct {
	name, lanes string
	word        int
}{
	opAdd:          {"fadd", "2d", 0x4e60d400},
	opSub:          {"fsub", "2d", 0x4ee0d400},
	opMul:          {"fmul", "2d", 0x6e60dc00},
	opMulWords:     {"mul", "4s", 0x4ea09c00},
	opMulAddDigits: {"mla", "4s", 0x4ea09400},
}

var arm64Mnemonics = map[opcode]struct{ name, lanes string }{
	opAnd:       {"VAND", "B16"},
	opAddWords:  {"VADD", "S4"},
	opSubWords:  {"VSUB", "S4"},
	opXor:       {"VEOR", "B16"},
	opOr:        {"VORR", "B16"},
	opMulAdd:    {"VFMLA", "D2"},
	opMulSub:    {"VFMLS", "D2"},
	opEvenLanes: {"VZIP1", "D2"},
	opOddLanes:  {"VZIP2", "D2"},
}

type arm64 struct{ bytes.Buffer }

// assembleARM64 writes NEON as text, since avo knows only amd64.
func assembleARM64(programs []*program) ([]byte, error) {
	var a arm64
	fmt.Fprintf(&a, "%s#include \"go_asm.h\"\n#include \"textflag.h\"\n", header)
	for _, p := range programs {
		fmt.Fprintf(&a, "\nTEXT ·%s(SB), NOSPLIT, $0-8\n", p.name)
		a.line("MOVD c+0(FP), R%d", call)
		for _, i := range p.instructions {
			if i.op >= opRead {
				a.scalarInstruction(i)
			} else {
				a.vectorInstruction(i)
			}
		}
		a.line("RET")
	}
	return a.Bytes(), nil
}

func (a *arm64) line(format string, operands ...any) { fmt.Fprintf(a, "\t"+format+"\n", operands...) }

func (a *arm64) memory(at address) string {
	if at.field != "" {
		return fmt.Sprintf("(%s+%d)(R%d)", at.field, at.offset, at.base)
	}
	return fmt.Sprintf("%d(R%d)", at.offset, at.base)
}

func (a *arm64) scalarInstruction(i *instruction) {
	switch i.op {
	case opRead:
		a.line("MOVD %s, R%d", a.memory(i.at), i.dst)
	case opWrite:
		a.line("MOVD R%d, %s", i.src, a.memory(i.at))
	case opAddRead:
		a.line("MOVD %s, %s", a.memory(i.at), arm64Temporary)
		a.line("ADD %s, R%d", arm64Temporary, i.dst)
	case opSet:
		a.line("MOVD $%d, R%d", i.number, i.dst)
	case opOffset:
		a.line("ADD $%d, R%d, R%d", i.number, i.src, i.dst)
	case opAddScalar:
		a.line("ADD R%d, R%d", i.src, i.dst)
	case opMask:
		a.line("AND $%d, R%d, R%d", i.number, i.src, i.dst)
	case opShiftRight:
		a.line("LSR $%d, R%d", i.number, i.dst)
	case opPrefetch: // left out: its worth is known only for amd64
	case opPrefetchFar:
		a.line("PRFM %s, PLDL2KEEP", a.memory(i.at))
	case opLabel:
		fmt.Fprintf(a, "loop%d:\n", i.number)
	case opRepeat:
		a.line("SUB $1, R%d", i.dst)
		a.line("CBNZ R%d, loop%d", i.dst, i.number)
	}
}

func (a *arm64) vectorInstruction(i *instruction) {
	move := "FMOVQ"
	if i.half {
		move = "FMOVD"
	}
	switch i.op {
	case opLoad:
		a.line("%s %s, F%d", move, a.memory(i.at), i.out.register)
	case opStore:
		a.line("%s F%d, %s", move, i.in[0].register, a.memory(i.at))
	case opLoadWords:
		d := i.out.register
		a.line("FMOVD %s, F%d", a.memory(i.at), d)
		a.line("WORD $%#x // sxtl v%d.2d, v%[2]d.2s", 0x0f20a400|d<<5|d, d)
		a.line("WORD $%#x // scvtf v%d.2d, v%[2]d.2d", 0x4e61d800|d<<5|d, d)
	case opNarrow:
		d, n := i.out.register, i.in[0].register
		a.line("WORD $%#x // xtn v%d.2s, v%d.2d", 0x0ea12800|n<<5|d, d, n)
	case opShiftLeft:
		a.line("VSHL $%d, V%d.S4, V%d.S4", i.number, i.in[0].register, i.out.register)
	case opShiftRightSign:
		d, n := i.out.register, i.in[0].register
		a.line("WORD $%#x // sshr v%d.4s, v%d.4s, #%d", 0x4f000400|(64-i.number)<<16|n<<5|d, d, n, i.number)
	case opBroadcastDigits:
		a.line("MOVH %s, %s", a.memory(i.at), arm64Temporary)
		a.line("VDUP %s, V%d.S4", arm64Temporary, i.out.register)
	case opZero:
		a.line("VMOVI $0, V%d.B16", i.out.register)
	case opMove:
		a.line("VMOV V%d.B16, V%d.B16", i.in[0].register, i.out.register)
	default:
		d, n, m := i.out.register, i.in[0].register, i.in[1].register
		if e, ok := arm64Encodings[i.op]; ok {
			a.line("WORD $%#x // %s v%d.%[6]s, v%[4]d.%[6]s, v%[5]d.%[6]s", e.word|m<<16|n<<5|d, e.name, d, n, m, e.lanes)
		} else {
			e := arm64Mnemonics[i.op]
			a.line("%s V%d.%[5]s, V%[3]d.%[5]s, V%[4]d.%[5]s", e.name, m, n, d, e.lanes)
		}
	}
}
