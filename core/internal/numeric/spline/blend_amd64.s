//go:build !noasm

#include "textflag.h"

// func blend(dst, source []float64, rows []int, w *[4]float64)
TEXT ·blend(SB), NOSPLIT, $0-80
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·blendPlain(SB)

vector:
	MOVQ         dst_base+0(FP), DI
	MOVQ         source_base+24(FP), SI
	MOVQ         rows_base+48(FP), BX
	MOVQ         rows_len+56(FP), CX
	MOVQ         w+72(FP), AX
	VBROADCASTSD (AX), Y0
	VBROADCASTSD 8(AX), Y1
	VBROADCASTSD 16(AX), Y2
	VBROADCASTSD 24(AX), Y3

row:
	MOVQ        (BX), AX
	VMULPD      (SI)(AX*8), Y0, Y4
	VMULPD      32(SI)(AX*8), Y1, Y5
	VFMADD231PD 64(SI)(AX*8), Y2, Y4
	VFMADD231PD 96(SI)(AX*8), Y3, Y5
	VADDPD      Y4, Y5, Y4
	VMOVUPD     Y4, (DI)
	ADDQ        $32, DI
	ADDQ        $8, BX
	DECQ        CX
	JG          row
	VZEROUPPER
	RET
