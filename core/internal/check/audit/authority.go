package audit

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

const (
	// noEffect is the share of a range under which the inputs do not move a state, or of a mode's own size
	// under which they do not reach it. It is above the error of a good model.
	noEffect = 1e-4
	// weakAuthority is the speed that full inputs give, as a share of the drift's, under which they are weak.
	weakAuthority = 0.05
	// slowMode, in the task's Frequency, is the |Re λ| under which a mode neither grows nor dies away.
	slowMode = 0.01
)

// missingMotor names what the inputs have no say in, or returns "".
func missingMotor(t *plant.Task, g *goal.Goal) string {
	const fix = "add an input that drives it, or check that each input is on the right joint"
	if names := unmoved(t); names != nil {
		return fmt.Sprintf("no input moves %s; %s", strings.Join(names, ", "), fix)
	}
	if len(g.Points) > 0 {
		if name := unstabilisable(t, &g.Points[0], slowMode); name != "" {
			return fmt.Sprintf("the machine falls from its goal in a way that no input can act on, mostly in %s; %s", name, fix)
		}
	}
	return ""
}

// undrivenDrift names a mode that stays as it is, such as a momentum that no input changes, or returns "".
// That is no proof: a car has such a mode, and still parks.
func (a *audit) undrivenDrift() string {
	if len(a.Goal.Points) == 0 {
		return ""
	}
	name := unstabilisable(a.Task, &a.Goal.Points[0], -slowMode)
	if name == "" {
		return ""
	}
	return fmt.Sprintf("near the goal no input acts on one of the motions, mostly of %s; add an input that drives it or, if the machine can be steered there as a car is, %s", name, a.finerSolve())
}

// unmoved returns the states in the cost that take the same course whatever the inputs.
func unmoved(t *plant.Task) (names []string) {
	p, random := t.Plant(0), rand.New(rand.NewPCG(0, Stream))
	parted, u := make([]float64, len(t.Spec.States)), make([]float64, len(t.Spec.Inputs))
	for _, from := range space.Draw(t.Spec, 16, 0, Stream) {
		ends := [2][]float64{slices.Clone(from), slices.Clone(from)}
		for k := range 8 {
			for j := range u {
				u[j] = t.InputRange(j).Low + random.Float64()*t.InputRange(j).Width()
			}
			p.Flow(ends[k%2], u, 0.25/t.Frequency)
		}
		for i := range parted {
			if by := math.Abs(ends[0][i] - ends[1][i]); by > parted[i] {
				parted[i] = by
			}
		}
	}
	for i, state := range t.Spec.States {
		if parted[i] < noEffect*state.Range.Width() && t.Spec.StateCost.Uses(i) {
			names = append(names, state.Name)
		}
	}
	return names
}

// unstabilisable is the Popov–Belevitch–Hautus test: a mode with Re λ ≥ least whose left eigenvector w has
// wᴴB = 0 cannot be held. A mode that repeats needs an input for each time. It returns the mode's main state.
func unstabilisable(t *plant.Task, r *goal.Regulator, least float64) string {
	n, m := len(r.State), len(r.Input)
	a, b := mat.NewDense(n, n, nil), mat.NewDense(n, m, nil)
	t.Plant(0).Linearise(a.RawMatrix().Data, b.RawMatrix().Data, r.State, r.Input)
	width := func(i int) float64 { return t.Spec.States[i].Range.Width() }
	a.Apply(func(i, k int, v float64) float64 { return v * width(k) / width(i) / t.Frequency }, a)
	b.Apply(func(i, j int, v float64) float64 { return v * t.Reach[j] / width(i) / t.Frequency }, b)
	var eigen mat.Eigen
	if !eigen.Factorize(a, mat.EigenNone) {
		return ""
	}
	for _, lambda := range eigen.Values(nil) {
		if real(lambda) < least {
			continue
		}
		// [A − λI, B] in real form loses rank just when the complex one does.
		pencil := mat.NewDense(2*n, 2*(n+m), nil)
		for half := range 2 {
			pencil.Slice(half*n, half*n+n, half*n, half*n+n).(*mat.Dense).Copy(a)
			pencil.Slice(half*n, half*n+n, 2*n+half*m, 2*n+half*m+m).(*mat.Dense).Copy(b)
		}
		for i := range 2 * n {
			pencil.Set(i, i, pencil.At(i, i)-real(lambda))
			pencil.Set(i, (i+n)%(2*n), imag(lambda)*float64(1-i/n*2))
		}
		var svd mat.SVD
		if !svd.Factorize(pencil, mat.SVDThinU) || svd.Values(nil)[2*n-1] > noEffect*max(slowMode, cmplx.Abs(lambda)) {
			continue
		}
		var left mat.Dense
		svd.UTo(&left)
		sizes := make([]float64, n)
		for i := range sizes {
			sizes[i] = math.Hypot(left.At(i, 2*n-1), left.At(n+i, 2*n-1))
		}
		return t.Spec.States[floats.MaxIdx(sizes)].Name
	}
	return ""
}

// tooWeak reports whether the inputs, at their limits, hardly change the motion.
func tooWeak(t *plant.Task) bool {
	p, n := t.Plant(0), len(t.Spec.States)
	low, high := make([]float64, len(t.Spec.Inputs)), make([]float64, len(t.Spec.Inputs))
	for j, input := range t.Spec.Inputs {
		low[j], high[j] = t.InputRange(j).Low, t.InputRange(j).High
		if high[j]-low[j] < input.Limits.Width() { // Its weight holds it back, and not its limits.
			return false
		}
	}
	authority, under, over := 0.0, make([]float64, n), make([]float64, n)
	for _, x := range space.Draw(t.Spec, 16, 0, Stream) {
		_ = p.Derivative(under, x, low) // The model never fails.
		_ = p.Derivative(over, x, high)
		for i, state := range t.Spec.States {
			authority = max(authority, math.Abs(over[i]-under[i])/state.Range.Width())
		}
	}
	return authority < weakAuthority*t.Frequency
}
