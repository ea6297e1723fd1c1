package report

import (
	"math"
	"slices"

	"gonum.org/v1/plot/plotter"

	"github.com/khjb/khjb/internal/spec/problem"
)

// An axis is the span over which a state is drawn.
type axis struct {
	problem.State
	index int // of the state, or none
}

// none is the index of the axis that a problem with one state lacks.
const none = -1

// stateAxes centres each angle on its goal, where runs would otherwise flicker between the two edges.
func stateAxes(spec *problem.Spec, goal []float64) []axis {
	axes := make([]axis, len(spec.States))
	for i, state := range spec.States {
		axes[i] = axis{state, i}
		if state.Periodic {
			middle := goal[i]
			if middle < state.Range.Low+0.01 {
				middle += 2 * math.Pi // π reads better than −π.
			}
			axes[i].Range = problem.Interval{Low: middle - math.Pi, High: middle + math.Pi}
		}
	}
	return axes
}

// at returns the point a share of the way along the axis.
func (a axis) at(share float64) float64 { return a.Range.Low + share*a.Range.Width() }

// share is the inverse of at.
func (a axis) share(x float64) float64 { return (x - a.Range.Low) / a.Range.Width() }

func (a axis) limitsInView() []float64 {
	return slices.DeleteFunc([]float64{a.Limits.Low, a.Limits.High}, func(x float64) bool {
		return !a.Range.Contains(x)
	})
}

// wrapLine brings a line into the ranges of any periodic axes, in pieces that run from edge to edge.
func wrapLine(line plotter.XYs, across, up axis) (pieces []plotter.XYs) {
	var shift plotter.XY
	for k, point := range line {
		next := plotter.XY{X: across.Wrap(point.X) - point.X, Y: up.Wrap(point.Y) - point.Y}
		if k == 0 {
			pieces, shift = []plotter.XYs{nil}, next
		}
		last := len(pieces) - 1
		pieces[last] = append(pieces[last], plotter.XY{X: point.X + shift.X, Y: point.Y + shift.Y})
		if math.Abs(next.X-shift.X)+math.Abs(next.Y-shift.Y) > math.Pi {
			shift = next
			pieces = append(pieces, plotter.XYs{
				{X: line[k-1].X + shift.X, Y: line[k-1].Y + shift.Y}, {X: point.X + shift.X, Y: point.Y + shift.Y},
			})
		}
	}
	return pieces
}
