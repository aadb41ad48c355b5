//go:build !purego

#include "textflag.h"

// A block's count is kept little endian in its last word. This order of bytes reverses that word.
DATA order<>+0(SB)/8, $0x0706050403020100
DATA order<>+8(SB)/8, $0x0c0d0e0f0b0a0908
GLOBL order<>(SB), RODATA|NOPTR, $16

// The counts of the four blocks of a vector.
DATA counts<>+28(SB)/4, $1
DATA counts<>+44(SB)/4, $2
DATA counts<>+60(SB)/4, $3
GLOBL counts<>(SB), RODATA|NOPTR, $64

// func subWord(word uint32) uint32
TEXT ·subWord(SB), NOSPLIT, $0-12
	MOVL             word+0(FP), AX
	VMOVD            AX, X0
	VPBROADCASTD     X0, X0
	VAESKEYGENASSIST $0, X0, X0
	VMOVD            X0, AX
	MOVL             AX, ret+8(FP)
	RET

// Z8 holds the next four counter blocks, Z9 their step, Z10 the order, and Z11 a round key.
#define NEXT(blocks) VPSHUFB Z10, Z8, blocks; VPADDD Z9, Z8, Z8

#define ROUND(op, key) \
	VBROADCASTI32X4 key, Z11;       \
	op Z11, Z0, Z0; op Z11, Z1, Z1; \
	op Z11, Z2, Z2; op Z11, Z3, Z3; \
	op Z11, Z4, Z4; op Z11, Z5, Z5; \
	op Z11, Z6, Z6; op Z11, Z7, Z7

// func encryptCounters(keys *roundKeys, counter *[16]byte, first int, dst *byte, chunks int)
TEXT ·encryptCounters(SB), NOSPLIT, $0-40
	MOVQ keys+0(FP), SI
	MOVQ counter+8(FP), AX
	MOVQ first+16(FP), BX
	MOVQ dst+24(FP), DI
	MOVQ chunks+32(FP), CX

	MOVL            $0x8888, DX // the last word of each block
	KMOVW           DX, K1
	VBROADCASTI32X4 (AX), Z8
	VPBROADCASTD    BX, K1, Z8
	VPADDD          counts<>(SB), Z8, Z8
	MOVL            $4, DX
	VPBROADCASTD.Z  DX, K1, Z9
	VBROADCASTI32X4 order<>(SB), Z10

chunk:
	NEXT(Z0); NEXT(Z1); NEXT(Z2); NEXT(Z3)
	NEXT(Z4); NEXT(Z5); NEXT(Z6); NEXT(Z7)
	ROUND(VPXORD, (SI))
	MOVQ $16, AX

round:
	ROUND(VAESENC, (SI)(AX*1))
	ADDQ $16, AX
	CMPQ AX, $224
	JNE  round

	ROUND(VAESENCLAST, 224(SI))
	VMOVDQU32 Z0, 0(DI)
	VMOVDQU32 Z1, 64(DI)
	VMOVDQU32 Z2, 128(DI)
	VMOVDQU32 Z3, 192(DI)
	VMOVDQU32 Z4, 256(DI)
	VMOVDQU32 Z5, 320(DI)
	VMOVDQU32 Z6, 384(DI)
	VMOVDQU32 Z7, 448(DI)
	ADDQ      $512, DI
	DECQ      CX
	JNZ       chunk

	VZEROUPPER
	RET
