package identify

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/numeric/lsq"
)

// neighbourhood predicts an input by a plane through the nearest states of other
// blocks. That follows a law which switches or saturates, as no smooth function does.
type neighbourhood struct {
	input   int
	kernels generator.Kernel
	lifted  [][]float64
	inputs  []float64
	blocks  []int
	count   int // of neighbours: twice as many as the plane has weights
}

func (l *library) newNeighbourhood(input int) *neighbourhood {
	n := &neighbourhood{input: input, count: 2}
	for i, state := range l.spec.States {
		n.kernels = append(n.kernels, generator.Factor{State: i, Lengthscale: l.scales[i], Periodic: state.Periodic})
		n.count += 2
		if state.Periodic {
			n.count += 2
		}
	}
	for _, w := range l.on {
		for _, at := range []node{w.nodes[len(w.nodes)/4], w.middle()} {
			n.lifted, n.inputs, n.blocks = append(n.lifted, n.kernels.Lift(nil, at.x)), append(n.inputs, at.u[input]),
				append(n.blocks, w.block)
		}
	}
	return n
}

func (n *neighbourhood) miss(ctx context.Context, w window) float64 {
	const level, slope = 1e4, 30.0 // The ridge is weak on the level, and stronger on the slopes.
	z := n.kernels.Lift(nil, w.middle().x)
	distances, order := make([]float64, len(n.lifted)), make([]int, len(n.lifted))
	for k, other := range n.lifted {
		distances[k] = squaredDistance(z, other)
		if n.blocks[k] == w.block {
			distances[k] = math.Inf(1)
		}
	}
	floats.ArgsortStable(distances, order)
	count := min(n.count, len(order))
	design, inputs := mat.NewDense(1+len(z), count, nil), make([]float64, count)
	for c, k := range order[:count] {
		offset := floats.SubTo(make([]float64, len(z)), n.lifted[k], z)
		floats.Scale(slope/level, offset)
		design.SetCol(c, append(offset, 1))
		inputs[c] = n.inputs[k]
	}
	design.Scale(level, design)
	_, weights, err := lsq.Ridge(ctx, design, inputs)
	if err != nil {
		return math.Inf(1)
	}
	return level*weights[len(z)] - w.middle().u[n.input]
}
