package identify

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/calibrate"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/spline"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/problem"
)

// middleProbes returns states over each circle and the middle half of each other range, with inputs in the middle
// half of their limits.
func middleProbes(spec *problem.Spec) []model.Sample {
	box, n := space.Box(spec), len(spec.States)
	for _, input := range spec.Inputs {
		usual := problem.Interval{Low: -1 / math.Sqrt(input.Weight), High: 1 / math.Sqrt(input.Weight)}
		if !math.IsInf(input.Limits.Width(), 0) {
			usual = input.Limits
		}
		box = append(box, usual)
	}
	for i, side := range box {
		if i >= n || !spec.States[i].Periodic {
			box[i] = problem.Interval{Low: side.Low + side.Width()/4, High: side.High - side.Width()/4}
		}
	}
	return space.Probes(box, n, boxStates, 0)
}

// spread measures how far models that fit the logs equally well differ from the best. One goroutine may use it.
type spread struct {
	best                model.Evaluator
	others              []model.Evaluator
	usual               []float64 // the size of each rate
	rate, other, misses []float64
}

func newSpread(spec *problem.Spec, best model.Dynamics, ensemble []calibrate.Member) *spread {
	n := len(spec.States)
	s := &spread{
		best: best.Evaluator(), usual: make([]float64, n), rate: make([]float64, n), other: make([]float64, n),
		misses: make([]float64, n),
	}
	for _, member := range ensemble {
		s.others = append(s.others, member.Dynamics.Evaluator())
	}
	for _, at := range middleProbes(spec) {
		_ = s.best.Derivative(s.rate, at.State, at.Input) // A model never fails.
		for i, rate := range s.rate {
			s.usual[i] = math.Hypot(s.usual[i], rate/math.Sqrt(boxStates))
		}
	}
	return s
}

// at returns the largest standard deviation of a rate, as a share of its size.
func (s *spread) at(x, u []float64) (share float64) {
	_ = s.best.Derivative(s.rate, x, u)
	clear(s.misses)
	for _, other := range s.others {
		_ = other.Derivative(s.other, x, u)
		for i, rate := range s.rate {
			s.misses[i] += (s.other[i] - rate) * (s.other[i] - rate) / float64(len(s.others))
		}
	}
	for i, miss := range s.misses {
		share = max(share, math.Sqrt(miss)/(math.Hypot(s.usual[i], s.rate[i])+1e-100))
	}
	return share
}

// ofInputs returns the input whose effect is least certain at some states, and its standard deviation as a share.
func (s *spread) ofInputs(states [][]float64) (input int, share float64) {
	width := len(s.best.Rows(states[0])) / len(s.usual)
	misses, sizes := make([]float64, width), make([]float64, width)
	for _, x := range states {
		rows := s.best.Rows(x)
		for _, other := range s.others {
			for k, entry := range other.Rows(x) {
				usual := s.usual[k/width] + 1e-100
				misses[k%width] = math.Hypot(misses[k%width], (entry-rows[k])/usual)
				sizes[k%width] = math.Hypot(sizes[k%width], rows[k]/usual)
			}
		}
	}
	for j, miss := range misses[1:] {
		if miss > share*sizes[1+j] {
			input, share = j, min(miss/sizes[1+j], 1)
		}
	}
	return input, share
}

// tabulateSpread returns a field that is 0 where the ensemble agrees and 1 where it does not.
// It is nil if they agree everywhere.
func (d *data) tabulateSpread(
	ctx context.Context, best model.Dynamics, ensemble []calibrate.Member,
) (*spline.Field, error) {
	table, count := spline.Table{Outputs: []int{0}}, 1
	for i := range d.spec.States {
		if len(d.spec.States) <= mostFieldAxes || d.Position[i] == none && len(table.Axes) < mostFieldAxes {
			table.Axes = append(table.Axes, fieldAxis(d.spec, i))
			count *= table.Axes[len(table.Axes)-1].Nodes()
		}
	}
	table.Nodes = make([]float64, count*spline.Lanes)
	probes, parts := middleProbes(d.spec), table.Axes[0].Nodes()
	err := parallel.Each(ctx, parts, func(slice int) {
		s := newSpread(d.spec, best, ensemble)
		for k := slice * count / parts; k < (slice+1)*count/parts; k++ {
			x := slices.Clone(probes[0].State) // for the states that are not axes
			placeNode(x, table.Axes, k)
			share := s.at(x, probes[0].Input)
			table.Nodes[k*spline.Lanes] = max(0, min(1, (share-knownSpread)/(unknownSpread-knownSpread)))
		}
	})
	if err != nil || slices.Max(table.Nodes) == 0 {
		return nil, err
	}
	field := &spline.Field{Constants: []float64{0}, Tables: []spline.Table{table}}
	return field, field.Prepare(len(d.spec.States), 1)
}

func fieldAxis(spec *problem.Spec, i int) spline.Axis {
	state, cells := &spec.States[i], fieldCells
	if state.Periodic || len(spec.States) <= 2 {
		cells *= 2
	}
	axis := spline.Axis{State: i, Low: state.Range.Low, High: state.Range.High, Periodic: state.Periodic}
	for c := range cells + 1 {
		axis.Breaks = append(axis.Breaks, c*spline.Bins/cells)
	}
	return axis
}

// placeNode sets x to where a node of a table with even cells weighs most. Taking a function's values there as the
// nodes smooths it, and never overshoots.
func placeNode(x []float64, axes []spline.Axis, node int) {
	for _, axis := range slices.Backward(axes) {
		share := float64(node%axis.Nodes()-1) / float64(len(axis.Breaks)-1)
		if !axis.Periodic {
			share = max(0, min(1, share))
		}
		x[axis.State] = axis.Low + share*(axis.High-axis.Low)
		node /= axis.Nodes()
	}
}
