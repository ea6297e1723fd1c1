//go:build !noasm

package spline

import "golang.org/x/sys/cpu"

//lint:ignore U1000 The assembly reads it.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// blend is blendPlain. Without AVX2 it jumps there, which keeps this one call.
//
//go:noescape
func blend(dst, source []float64, rows []int, w *[4]float64)
