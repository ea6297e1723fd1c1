package lattice

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	lanes       = 8 // centres in a block: one vector register's worth
	fractionOne = 1<<16 - 1
)

// flows records where each centre is after τ under each input level. They are
// the same in every sweep. A record serves one block of centres and one level.
type flows struct {
	levels, axes int
	cells        []int32  // for each record, each lane's lowest corner
	fractions    []uint16 // for each record, a row of lanes for each axis, and one of charges in bfloat16
	sink         int32    // a cell of zeros past the lattice, for flows that end the run
}

// Bytes returns the memory that a solve needs for each centre.
func Bytes(axes int, levels float64) float64 { return levels*float64(4+2*(axes+1)) + 4*4 }

func blocks(centres int) int { return (centres + lanes - 1) / lanes }

func (s *solver) traceFlows(ctx context.Context) error {
	n, records := len(s.Axes), blocks(s.centres)*len(s.inputs)*lanes
	s.flows = flows{
		len(s.inputs), n, linalg.Large[int32](records), linalg.Large[uint16](records * (n + 1)),
		int32(blocks(s.centres) * lanes),
	}
	// Along an axis that the model ignores, every centre makes the same move.
	var moving, shared []int
	distinct := 1
	for d, axis := range s.Axes {
		if Shares(s.task, d) {
			shared = append(shared, d)
		} else {
			moving, distinct = append(moving, d), distinct*len(axis.Knots)
		}
	}
	batch, blends := max(1, flowBatch/len(s.inputs)), s.blends()
	return parallel.Each(ctx, (distinct+batch-1)/batch, func(task int) {
		t := tracer{
			solver: s, plant: s.task.Plant(0), x: make([]float64, n), end: make([]float64, n),
			fractions: make([]uint16, n),
			from:      make([]float64, n), to: make([]float64, n), contact: make([]float64, n),
		}
		t.blends, t.traced = blends, s.inputs
		if blends != nil {
			t.traced = [][]float64{s.inputs[0], s.inputs[len(s.inputs)/2], s.inputs[len(s.inputs)-1]}
		}
		for range t.traced {
			t.ends = append(t.ends, make([]float64, n))
		}
		for k := task * batch; k < min(distinct, (task+1)*batch); k++ {
			t.trace(k, moving, shared)
		}
	})
}

// Shares reports whether the centres along an axis can share their flows.
func Shares(t *plant.Task, axis int) bool {
	return !t.Model.Uses(axis) && t.Spec.Finished == nil && !t.Spec.States[axis].Saturates
}

// Blends reports whether three flows can stand for all of an input's levels. Over one
// step a flow is nearly affine in a bounded input, but only an expensive model repays the error.
func Blends(t *plant.Task) bool {
	spec := t.Spec
	return len(spec.Inputs) == 1 && !math.IsInf(spec.Inputs[0].Limits.Width(), 0) && len(spec.States) > 2 &&
		t.Model.Work() >= blendWork && t.Affine() &&
		spec.Finished == nil && !slices.ContainsFunc(spec.States, func(s problem.State) bool { return s.Saturates })
}

// blends returns Lagrange's weights for each level, or nil.
func (s *solver) blends() (weights [][3]float64) {
	if len(s.inputs) <= 3 || !Blends(s.task) {
		return nil
	}
	a, b, c := s.inputs[0][0], s.inputs[len(s.inputs)/2][0], s.inputs[len(s.inputs)-1][0]
	for _, input := range s.inputs {
		u := input[0]
		weights = append(weights, [3]float64{
			(u - b) * (u - c) / ((a - b) * (a - c)), (u - a) * (u - c) / ((b - a) * (b - c)),
			(u - a) * (u - b) / ((c - a) * (c - b)),
		})
	}
	return weights
}

type tracer struct {
	*solver
	plant             *plant.Plant
	x, end            []float64
	fractions         []uint16
	level             int
	from, to, contact []float64
	// With blends, three flows are traced, and each level's is the parabola through them.
	blends       [][3]float64
	traced, ends [][]float64 // the inputs whose flows are traced, and where they end
}

// trace records the flows of the k-th combination of the moving axes.
func (t *tracer) trace(k int, moving, shared []int) {
	centre := 0
	for _, d := range slices.Backward(moving) {
		knots := t.Axes[d].Knots
		t.x[d], centre, k = knots[k%len(knots)], centre+k%len(knots)*t.strides[d], k/len(knots)
	}
	if t.task.Spec.Finished == nil {
		for _, x := range t.ends {
			copy(x, t.x)
		}
		t.plant.FlowAll(t.ends, t.traced, t.Tau)
	}
	for level, u := range t.inputs {
		t.level = level
		if spared := t.flow(u); spared > 0 {
			t.record(centre, int(t.flows.sink), -spared*(t.plant.Cost(t.x)+t.task.InputCost(u)))
			continue
		}
		cell, charge := 0, 0.0
		for _, d := range moving {
			offset, cost := t.place(d, t.end[d])
			cell, charge = cell+offset, charge+cost
		}
		t.repeat(shared, centre, cell, charge)
	}
}

// flow sets end to the state after τ, and returns the time spared if the run ends on the way.
func (t *tracer) flow(u []float64) (spared float64) {
	if t.blends != nil {
		w := &t.blends[t.level]
		for d := range t.end {
			t.end[d] = w[0]*t.ends[0][d] + w[1]*t.ends[1][d] + w[2]*t.ends[2][d]
		}
		return 0
	}
	if t.task.Spec.Finished == nil {
		copy(t.end, t.ends[t.level])
		return 0
	}
	copy(t.end, t.x)
	periods := math.Round(t.Tau / t.task.Spec.Period)
	stride := math.Ceil(periods / finishChecks)
	for left := periods; left > 0; left -= stride {
		if t.plant.Finished(t.end) {
			return left * t.task.Spec.Period
		}
		t.plant.Flow(t.end, u, min(left, stride)*t.task.Spec.Period)
	}
	if t.plant.Finished(t.end) {
		return math.SmallestNonzeroFloat32
	}
	return 0
}

func (t *tracer) place(d int, x float64) (offset int, charge float64) {
	cell, fraction, beyond := t.Axes[d].locate(x)
	t.fractions[d] = uint16(fraction*fractionOne + 0.5)
	if beyond != 0 {
		// A flow that blows up is charged as one that lands a whole range away.
		if width := t.task.Spec.States[d].Range.Width(); !(math.Abs(beyond) < width) {
			beyond = width
		}
		charge = t.Axes[d].Charge * math.Abs(beyond)
	}
	return cell * t.strides[d], charge
}

// repeat records a move at every centre along the shared axes, on which x is 0.
func (t *tracer) repeat(shared []int, centre, cell int, charge float64) {
	if len(shared) == 0 {
		if len(t.obstacles) > 0 && t.trespasses(centre) {
			charge += t.trespass
		}
		t.record(centre, cell, charge)
		return
	}
	d := shared[0]
	for i, knot := range t.Axes[d].Knots {
		offset, cost := t.place(d, knot+t.end[d])
		t.repeat(shared[1:], centre+i*t.strides[d], cell+offset, charge+cost)
	}
}

// trespasses reports whether the last move breaks a constraint other than a limit, if it starts at a centre.
// A flow is several cells long, so a cost at the centres alone would let it jump a thin obstacle.
func (t *tracer) trespasses(centre int) bool {
	t.centre(t.from, centre)
	for d, from := range t.from {
		t.to[d] = from + t.end[d] - t.x[d]
	}
	return slices.ContainsFunc(t.obstacles, func(k int) bool { return t.plant.Contact(t.contact, k, t.from, t.to, 0) })
}

func (t *tracer) record(centre, cell int, charge float64) {
	f := &t.flows
	record, lane := centre/lanes*f.levels+t.level, centre%lanes
	f.cells[record*lanes+lane] = int32(cell)
	rows := f.fractions[record*(f.axes+1)*lanes+lane:]
	for d, fraction := range t.fractions {
		rows[d*lanes] = fraction
	}
	rows[f.axes*lanes] = uint16((math.Float32bits(float32(charge)) + 1<<15) >> 16)
}
