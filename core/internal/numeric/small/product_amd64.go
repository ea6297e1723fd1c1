//go:build !noasm

package small

import "golang.org/x/sys/cpu"

//lint:ignore U1000 The assembly reads it.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// Product sets dst = scale·c + a·b. Rows of dst, c and b have one Padded width, and a's entry (i, k) is at
// i·down + k·across, for k under inner. It works in blocks of Lanes rows, so each matrix needs that many spare
// ones, and it checks no bounds. dst may be c, but neither a nor b.
//
//go:noescape
func Product(dst, c, a, b []float64, scale float64, rows, inner, width, down, across int)
