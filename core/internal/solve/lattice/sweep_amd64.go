//go:build !noasm

package lattice

import "golang.org/x/sys/cpu"

//lint:ignore U1000 The assembly reads it.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// These are interpolatePlain and minimisePlain, to which they jump without AVX2. They check no bounds.

//go:noescape
func interpolate(
	dst, values []float32, cells []int32, fractions []uint16, pairs []int, axes int, decay float32, scratch []float32,
)

//go:noescape
func minimise(dst, stage, ends []float32, edges []edge, levels int, shift float32)
