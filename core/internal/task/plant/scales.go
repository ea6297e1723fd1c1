package plant

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/space"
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
func New(spec *problem.Spec, dynamics model.Dynamics, uncertainty *spline.Field) (*Task, error) {
	t := &Task{Spec: spec, Model: dynamics, Uncertainty: uncertainty}
	var err error
	if _, t.LeastCost, t.CostScale, err = space.SurveyCost(spec); err != nil {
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
	t.measurePairs()
	return t, nil
}

// Prepare checks a task that was read from a file, and makes it ready for use.
func (t *Task) Prepare() error {
	if t.Uncertainty != nil {
		if err := t.Uncertainty.Prepare(len(t.Spec.States), 1); err != nil {
			return err
		}
	}
	if len(t.Reach) != len(t.Spec.Inputs) || !t.constraintsFit() || !t.Stiffness.valid() ||
		!(t.CostScale > 0 && t.Frequency > 0 && t.MaxStep*maxStepsInPeriod >= t.Spec.Period) {
		return errors.New("the scales are out of range")
	}
	if err := t.Model.Prepare(t.Spec); err != nil {
		return err
	}
	t.measurePairs()
	return nil
}

// Probes returns unanswered samples all over the box, and over the inputs that could pay.
func (t *Task) Probes(count int) []model.Sample {
	box := space.Box(t.Spec)
	for j := range t.Spec.Inputs {
		box = append(box, t.InputRange(j))
	}
	return space.Probes(box, len(t.Spec.States), count, 0)
}

func (t *Task) measurePairs() {
	samples, evaluator := t.Probes(motionPoints), t.Model.Evaluator()
	for _, s := range samples {
		_ = evaluator.Derivative(s.Derivative, s.State, s.Input) // A model never fails.
	}
	t.Pairs = space.Sampled(t.Spec, samples)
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
