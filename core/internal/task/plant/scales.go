package plant

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/numeric/spline"
	"github.com/khjb/khjb/internal/spec/problem"
)

const maxStepsInPeriod = 100

// Scales are a task's natural units. Every automatic setting is a pure number
// times one of them, so that a change of units changes nothing.
type Scales struct {
	LeastCost float64    `json:"least_cost"`          // of q in the box
	CostScale float64    `json:"cost_scale"`          // the mean of q above that
	Frequency float64    `json:"pace"`                // in 1/s: half-ranges that the state crosses a second
	MaxStep   float64    `json:"max_step"`            // at which a flow is accurate
	Reach     []float64  `json:"reach"`               // the largest size of each input that could pay
	Stiffness *Stiffness `json:"stiffness,omitempty"` // nil unless flows take implicit steps
	// Constraints has an entry for each of the problem's Conditions, or in a version 1 file none.
	Constraints []Constraint `json:"constraints,omitempty"`
}

// New measures a model's scales.
func New(spec *problem.Spec, dynamics model.Dynamics, doubts *spline.Field) (*Task, error) {
	t := &Task{Spec: spec, Model: dynamics, Doubts: doubts}
	var err error
	if _, t.LeastCost, t.CostScale, err = SurveyCost(spec); err != nil {
		return nil, err
	}
	if err := t.measureConstraints(); err != nil {
		return nil, err
	}
	t.measureMotion()
	if !(t.Frequency > 0) {
		return nil, spec.Errorf("system", "nothing moves: every sampled derivative is zero")
	}
	if t.MaxStep*maxStepsInPeriod < spec.Period {
		return nil, spec.Errorf("period", "is %g s, and the system moves on a scale of %.3g s; shorten it, or check its units", spec.Period, t.MaxStep)
	}
	return t, nil
}

// Prepare checks a task that was read from a file, and makes it ready for use.
func (t *Task) Prepare() error {
	if t.Doubts != nil {
		if err := t.Doubts.Prepare(len(t.Spec.States), 1); err != nil {
			return err
		}
	}
	if len(t.Reach) != len(t.Spec.Inputs) || !t.constraintsFit() || !t.Stiffness.valid() ||
		!(t.CostScale > 0 && t.Frequency > 0 && t.MaxStep*maxStepsInPeriod >= t.Spec.Period) {
		return errors.New("the scales are out of range")
	}
	return t.Model.Prepare(t.Spec)
}

// Box returns the part of each state's range that is within its limits.
func Box(spec *problem.Spec) []problem.Interval {
	box := make([]problem.Interval, len(spec.States))
	for i, state := range spec.States {
		box[i] = problem.Interval{
			Low: max(state.Range.Low, state.Limits.Low), High: min(state.Range.High, state.Limits.High),
		}
	}
	return box
}

// Scatter returns points spread evenly over a box, as is any first part of them.
func Scatter(box []problem.Interval, count int, seed, stream uint64) [][]float64 {
	batch := mat.NewDense(count, len(box), nil)
	samplemv.Halton{
		Kind: samplemv.Owen, Q: distmv.NewUnitUniform(len(box), nil), Src: rand.NewPCG(seed, stream),
	}.Sample(batch)
	points := make([][]float64, count)
	for p := range points {
		points[p] = slices.Clip(batch.RawRowView(p))
		for i, side := range box {
			points[p][i] = side.Low + side.Width()*points[p][i]
		}
	}
	return points
}

// Describe prints a state with its names.
func Describe(spec *problem.Spec, x []float64) string {
	parts := make([]string, len(x))
	for i, value := range x {
		if math.Abs(value) < 1e-5*spec.States[i].Range.Width() {
			value = 0
		}
		parts[i] = fmt.Sprintf("%s = %.4g", spec.States[i].Name, value)
	}
	return strings.Join(parts, ", ")
}

// CostError reports a state at which the cost is not a number.
func CostError(spec *problem.Spec, x []float64) error {
	return spec.Errorf("cost", "is not finite at %s; look for a division by zero, or a root or logarithm of a negative number", Describe(spec, x))
}

// SurveyCost finds where q is least, its value there, and its mean above that.
func SurveyCost(spec *problem.Spec) (where []float64, least, scale float64, err error) {
	box, q := Box(spec), spec.StateCost.Evaluator()
	points := Scatter(box, surveyPoints, 0, 0)
	costs := make([]float64, len(points))
	for p, x := range points {
		costs[p] = q.Value(x)
		if math.IsNaN(costs[p] - costs[p]) {
			return nil, 0, 0, CostError(spec, x)
		}
	}
	allowed := newConditions(spec)
	least = math.Inf(1)
	for p, x := range points {
		if costs[p] < least && allowed.hold(x) {
			where, least = x, costs[p]
		}
	}
	if where == nil {
		return nil, 0, 0, spec.Errorf("constraints", "hold nowhere, or almost nowhere, in the states' ranges; each says where the state may be, so check its direction, or narrow the ranges")
	}
	for i, side := range box {
		if old := where[i]; !spec.StateCost.Uses(i) {
			where[i] = side.Low + side.Width()/2
			if !allowed.hold(where) {
				where[i] = old
			}
		}
	}
	// A compass search, since the cost need not be smooth.
	for stride, rounds := 0.25, 0; stride > 1e-7 && rounds < 400; rounds++ {
		before := least
		for k := range 2 * len(box) {
			i, old := k/2, where[k/2]
			where[i] = box[i].Clip(spec.States[i].Wrap(old + float64(2*(k%2)-1)*stride*box[i].Width()))
			if cost := q.Value(where); cost < least && allowed.hold(where) {
				least = cost
			} else {
				where[i] = old
			}
		}
		if least == before {
			stride /= 2
		}
	}
	for _, cost := range costs {
		scale += math.Abs(cost-least) / float64(len(costs)) // Where a constraint forbids, q may be under its least.
	}
	if spec.Finished != nil {
		scale += math.Abs(least) // Time itself is what costs.
	}
	switch {
	case math.IsInf(least, 0) || scale > 1e6*(floats.Max(costs)-floats.Min(costs))+math.Abs(costs[0])*2:
		return nil, 0, 0, CostError(spec, where)
	case scale <= 1e-12*math.Abs(least):
		return nil, 0, 0, spec.Errorf("cost", "is the same everywhere, so there is nothing to steer for; make it least at the goal, or give until and a positive cost")
	}
	return where, least, scale, nil
}

// measureFrequency sets the frequency and the inputs' reach, from the sizes of some states' rows of f and G.
func (t *Task) measureFrequency(sizes [][]float64) {
	n, m := len(sizes), len(t.Spec.Inputs)
	speeds := make([]float64, n)
	for i := range speeds {
		speeds[i] = sizes[i][0]
	}
	drift := floats.Norm(speeds, 2)
	t.Reach = make([]float64, m)
	for j, input := range t.Spec.Inputs {
		authority := 1e-300
		for i := range n {
			authority = math.Hypot(authority, sizes[i][1+j])
		}
		// An input pays while it costs what the state does, or while it is needed against the drift.
		usual := math.Sqrt(t.CostScale / input.Weight)
		limit := max(-input.Limits.Low, input.Limits.High)
		t.Reach[j] = min(limit, 3*max(usual, min(drift/authority, 100*usual), math.Abs(input.Limits.Clip(0))))
		for i := range n {
			speeds[i] = math.Hypot(speeds[i], sizes[i][1+j]*min(usual, limit))
		}
	}
	// The median passes over a fast state, such as a motor's current, or one that a cheap input drives.
	slices.Sort(speeds)
	t.Frequency = min(floats.Norm(speeds, 2)/math.Sqrt(float64(n)), 3*speeds[(n-1)/2]+speeds[n-1]/20)
}

// InputRange returns the values of an input that could pay.
func (t *Task) InputRange(j int) problem.Interval {
	limits := t.Spec.Inputs[j].Limits
	return problem.Interval{Low: max(limits.Low, -t.Reach[j]), High: min(limits.High, t.Reach[j])}
}

// Holding returns the least input, whatever its limits, that keeps a state still, if one does.
func (p *Plant) Holding(x []float64) (u []float64, holds bool) {
	n, m := len(x), len(p.Spec.Inputs)
	effects, drift := mat.NewDense(n, m, nil), mat.NewVecDense(n, nil)
	for e, value := range p.Rows(x) {
		i, j := e/(1+m), e%(1+m)-1
		value /= p.Frequency * p.Spec.States[i].Range.Width()
		if j < 0 {
			drift.SetVec(i, -value)
		} else {
			effects.Set(i, j, value)
		}
	}
	var svd mat.SVD
	if !p.Affine() || !svd.Factorize(effects, mat.SVDFull) || svd.Rank(1e-9) == 0 {
		return nil, false
	}
	u = make([]float64, m)
	return u, svd.SolveVecTo(mat.NewVecDense(m, u), drift, svd.Rank(1e-9)) < 1e-6
}
