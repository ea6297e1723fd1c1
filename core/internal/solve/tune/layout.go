package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// layout says how any number of centres is shared among the axes, and spread along each.
type layout struct {
	over    []problem.Interval
	anchor  []float64
	share   []float64   // of centres, relative to the other axes
	density [][]float64 // with a mean of 1
	open    [][2]bool   // the ends that are limits
	typical float64     // value of V above its least
}

// firstLayout crowds the goal.
func firstLayout(t *plant.Task, g *goal.Goal) *layout {
	l := &layout{
		over: space.Box(t.Spec), anchor: slices.Clone(g.Centre()), open: make([][2]bool, len(t.Spec.States)),
		typical: t.CostScale / t.Frequency,
	}
	for k, c := range t.Spec.Conditions {
		over, edge := &l.over[c.State], c.Limit-c.Side*t.Constraints[k].Clearance
		if c.Side < 0 && edge >= over.Low {
			over.Low, l.open[c.State][0] = edge, true
		} else if c.Side > 0 && edge <= over.High {
			over.High, l.open[c.State][1] = edge, true
		}
	}
	for d, state := range t.Spec.States {
		if state.Periodic {
			// The seam goes opposite the goal.
			l.over[d] = problem.Interval{Low: l.anchor[d] - math.Pi, High: l.anchor[d] + math.Pi}
		}
		density := make([]float64, bins)
		for b := range density {
			offset := 2 * (l.position(d, b) - l.anchor[d]) / l.over[d].Width()
			density[b] = 1
			if t.Spec.Finished == nil {
				density[b] = 1 / math.Sqrt(1+crowding*offset*offset)
			}
		}
		l.share, l.density = append(l.share, 1), append(l.density, normalised(density))
	}
	return l
}

func (l *layout) position(d, bin int) float64 {
	return l.over[d].Low + (float64(bin)+0.5)/bins*l.over[d].Width()
}

func (l *layout) bin(state *problem.State, d int, x float64) int {
	if state.Periodic {
		x = l.anchor[d] + state.Difference(x, l.anchor[d])
	}
	return int(max(0, min(bins-1, (x-l.over[d].Low)/l.over[d].Width()*bins)))
}

func normalised(density []float64) []float64 {
	floats.Scale(bins/floats.Sum(density), density)
	return density
}

// counts shares out the centres.
func (l *layout) counts(spec *problem.Spec, centres, finest float64) []int {
	share := l.share
	if given := spec.Solver.Lattice; given != nil {
		if centres == finest {
			return given
		}
		share = nil
		for _, count := range given {
			share = append(share, float64(count))
		}
	}
	// The axes with least go first, since rounding matters most to them.
	order := make([]int, len(share))
	floats.Argsort(slices.Clone(share), order)
	counts, product := make([]int, len(share)), floats.Prod(share)
	least := max(3, min(leastPerAxis, math.Floor(math.Pow(centres, 1/float64(len(share)))-1)))
	for k, d := range order {
		count := max(least, share[d]*math.Pow(centres/product, 1/float64(len(share)-k)))
		counts[d] = int(count + 1e-6)
		if k < len(order)-1 {
			counts[d] = int(count) | 1 // An odd count is symmetric about a goal in the middle.
		}
		centres, product = centres/float64(counts[d]), product/share[d]
	}
	return counts
}

func (l *layout) axes(spec *problem.Spec, counts []int) []lattice.Axis {
	axes := make([]lattice.Axis, len(counts))
	for d, count := range counts {
		state := &spec.States[d]
		knots := lattice.Spread(l.over[d], l.anchor[d], count, func(x float64) float64 {
			return l.density[d][l.bin(state, d, x)]
		})
		charge := boxCharge * l.typical / l.over[d].Width()
		axes[d] = lattice.Axis{Knots: knots, Periodic: state.Periodic, Charge: charge, Open: l.open[d]}
	}
	return axes
}

// refined returns a layout for the paths that a coarser solution takes.
//
// Interpolation adds about h²|V″|/12 at each step, along each axis. For a
// fixed number of centres the sum along the paths is least when the density
// goes as the cube root of visits·|V″|, and every axis adds the same.
func (l *layout) refined(t *plant.Task, prior *layout, value *lattice.Value, paths rollout.Runs) *layout {
	next := &layout{
		over: l.over, anchor: l.anchor, share: slices.Clone(l.share), density: slices.Clone(l.density),
		open: l.open, typical: typicalValue(value),
	}
	reader, errors := value.Reader(), make([]float64, len(l.share))
	for d := range l.share {
		state, load := &t.Spec.States[d], make([]float64, bins)
		for _, path := range paths {
			for _, x := range path.Visits {
				if state.Periodic || l.over[d].Contains(x[d]) {
					load[l.bin(state, d, x[d])] += math.Abs(reader.SecondDifference(x, d))
				}
			}
		}
		if !(floats.Sum(load) > 0) {
			continue
		}
		load = blurred(load, state.Periodic)
		density := make([]float64, bins)
		for b := range density {
			density[b] = math.Cbrt(load[b])
		}
		floats.Scale(adaptedShare, normalised(density))
		floats.AddScaled(density, 1-adaptedShare, prior.density[d])
		next.density[d] = density
		for b := range density {
			errors[d] += load[b] * math.Pow(l.over[d].Width()/density[b], 2)
		}
	}
	if most := floats.Max(errors); most > 0 {
		for d := range errors {
			next.share[d] = max(math.Sqrt(errors[d]/most), 1.0/mostPerAxis)
		}
	}
	return next
}

func blurred(values []float64, periodic bool) []float64 {
	for range blurPasses {
		before := slices.Clone(values)
		for b := range values {
			down, up := max(0, b-1), min(bins-1, b+1)
			if periodic {
				down, up = (b+bins-1)%bins, (b+1)%bins
			}
			values[b] = (before[down] + before[b] + before[up]) / 3
		}
	}
	return values
}

// typicalValue returns the median of V above its least.
func typicalValue(value *lattice.Value) float64 {
	var some []float32
	for i := 0; i < len(value.Data); i += 1 + len(value.Data)/2003 {
		some = append(some, value.Data[i])
	}
	slices.Sort(some)
	return float64(some[len(some)/2] - some[0])
}

// timeStep returns τ, in whole periods. It balances the error of holding an input against the blur of each step.
func (t *tuner) timeStep(centres float64) float64 {
	spec, scale := t.task.Spec, plainTau
	if spec.Finished != nil {
		scale = untilTau
	} else if t.pins() != nil && usualPlan(t.task) != nil {
		scale = plannedTau
	}
	balanced := scale / t.task.Frequency * math.Pow(centres, -2/(3*float64(len(spec.States))))
	return max(1, math.Round(cmp.Or(spec.Solver.Tau, balanced)/spec.Period)) * spec.Period
}

// levels spreads each input's values, with the one that holds the goal among them.
func levels(t *plant.Task, g *goal.Goal) [][]float64 {
	all := make([][]float64, len(t.Spec.Inputs))
	for j, input := range t.Spec.Inputs {
		over, rest := t.InputRange(j), input.Limits.Clip(0)
		if len(g.Points) > 0 {
			rest = g.Points[0].Input[j]
		}
		// Where limits bind, inputs are spread up to them. Where cost does, large ones are rare.
		usual := min(over.Width(), usualInput*math.Sqrt(t.CostScale/input.Weight))
		all[j] = lattice.Spread(over, rest, levelCount(t.Spec), func(u float64) float64 {
			return 1 / math.Hypot(usual, u-rest)
		})
	}
	return all
}
