//go:build !noasm

#include "textflag.h"

// One row of a tile is three vectors, s0 to s2, in either width.

// START clears a row's sums, and fetches the part of c that they will be added to.
#define START(xor, s0, s1, s2) \
	xor        s0, s0, s0; \
	xor        s1, s1, s1; \
	xor        s2, s2, s2; \
	PREFETCHT0 (AX); \
	PREFETCHT0 64(AX); \
	PREFETCHT0 128(AX); \
	ADDQ       DX, AX

// TERM adds one entry of a, times the row of b in b0 to b2, to a row's sums.
#define TERM(offset, entry, b0, b1, b2, s0, s1, s2) \
	VBROADCASTSD offset(SI), entry; \
	VFMADD231PD  b0, entry, s0; \
	VFMADD231PD  b1, entry, s1; \
	VFMADD231PD  b2, entry, s2

// FINISH adds alpha times a row's sums to c, and moves to c's next row.
#define FINISH(second, third, factor, s0, s1, s2) \
	VFMADD213PD (DI), factor, s0; \
	VFMADD213PD second(DI), factor, s1; \
	VFMADD213PD third(DI), factor, s2; \
	VMOVUPD     s0, (DI); \
	VMOVUPD     s1, second(DI); \
	VMOVUPD     s2, third(DI); \
	ADDQ        DX, DI

// func tileAVX512(c *float64, stride int, alpha float64, a, b *float64, terms int)
TEXT ·tileAVX512(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DI
	MOVQ stride+8(FP), DX
	MOVQ a+24(FP), SI
	MOVQ b+32(FP), BX
	MOVQ terms+40(FP), CX
	SHLQ $3, DX
	MOVQ DI, AX
	START(VPXORQ, Z0, Z1, Z2)
	START(VPXORQ, Z3, Z4, Z5)
	START(VPXORQ, Z6, Z7, Z8)
	START(VPXORQ, Z9, Z10, Z11)
	START(VPXORQ, Z12, Z13, Z14)
	START(VPXORQ, Z15, Z16, Z17)
	START(VPXORQ, Z18, Z19, Z20)
	START(VPXORQ, Z21, Z22, Z23)

term:
	VMOVUPD (BX), Z24
	VMOVUPD 64(BX), Z25
	VMOVUPD 128(BX), Z26
	TERM(0, Z27, Z24, Z25, Z26, Z0, Z1, Z2)
	TERM(8, Z28, Z24, Z25, Z26, Z3, Z4, Z5)
	TERM(16, Z27, Z24, Z25, Z26, Z6, Z7, Z8)
	TERM(24, Z28, Z24, Z25, Z26, Z9, Z10, Z11)
	TERM(32, Z27, Z24, Z25, Z26, Z12, Z13, Z14)
	TERM(40, Z28, Z24, Z25, Z26, Z15, Z16, Z17)
	TERM(48, Z27, Z24, Z25, Z26, Z18, Z19, Z20)
	TERM(56, Z28, Z24, Z25, Z26, Z21, Z22, Z23)
	ADDQ    $64, SI
	ADDQ    $192, BX
	DECQ    CX
	JNZ     term

	VBROADCASTSD alpha+16(FP), Z24
	FINISH(64, 128, Z24, Z0, Z1, Z2)
	FINISH(64, 128, Z24, Z3, Z4, Z5)
	FINISH(64, 128, Z24, Z6, Z7, Z8)
	FINISH(64, 128, Z24, Z9, Z10, Z11)
	FINISH(64, 128, Z24, Z12, Z13, Z14)
	FINISH(64, 128, Z24, Z15, Z16, Z17)
	FINISH(64, 128, Z24, Z18, Z19, Z20)
	FINISH(64, 128, Z24, Z21, Z22, Z23)
	VZEROUPPER
	RET

// func quarterTileAVX2(c *float64, stride int, alpha float64, a, b *float64, terms int)
TEXT ·quarterTileAVX2(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DI
	MOVQ stride+8(FP), DX
	MOVQ a+24(FP), SI
	MOVQ b+32(FP), BX
	MOVQ terms+40(FP), CX
	SHLQ $3, DX
	MOVQ DI, AX
	START(VXORPD, Y0, Y1, Y2)
	START(VXORPD, Y3, Y4, Y5)
	START(VXORPD, Y6, Y7, Y8)
	START(VXORPD, Y9, Y10, Y11)

term:
	VMOVUPD (BX), Y12
	VMOVUPD 32(BX), Y13
	VMOVUPD 64(BX), Y14
	TERM(0, Y15, Y12, Y13, Y14, Y0, Y1, Y2)
	TERM(8, Y15, Y12, Y13, Y14, Y3, Y4, Y5)
	TERM(16, Y15, Y12, Y13, Y14, Y6, Y7, Y8)
	TERM(24, Y15, Y12, Y13, Y14, Y9, Y10, Y11)
	ADDQ    $64, SI
	ADDQ    $192, BX
	DECQ    CX
	JNZ     term

	VBROADCASTSD alpha+16(FP), Y12
	FINISH(32, 64, Y12, Y0, Y1, Y2)
	FINISH(32, 64, Y12, Y3, Y4, Y5)
	FINISH(32, 64, Y12, Y6, Y7, Y8)
	FINISH(32, 64, Y12, Y9, Y10, Y11)
	VZEROUPPER
	RET

// TOTALS sets lane i of s0 to the sum of the lanes of si.
#define TOTALS(s0, s1, s2, s3) \
	VHADDPD    s1, s0, s0; \
	VHADDPD    s3, s2, s2; \
	VPERM2F128 $0x20, s2, s0, s1; \
	VPERM2F128 $0x31, s2, s0, s3; \
	VADDPD     s1, s3, s0

// func fourDotsAVX2(y *float64, alpha float64, a *float64, stride int, x *float64, n int)
TEXT ·fourDotsAVX2(SB), NOSPLIT, $0-48
	MOVQ   y+0(FP), DI
	MOVQ   a+16(FP), SI
	MOVQ   stride+24(FP), DX
	MOVQ   x+32(FP), BX
	MOVQ   n+40(FP), CX
	SHLQ   $3, DX
	LEAQ   (DX)(DX*2), R8
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

columns:
	VMOVUPD     (BX), Y4
	VFMADD231PD (SI), Y4, Y0
	VFMADD231PD (SI)(DX*1), Y4, Y1
	VFMADD231PD (SI)(DX*2), Y4, Y2
	VFMADD231PD (SI)(R8*1), Y4, Y3
	ADDQ        $32, SI
	ADDQ        $32, BX
	SUBQ        $4, CX
	JNZ         columns

	TOTALS(Y0, Y1, Y2, Y3)
	VBROADCASTSD alpha+8(FP), Y4
	VFMADD213PD  (DI), Y4, Y0
	VMOVUPD      Y0, (DI)
	VZEROUPPER
	RET

// PAIR adds four entries of a row, times Y8 and Y9, to its two sums.
#define PAIR(entries, first, second) \
	VMOVUPD     entries, Y10; \
	VFMADD231PD Y10, Y8, first; \
	VFMADD231PD Y10, Y9, second

// func fourDotPairsAVX2(y, z, a *float64, stride int, x, w *float64, n int)
TEXT ·fourDotPairsAVX2(SB), NOSPLIT, $0-56
	MOVQ a+16(FP), SI
	MOVQ stride+24(FP), DX
	MOVQ x+32(FP), BX
	MOVQ w+40(FP), AX
	MOVQ n+48(FP), CX
	SHLQ $3, DX
	LEAQ (DX)(DX*2), R8
	VZEROALL

columns:
	VMOVUPD (BX), Y8
	VMOVUPD (AX), Y9
	PAIR((SI), Y0, Y4)
	PAIR((SI)(DX*1), Y1, Y5)
	PAIR((SI)(DX*2), Y2, Y6)
	PAIR((SI)(R8*1), Y3, Y7)
	ADDQ    $32, SI
	ADDQ    $32, BX
	ADDQ    $32, AX
	SUBQ    $4, CX
	JNZ     columns

	TOTALS(Y0, Y1, Y2, Y3)
	TOTALS(Y4, Y5, Y6, Y7)
	MOVQ    y+0(FP), DI
	MOVQ    z+8(FP), SI
	VADDPD  (DI), Y0, Y0
	VADDPD  (SI), Y4, Y4
	VMOVUPD Y0, (DI)
	VMOVUPD Y4, (SI)
	VZEROUPPER
	RET

// func addRowsAVX2(y *float64, n int, alpha float64, weights *float64, weightStride int, a *float64, stride, rows int)
TEXT ·addRowsAVX2(SB), NOSPLIT, $0-64
	MOVQ         y+0(FP), DI
	MOVQ         n+8(FP), CX
	VBROADCASTSD alpha+16(FP), Y5
	MOVQ         weightStride+32(FP), R8
	MOVQ         a+40(FP), SI
	MOVQ         stride+48(FP), DX
	SHLQ         $3, R8
	SHLQ         $3, DX

sixteen:
	CMPQ   CX, $16
	JLT    four
	MOVQ   weights+24(FP), BX
	MOVQ   rows+56(FP), R9
	MOVQ   SI, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

rowOfSixteen:
	VBROADCASTSD (BX), Y4
	VFMADD231PD  (AX), Y4, Y0
	VFMADD231PD  32(AX), Y4, Y1
	VFMADD231PD  64(AX), Y4, Y2
	VFMADD231PD  96(AX), Y4, Y3
	ADDQ         R8, BX
	ADDQ         DX, AX
	DECQ         R9
	JNZ          rowOfSixteen

	VFMADD213PD (DI), Y5, Y0
	VFMADD213PD 32(DI), Y5, Y1
	VFMADD213PD 64(DI), Y5, Y2
	VFMADD213PD 96(DI), Y5, Y3
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y1, 32(DI)
	VMOVUPD     Y2, 64(DI)
	VMOVUPD     Y3, 96(DI)
	ADDQ        $128, DI
	ADDQ        $128, SI
	SUBQ        $16, CX
	JMP         sixteen

four:
	TESTQ  CX, CX
	JZ     done
	MOVQ   weights+24(FP), BX
	MOVQ   rows+56(FP), R9
	MOVQ   SI, AX
	VXORPD Y0, Y0, Y0

rowOfFour:
	VBROADCASTSD (BX), Y4
	VFMADD231PD  (AX), Y4, Y0
	ADDQ         R8, BX
	ADDQ         DX, AX
	DECQ         R9
	JNZ          rowOfFour

	VFMADD213PD (DI), Y5, Y0
	VMOVUPD     Y0, (DI)
	ADDQ        $32, DI
	ADDQ        $32, SI
	SUBQ        $4, CX
	JMP         four

done:
	VZEROUPPER
	RET
