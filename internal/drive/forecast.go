package drive

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
)

// history has what each command would do with no delay: what its dead band and its lag leave of it.
type history struct {
	actuators []flaws.Actuator
	period    float64
	effects   [][]float64 // a ring, with an entry for each period
	latest    int
	lagged    []float64
	metronome acting.Metronome
	periods   int // of the last step
}

func newHistory(p *Plan) history {
	h := history{actuators: p.Flaws.Actuators, period: p.Spec.Period, lagged: make([]float64, len(p.Spec.Inputs))}
	longest := 0.0
	for _, a := range h.actuators {
		longest = max(longest, a.Delay)
	}
	h.effects = make([][]float64, int(longest/h.period)+delaySteps[len(delaySteps)-1]+longestStep+2)
	for k := range h.effects {
		h.effects[k] = make([]float64, len(h.actuators))
	}
	return h
}

// fill starts a run after a long time under one command.
func (h *history) fill(u []float64) {
	for j, a := range h.actuators {
		h.lagged[j] = a.Effect(u[j])
	}
	for _, past := range h.effects {
		copy(past, h.lagged)
	}
}

// add takes the command of a step, and reports whether that was short enough to be judged.
func (h *history) add(u []float64, span float64) bool {
	h.periods = h.metronome.Count(span, h.period)
	for range max(1, h.periods) {
		if h.periods > 0 {
			h.latest = (h.latest + 1) % len(h.effects)
		}
		for j, a := range h.actuators {
			h.effects[h.latest][j] = a.Hold(&h.lagged[j], u[j], min(span, h.period))
		}
	}
	return h.periods <= longestStep
}

// delayed returns the mean effect of input j over the last step, had it a delay of some seconds.
func (h *history) delayed(j int, delay float64) (mean float64) {
	whole, share := flaws.Periods(delay, h.period)
	at := func(age int) float64 { return h.effects[(h.latest-age+len(h.effects))%len(h.effects)][j] }
	periods := max(1, min(h.periods, longestStep))
	for age := whole; age < whole+periods; age++ {
		mean += ((1-share)*at(age) + share*at(age+1)) / float64(periods)
	}
	return mean
}

// stated sets u to the effects over the last step, under the delays that the policy knows of.
func (h *history) stated(u []float64) {
	for j, a := range h.actuators {
		u[j] = h.delayed(j, a.Delay)
	}
}

// forecast compares a step x → x⁺ with the model's F(x, u). States are in shares of their ranges.
type forecast struct {
	plan     *Plan
	u        []float64   // the effects
	expected []float64   // F(x, u) − x
	miss     []float64   // x⁺ − F(x, u)
	columns  [][]float64 // Bⱼ: what a unit of each input adds to F
	// felt is the input that the robot moved as if it had: u + the δ that minimises |miss − Bδ|.
	felt []float64

	next, other, net []float64
	normal           blas64.Symmetric
}

func newForecast(p *Plan) forecast {
	n, m := len(p.Spec.States), len(p.Spec.Inputs)
	zeros := func(size int) []float64 { return make([]float64, size) }
	f := forecast{
		plan: p, u: zeros(m), expected: zeros(n), miss: zeros(n), felt: zeros(m), next: zeros(n), other: zeros(n),
		net: zeros(m), normal: blas64.Symmetric{N: m, Stride: m, Uplo: blas.Upper, Data: zeros(m * m)},
	}
	for range m {
		f.columns = append(f.columns, zeros(n))
	}
	return f
}

// make reports whether the model has a finite forecast.
func (f *forecast) make(x, reached []float64, commands *history, span float64) bool {
	commands.stated(f.u)
	f.flow(f.next, x, span)
	f.difference(f.expected, f.next, x)
	f.difference(f.miss, reached, f.next)
	for j, u := range f.u {
		// The secant to an input of zero is what a dead motor takes away, affine or not.
		change := math.Copysign(max(math.Abs(u), leastSecant), u)
		f.u[j] = u - change
		f.flow(f.other, x, span)
		f.u[j] = u
		f.difference(f.columns[j], f.next, f.other)
		floats.Scale(1/change, f.columns[j])
	}
	return f.feel()
}

func (f *forecast) flow(dst, x []float64, span float64) {
	copy(dst, x)
	copy(f.net, f.u)
	f.plan.Model.SubtractFriction(f.net, x, f.plan.Flaws.Actuators, span)
	f.plan.Model.Flow(dst, f.net, span)
}

func (f *forecast) difference(dst, a, b []float64) {
	for i := range dst {
		state := &f.plan.Spec.States[i]
		dst[i] = state.Difference(a[i], b[i]) / state.Range.Width()
	}
}

func (f *forecast) feel() bool {
	const ridge = 1e-6 // for inputs that have the same effect, or none
	m := len(f.u)
	for j, column := range f.columns {
		for k := j; k < m; k++ {
			f.normal.Data[j*m+k] = floats.Dot(column, f.columns[k])
		}
		f.normal.Data[j*m+j] = (1+ridge)*f.normal.Data[j*m+j] + math.SmallestNonzeroFloat32
		f.felt[j] = floats.Dot(column, f.miss)
	}
	factor, positive := lapack64.Potrf(f.normal)
	if !positive {
		return false
	}
	lapack64.Potrs(factor, blas64.General{Rows: m, Cols: 1, Stride: 1, Data: f.felt})
	floats.Add(f.felt, f.u)
	return math.Abs(floats.Sum(f.felt)) < math.Sqrt(math.MaxFloat32)
}
