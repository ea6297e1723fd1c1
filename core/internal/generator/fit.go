package generator

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/base/parallel"
	"github.com/khjb/khjb/internal/spec/problem"
)

const (
	// TargetError is the relative error at which more samples stop paying.
	TargetError = 1e-3
	// MaxCentres bounds a regression, which takes cubic time.
	MaxCentres = 4096
	// maxTuningRows bounds the rows on which lengthscales are chosen.
	maxTuningRows = 400
)

// Point is f and G at one state.
type Point struct {
	State []float64
	Rows  [][]float64 // fᵢ, and then row i of G
}

// Fit is a learned generator and how well it did on samples that it never saw.
type Fit struct {
	Generator
	// Errors holds each state's root-mean-square error of ẋ, relative to ẋ's own.
	Errors  []float64
	HeldOut int

	designs []design
}

// FitPoints regresses each entry of f and G. The last eighth of the points is
// held out. inputSizes are the inputs at which G's error is weighed against f.
// The kernels of an earlier fit, to fewer points, are kept where they did well.
func FitPoints(
	ctx context.Context, spec *problem.Spec, points []Point, inputSizes []float64, earlier *Fit,
) (*Fit, error) {
	n, width := len(spec.States), 1+len(spec.Inputs)
	x, one := make([][]float64, len(points)), slices.Repeat([][]float64{{1}}, len(points))
	for p, point := range points {
		x[p] = point.State
	}
	reach := append([]float64{1}, inputSizes...)
	jobs, rowSizes := make([]job, n*width), make([]float64, n)
	for e := range jobs {
		y := make([]float64, len(points))
		for p, point := range points {
			y[p] = point.Rows[e/width][e%width]
		}
		jobs[e] = job{all: regression{spec.States, x, one, y}, size: rms(y)}
		rowSizes[e/width] = math.Hypot(rowSizes[e/width], rms(y)*reach[e%width])
	}
	for e := range jobs {
		// An entry that barely adds to its row need not be right in its own digits.
		jobs[e].size = max(jobs[e].size, 0.05*rowSizes[e/width]/reach[e%width])
		if earlier != nil {
			jobs[e].earlier = &earlier.designs[e]
		}
	}
	fit, err := runJobs(ctx, jobs, n)
	if err != nil {
		return nil, err
	}
	for e, j := range jobs {
		i := e / width
		fit.Rows[i] = append(fit.Rows[i], j.functions...)
		fit.Errors[i] = math.Hypot(fit.Errors[i], j.miss*reach[e%width]/(rowSizes[i]+1e-300))
	}
	return fit, nil
}

// ErrInputFollowsState means that the samples cannot tell G from f.
var ErrInputFollowsState = errors.New("the input never varies independently of the state, so its effect (G) cannot be told from the rest of the dynamics; add some noise to it")

// FitScattered regresses each row of f and G at once, from one input at each state.
func FitScattered(ctx context.Context, spec *problem.Spec, states, inputs, rates [][]float64) (*Fit, error) {
	column := func(rows [][]float64, k int) []float64 {
		values := make([]float64, len(rows))
		for p, row := range rows {
			values[p] = row[k]
		}
		return values
	}
	mix, sizes := slices.Repeat([][]float64{{1}}, len(states)), make([]float64, len(spec.Inputs))
	for j := range spec.Inputs {
		u := column(inputs, j)
		sizes[j] = rms(u)
		explained := job{all: regression{spec.States, states, mix, u}, size: sizes[j]}
		explained.run(ctx)
		if explained.miss <= 0.02*sizes[j] {
			return nil, cmp.Or(ctx.Err(), spec.Errorf("inputs", "%s: %w", spec.Inputs[j].Name, ErrInputFollowsState))
		}
		for p := range mix {
			mix[p] = append(slices.Clone(mix[p]), u[p]/sizes[j])
		}
	}
	jobs := make([]job, len(spec.States))
	for i := range jobs {
		y := column(rates, i)
		jobs[i] = job{all: regression{spec.States, states, mix, y}, size: rms(y)}
	}
	fit, err := runJobs(ctx, jobs, len(jobs))
	if err != nil {
		return nil, err
	}
	for i, j := range jobs {
		for k, size := range sizes {
			j.functions[1+k].scale(1 / size)
		}
		fit.Rows[i], fit.Errors[i] = j.functions, j.miss/(j.size+1e-300)
	}
	return fit, nil
}

func (f *Function) scale(by float64) {
	f.Constant *= by
	for i := range f.Slopes {
		f.Slopes[i] *= by
	}
	for _, term := range f.Terms {
		for c := range term.Weights {
			term.Weights[c] *= by
		}
	}
}

// job is one regression, from its rows to its functions.
type job struct {
	all     regression
	size    float64 // against which errors are judged
	earlier *design

	design    design
	functions []Function
	miss      float64
}

func heldOut(count int) int { return max(2, count/8) }

func runJobs(ctx context.Context, jobs []job, states int) (*Fit, error) {
	if err := cmp.Or(parallel.Each(ctx, len(jobs), func(e int) { jobs[e].run(ctx) }), ctx.Err()); err != nil {
		return nil, err
	}
	fit := &Fit{
		Generator: Generator{Rows: make([][]Function, states)}, Errors: make([]float64, states),
		HeldOut: heldOut(len(jobs[0].all.y)),
	}
	for _, j := range jobs {
		if j.functions == nil {
			return nil, errors.New("the samples are too few, or too alike, to fit a model; sample more states, across the whole of each range")
		}
		fit.designs = append(fit.designs, j.design)
	}
	return fit, nil
}

func (j *job) run(ctx context.Context) {
	split := len(j.all.y) - heldOut(len(j.all.y))
	train := j.all.head(min(split, MaxCentres))
	test := regression{j.all.states, j.all.x[split:], j.all.mix[split:], j.all.y[split:]}
	j.miss = math.Inf(1)
	enough := func(d design) bool {
		s := train.solve(ctx, d)
		for ; s.affine == nil && d.ridge > 0 && d.ridge < 1e-6; s = train.solve(ctx, d) {
			d.ridge *= 30 // More rows than it was chosen on can make the matrix singular.
		}
		if s.affine != nil {
			if miss := train.rmsError(&s, test); miss < j.miss {
				j.design, j.functions, j.miss = d, train.functions(&s), miss
			}
		}
		return j.miss <= TargetError/2*j.size
	}
	if d, exact := train.head(maxTuningRows).affine(ctx, j.size); exact && enough(d) ||
		j.earlier != nil && enough(*j.earlier) {
		return
	}
	for _, family := range []kernelFamily{smooth, stepping, rough} {
		if enough(train.head(maxTuningRows).choose(ctx, family)) {
			return
		}
	}
}
