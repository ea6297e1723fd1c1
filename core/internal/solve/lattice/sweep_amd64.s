//go:build !noasm

#include "go_asm.h"
#include "textflag.h"

// CORNER points a register at one lane's lowest corner.
#define CORNER(lane, to) \
	MOVLQSX (4*lane)(AX), to \
	LEAQ    (BX)(to*4), to

// PAIRS reads the pairs of four lanes. Broadcasts and blends beat a gather.
#define PAIRS(a, b, c, d, to) \
	VBROADCASTSD (a)(AX*4), to   \
	VBROADCASTSD (b)(AX*4), Y2   \
	VBROADCASTSD (c)(AX*4), Y3   \
	VBROADCASTSD (d)(AX*4), Y4   \
	VBLENDPD     $2, Y2, to, to  \
	VBLENDPD     $8, Y4, Y3, Y3  \
	VBLENDPD     $12, Y3, to, to

// FRACTION sets Y5 from the row of fractions at SI + DX.
#define FRACTION \
	VPMOVZXWD (SI)(DX*1), Y5 \
	VCVTDQ2PS Y5, Y5         \
	VMULPS    Y14, Y5, Y5

// func interpolate(dst, values []float32, cells []int32, fractions []uint16, pairs []int, axes int, decay float32, scratch []float32)
TEXT ·interpolate(SB), NOSPLIT, $0-160
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·interpolatePlain(SB)

vector:
	MOVL         $0x37800080, AX // 1/fractionOne
	VMOVD        AX, X14
	VBROADCASTSS X14, Y14
	VBROADCASTSS decay+128(FP), Y13
	MOVQ         fractions_base+72(FP), SI
	MOVQ         scratch_base+136(FP), DI
	VPXOR        X12, X12, X12             // the byte offset into cells and dst; registers are short

record:
	VMOVQ X12, AX
	ADDQ  cells_base+48(FP), AX
	PREFETCHT0 1024(AX)
	PREFETCHT0 2048(SI)
	PREFETCHT0 2112(SI)
	MOVQ  values_base+24(FP), BX
	CORNER(0, R8)
	CORNER(1, R9)
	CORNER(2, R10)
	CORNER(3, R11)
	CORNER(4, R12)
	CORNER(5, R13)
	CORNER(6, R14)
	CORNER(7, R15)
	MOVQ  axes+120(FP), DX
	DECQ  DX
	SHLQ  $4, DX
	FRACTION
	MOVQ  pairs_base+96(FP), BX
	MOVQ  pairs_len+104(FP), CX
	SHLQ  $3, CX

pair:
	MOVQ        -8(BX)(CX*1), AX
	PREFETCHT1  2048(R12)(AX*4) // Later blocks land further on, in too many streams for the hardware to follow.
	PAIRS(R8, R9, R12, R13, Y0)
	PAIRS(R10, R11, R14, R15, Y1)
	VSHUFPS     $0xdd, Y1, Y0, Y2
	VSHUFPS     $0x88, Y1, Y0, Y0
	VSUBPS      Y0, Y2, Y2
	VFMADD231PS Y5, Y2, Y0
	VMOVUPS     Y0, -32(DI)(CX*4)
	SUBQ        $8, CX
	JG          pair
	MOVQ        pairs_len+104(FP), BX
	SHLQ        $5, BX
	JMP         nextAxis

axis:
	FRACTION
	SHRQ $1, BX
	LEAQ (DI)(BX*1), AX
	MOVQ BX, CX

halve:
	VMOVUPS     -32(DI)(CX*1), Y0
	VMOVUPS     -32(AX)(CX*1), Y2
	VSUBPS      Y0, Y2, Y2
	VFMADD231PS Y5, Y2, Y0
	VMOVUPS     Y0, -32(DI)(CX*1)
	SUBQ        $32, CX
	JG          halve

nextAxis:
	SUBQ        $16, DX
	JGE         axis
	MOVQ        axes+120(FP), DX
	SHLQ        $4, DX
	VPMOVZXWD   (SI)(DX*1), Y1
	VPSLLD      $16, Y1, Y1
	VFMADD231PS Y13, Y0, Y1
	LEAQ        16(SI)(DX*1), SI
	VMOVQ       X12, AX
	MOVQ        dst_base+0(FP), BX
	VMOVUPS     Y1, (BX)(AX*1)
	ADDQ        $32, AX
	VMOVQ       AX, X12
	SHRQ        $2, AX
	CMPQ        AX, cells_len+56(FP)
	JL          record
	VZEROUPPER
	RET

// func minimise(dst, stage, ends []float32, edges []edge, levels int, shift float32)
TEXT ·minimise(SB), NOSPLIT, $0-108
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·minimisePlain(SB)

vector:
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), R8
	MOVQ         stage_base+24(FP), R9
	MOVQ         ends_base+48(FP), SI
	MOVQ         levels+96(FP), R10
	SHLQ         $5, R10
	VBROADCASTSS shift+104(FP), Y14
	MOVL         $0x7f7fffff, AX    // the largest float32
	VMOVD        AX, X13
	VBROADCASTSS X13, Y13
	MOVL         $0x3f800000, AX    // 1
	VMOVD        AX, X12
	VBROADCASTSS X12, Y12
	VXORPS       Y11, Y11, Y11

block:
	VMOVAPS Y13, Y0
	MOVQ    edges_base+72(FP), BX
	MOVQ    edges_len+80(FP), CX

edge:
	MOVLQSX      edge_from(BX), AX
	MOVLQSX      edge_to(BX), DX
	VMOVUPS      (SI)(AX*4), Y1
	VMOVUPS      (SI)(DX*4), Y2
	VSUBPS       Y1, Y2, Y2
	VBROADCASTSS edge_rise(BX), Y3
	VADDPS       Y3, Y2, Y2
	VBROADCASTSS edge_negativeHalfOverCurvature(BX), Y3
	VMULPS       Y2, Y3, Y3
	VMINPS       Y12, Y3, Y3
	VMAXPS       Y11, Y3, Y3
	VBROADCASTSS edge_curvature(BX), Y4
	VFMADD231PS  Y3, Y4, Y2
	VBROADCASTSS edge_cost(BX), Y4
	VADDPS       Y4, Y1, Y1
	VFMADD231PS  Y3, Y2, Y1
	VMINPS       Y1, Y0, Y0
	ADDQ         $edge__size, BX
	DECQ         CX
	JG           edge
	VADDPS       (R9), Y0, Y0
	VADDPS       Y14, Y0, Y0
	VMOVUPS      Y0, (DI)
	ADDQ         $32, DI
	ADDQ         $32, R9
	ADDQ         R10, SI
	SUBQ         $8, R8
	JG           block
	VZEROUPPER
	RET
