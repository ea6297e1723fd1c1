package testplant

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Parse returns the problem in a text.
func Parse(t testing.TB, text string) *problem.Spec {
	t.Helper()
	spec, err := problem.Parse([]byte(text), "test.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// Equations is a problem's own equations as a system, each evaluated apart from the others.
type Equations struct{ *problem.Spec }

// Derivative implements integrate.System.
func (e Equations) Derivative(dst, x, u []float64) error {
	Derivative(e.Spec, dst, x, u)
	return nil
}

// Samples returns a system's answers at random states and inputs. The inputs must have limits.
func Samples(t testing.TB, spec *problem.Spec, system integrate.System, count int, seed uint64) []model.Sample {
	t.Helper()
	random, samples := rand.New(rand.NewPCG(seed, 0)), make([]model.Sample, count)
	for k := range samples {
		s := &samples[k]
		for _, state := range spec.States {
			s.State = append(s.State, state.Range.Low+state.Range.Width()*random.Float64())
		}
		for _, input := range spec.Inputs {
			s.Input = append(s.Input, input.Limits.Low+input.Limits.Width()*random.Float64())
		}
		s.Derivative = make([]float64, len(s.State))
		if err := system.Derivative(s.Derivative, s.State, s.Input); err != nil {
			t.Fatal(err)
		}
	}
	return samples
}

// Miss returns the largest of the states' root-mean-square errors of ẋ, each relative to ẋ's own.
func Miss(dynamics model.Dynamics, samples []model.Sample) (worst float64) {
	e, n := dynamics.Evaluator(), len(samples[0].State)
	rates, misses, sizes := make([]float64, n), make([]float64, n), make([]float64, n)
	for _, s := range samples {
		_ = e.Derivative(rates, s.State, s.Input)
		for i, want := range s.Derivative {
			misses[i], sizes[i] = math.Hypot(misses[i], rates[i]-want), math.Hypot(sizes[i], want)
		}
	}
	for i, miss := range misses {
		worst = max(worst, miss/sizes[i])
	}
	return worst
}

// CheckEvaluator tests a model's Linearise and Rows against its Derivative, and that none of them allocates.
func CheckEvaluator(t testing.TB, dynamics model.Dynamics, s model.Sample) {
	t.Helper()
	e, n, m := dynamics.Evaluator(), len(s.State), len(s.Input)
	a, b, ahead, behind := make([]float64, n*n), make([]float64, n*m), make([]float64, n), make([]float64, n)
	differs := func(found, want float64) bool { return !(math.Abs(found-want) <= 1e-5*(1+math.Abs(want))) }
	if allocations := testing.AllocsPerRun(3, func() {
		e.Rows(s.State)
		_ = e.Derivative(ahead, s.State, s.Input)
		e.Linearise(a, b, s.State, s.Input)
	}); allocations > 0 {
		t.Errorf("an evaluation allocates %g times", allocations)
	}
	model.Combine(behind, e.Rows(s.State), s.Input)
	if model.Affine(dynamics) && !slices.EqualFunc(behind, ahead, func(f, w float64) bool { return !differs(f, w) }) {
		t.Errorf("f + Gu is %g, and ẋ is %g", behind, ahead)
	}
	const step = 1e-6
	for k := range n + m {
		z := slices.Concat(s.State, s.Input)
		z[k] += step
		_ = e.Derivative(ahead, z[:n], z[n:])
		z[k] -= 2 * step
		_ = e.Derivative(behind, z[:n], z[n:])
		for i := range n {
			found := slices.Concat(a[i*n:(i+1)*n], b[i*m:(i+1)*m])[k]
			if want := (ahead[i] - behind[i]) / (2 * step); differs(found, want) {
				t.Errorf("the slope of rate %d by variable %d is %g, and by differences %g", i, k, found, want)
			}
			if k < n && found != 0 && !dynamics.Uses(k) {
				t.Errorf("rate %d depends on state %d, which is said to be unused", i, k)
			}
		}
	}
}

// Quadrotor has 12 states and 4 rotors. Its attitude is in Euler's angles.
const Quadrotor = `
states:
  - {name: x, range: [-3, 3]}
  - {name: y, range: [-3, 3]}
  - {name: z, range: [-3, 3]}
  - {name: roll, range: [-1, 1]}
  - {name: pitch, range: [-1, 1]}
  - {name: yaw, periodic: true}
  - {name: vx, range: [-4, 4]}
  - {name: vy, range: [-4, 4]}
  - {name: vz, range: [-4, 4]}
  - {name: p, range: [-6, 6]}
  - {name: q, range: [-6, 6]}
  - {name: r, range: [-3, 3]}
inputs:
  - {name: a, limits: [0, 5], weight: 0.1}
  - {name: b, limits: [0, 5], weight: 0.1}
  - {name: c, limits: [0, 5], weight: 0.1}
  - {name: d, limits: [0, 5], weight: 0.1}
cost: x^2 + y^2 + z^2 + 1 - cos(yaw)
period: 0.02
system:
  equations:
    - vx
    - vy
    - vz
    - p + (q*sin(roll) + r*cos(roll))*tan(pitch)
    - q*cos(roll) - r*sin(roll)
    - (q*sin(roll) + r*cos(roll))/cos(pitch)
    - (a + b + c + d)*(cos(yaw)*sin(pitch)*cos(roll) + sin(yaw)*sin(roll))
    - (a + b + c + d)*(sin(yaw)*sin(pitch)*cos(roll) - cos(yaw)*sin(roll))
    - (a + b + c + d)*cos(pitch)*cos(roll) - 9.81
    - 20*(b - d) - 0.8*q*r
    - 20*(c - a) + 0.8*p*r
    - a - b + c - d
`
