package lattice

import (
	"context"
	"math"

	"github.com/khjb/khjb/internal/base/parallel"
)

// jump is a step of Brownian motion from one knot, as a move to one of two others.
type jump struct {
	down, up             int
	downChance, upChance float32
}

// jumps matches the mean and variance of the motion at each knot. Reaching at
// least one standard deviation each way keeps every chance within [0, 1].
func (a *Axis) jumps(variance float64) []jump {
	last := len(a.Knots) - 1
	walk := func(from, side int) (knot int, distance float64) {
		for knot = from; distance*distance < variance; knot += side {
			if knot+side < 0 || knot+side > last {
				if !a.Periodic {
					break
				}
				knot = last - knot
			}
			distance += math.Abs(a.Knots[knot+side] - a.Knots[knot])
		}
		return knot, distance
	}
	jumps := make([]jump, len(a.Knots))
	for i := range jumps {
		down, below := walk(i, -1)
		up, above := walk(i, 1)
		jumps[i] = jump{down: down, up: up}
		if spread := min(variance, below*above); spread > 0 {
			jumps[i].downChance, jumps[i].upChance = float32(spread/(below*(below+above))),
				float32(spread/(above*(below+above)))
		}
	}
	return jumps
}

// diffuse sets dst to the mean of src after a jump along one axis.
func (s *solver) diffuse(ctx context.Context, dst, src []float32, axis int, jumps []jump) error {
	stride := s.strides[axis]
	rows := s.centres / stride
	batch := max(1, centreBatch/stride)
	return parallel.Each(ctx, (rows+batch-1)/batch, func(task int) {
		for row := task * batch; row < min(rows, (task+1)*batch); row++ {
			knot := row % len(jumps)
			j := jumps[knot]
			down, up := src[(row-knot+j.down)*stride:], src[(row-knot+j.up)*stride:]
			for k, here := range src[row*stride : (row+1)*stride] {
				dst[row*stride+k] = here + j.downChance*(down[k]-here) + j.upChance*(up[k]-here)
			}
		}
	})
}
