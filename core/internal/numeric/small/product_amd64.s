//go:build !noasm

#include "textflag.h"

// func Product(dst, c, a, b []float64, scale float64, rows, inner, width, down, across int)
TEXT ·Product(SB), NOSPLIT, $0-144
	CMPB ·hasAVX2(SB), $0
	JNE  vector
	JMP  ·productPlain(SB)

vector:
	MOVQ         dst_base+0(FP), DI
	MOVQ         c_base+24(FP), SI
	MOVQ         a_base+48(FP), R8
	VBROADCASTSD scale+96(FP), Y9
	MOVQ         rows+104(FP), R9
	MOVQ         width+120(FP), R10
	MOVQ         down+128(FP), R11
	MOVQ         across+136(FP), R12
	SHLQ         $3, R10
	SHLQ         $3, R11
	SHLQ         $3, R12
	LEAQ         (R11)(R11*2), R13

rows:
	XORQ DX, DX // the block's first column, in bytes

columns:
	LEAQ   (SI)(DX*1), AX
	VMULPD (AX), Y9, Y0
	VMULPD (AX)(R10*1), Y9, Y1
	LEAQ   (AX)(R10*2), AX
	VMULPD (AX), Y9, Y2
	VMULPD (AX)(R10*1), Y9, Y3
	MOVQ   R8, AX
	MOVQ   b_base+72(FP), BX
	ADDQ   DX, BX
	MOVQ   inner+112(FP), CX
	TESTQ  CX, CX
	JE     store

inner:
	VMOVUPD      (BX), Y4
	VBROADCASTSD (AX), Y5
	VBROADCASTSD (AX)(R11*1), Y6
	VBROADCASTSD (AX)(R11*2), Y7
	VBROADCASTSD (AX)(R13*1), Y8
	VFMADD231PD  Y4, Y5, Y0
	VFMADD231PD  Y4, Y6, Y1
	VFMADD231PD  Y4, Y7, Y2
	VFMADD231PD  Y4, Y8, Y3
	ADDQ         R12, AX
	ADDQ         R10, BX
	DECQ         CX
	JG           inner

store:
	LEAQ    (DI)(DX*1), AX
	VMOVUPD Y0, (AX)
	VMOVUPD Y1, (AX)(R10*1)
	LEAQ    (AX)(R10*2), AX
	VMOVUPD Y2, (AX)
	VMOVUPD Y3, (AX)(R10*1)
	ADDQ    $32, DX
	CMPQ    DX, R10
	JL      columns

	LEAQ (DI)(R10*4), DI
	LEAQ (SI)(R10*4), SI
	LEAQ (R8)(R11*4), R8
	SUBQ $4, R9
	JG   rows
	VZEROUPPER
	RET
