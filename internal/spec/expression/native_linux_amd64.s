//go:build !noasm

#include "textflag.h"

// func enter(code *byte, slots *float64)
// The code is a leaf that uses no stack, and only DI and the vector registers.
TEXT ·enter(SB), NOSPLIT, $0-16
	MOVQ code+0(FP), AX
	MOVQ slots+8(FP), DI
	JMP  AX
