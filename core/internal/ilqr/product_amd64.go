//go:build !noasm

package ilqr

import "golang.org/x/sys/cpu"

//lint:ignore U1000 The assembly reads it.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// product is productPlain, in blocks of 4×4. Without AVX2 it jumps there.
//
//go:noescape
func product(dst, c, a, b []float64, scale float64, rows, inner, width, down, across int)
