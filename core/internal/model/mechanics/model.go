package mechanics

import (
	"errors"
	"slices"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/model/generator"
	"github.com/khjb/khjb/core/internal/model/symbolic"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Model is the kind of model that is a [Structure] with weights.
type Model struct {
	Structure
	Weights []float64 `json:"weights"` // of each term
	Linear  []Linear  `json:"linear,omitempty"`
	// Residual, if not nil, is added to ẋ.
	Residual *generator.Tables `json:"residual,omitempty"`

	compiled *symbolic.Compiled
	states   int
}

// Linear is the rate of a state that belongs to no joint, such as a motor's current.
type Linear struct {
	State   int       `json:"state"`
	Weights []float64 `json:"weights"` // of each state, of each input, and of 1
}

// New returns a prepared model for a problem in which every state belongs to a joint.
func New(spec *problem.Spec, s Structure, weights []float64) (*Model, error) {
	m := &Model{Structure: s, Weights: weights}
	return m, m.Prepare(spec)
}

// Key implements [model.Dynamics].
func (*Model) Key() string { return "mechanics" }

// Arrays implements [model.Dynamics].
func (m *Model) Arrays() []any {
	if m.Residual == nil {
		return nil
	}
	return m.Residual.Arrays()
}

// Prepare implements [model.Dynamics].
func (m *Model) Prepare(spec *problem.Spec) error {
	if !m.matches(spec) {
		return errors.New("the mechanical model does not match the problem's states and inputs")
	}
	g, rates := m.formulas(spec)
	m.compiled, m.states = symbolic.Compile(spec, g, rates), len(spec.States)
	if m.Residual != nil {
		return m.Residual.Prepare(spec)
	}
	return nil
}

// matches reports whether each state has one rate, and every index is in range.
func (m *Model) matches(spec *problem.Spec) bool {
	var states []int
	for _, joint := range m.Joints {
		states = append(states, joint.Velocity)
		if joint.Position != Cyclic {
			states = append(states, joint.Position)
		}
	}
	for _, row := range m.Linear {
		states = append(states, row.State)
		if len(row.Weights) != len(spec.States)+len(spec.Inputs)+1 {
			return false
		}
	}
	slices.Sort(states)
	for i, state := range states {
		if state != i {
			return false
		}
	}
	return len(states) == len(spec.States) && len(m.Joints) <= MaxJoints &&
		len(m.Weights) == len(m.Terms) && len(m.Terms) <= maxTerms &&
		!slices.ContainsFunc(m.Terms, func(t Term) bool { return !t.matches(spec, len(m.Joints)) })
}

func (t *Term) matches(spec *problem.Spec, joints int) bool {
	within := func(list []int, least int) bool {
		return len(list) == 0 || len(list) == joints && slices.Min(list) >= least && slices.Max(list) <= maxDegree
	}
	columns := map[Kind]int{
		Inertia: joints, Potential: 1, Viscous: joints, Dry: joints, Drag: joints,
		Input: len(spec.Inputs), Coupling: len(spec.States),
	}
	return 0 <= t.Row && t.Row < joints && 0 <= t.Column && t.Column < columns[t.Kind] &&
		within(t.Harmonics, -maxDegree) && within(t.Powers, 0) && (t.Kind == Dry) == (t.Width > 0) &&
		SignedSquare <= t.Exponent && t.Exponent <= maxExponent
}

// Uses implements [model.Dynamics].
func (m *Model) Uses(state int) bool {
	return m.compiled.Uses(state) || m.Residual != nil && m.Residual.Uses(state)
}

// Affine implements [model.Affine].
func (m *Model) Affine() bool { return m.compiled.Affine() }

// Work implements [model.Dynamics].
func (m *Model) Work() int {
	if m.Residual == nil {
		return m.compiled.Work()
	}
	return m.compiled.Work() + m.Residual.Work()
}

// Evaluator implements [model.Dynamics].
func (m *Model) Evaluator() model.Evaluator {
	if m.Residual == nil {
		return m.compiled.Evaluator()
	}
	states, entries := m.states, len(m.Residual.Constants)
	return &sum{
		m.compiled.Evaluator(), m.Residual.Evaluator(), make([]float64, states*states), make([]float64, entries),
	}
}

// sum adds a residual to the mechanics.
type sum struct {
	mechanics, residual model.Evaluator
	square, entries     []float64
}

func (s *sum) Derivative(dst, x, u []float64) error {
	_ = s.mechanics.Derivative(dst, x, u)
	_ = s.residual.Derivative(s.entries[:len(x)], x, u)
	small.AddScaled(dst, 1, s.entries)
	return nil
}

func (s *sum) Rows(x []float64) []float64 {
	copy(s.entries, s.mechanics.Rows(x))
	small.AddScaled(s.entries, 1, s.residual.Rows(x))
	return s.entries
}

func (s *sum) Linearise(a, b, x, u []float64) {
	s.mechanics.Linearise(a, b, x, u)
	s.residual.Linearise(s.square, s.entries, x, u)
	small.AddScaled(a[:len(x)*len(x)], 1, s.square)
	small.AddScaled(b[:len(x)*len(u)], 1, s.entries)
}
