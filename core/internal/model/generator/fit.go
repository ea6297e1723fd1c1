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

// Point is f and G at one state.
type Point struct {
	State []float64
	Rows  [][]float64 // fᵢ, and then row i of G
}

// Fit is a learned generator, and how well it does. Each error is a state's root-mean-square miss of ẋ,
// relative to ẋ's own.
type Fit struct {
	Generator
	Validation []float64 // on the rows that chose each kernel's family
	Errors     []float64 // on the rows that were held out

	designs []design
}

// Split divides rows in three. The first part is for fitting, the second for choosing between fits, and the last is
// held out from both. It returns where the second and the last begin.
func Split(rows int) (validation, heldOut int) {
	part := max(leastHeldOut, int(heldOutShare*float64(rows)))
	return rows - 2*part, rows - part
}

// Targets is what FitPoints regresses.
type Targets struct {
	Points []Point
	// Whole, if not nil, is the motion of which Points is a residual. Errors are relative to it.
	Whole []Point
	// InputSizes are the inputs at which G's error is weighed against f's.
	InputSizes []float64
}

// FitPoints regresses each entry of f and G. The kernels of an earlier fit, if any, are kept where they do well.
func FitPoints(ctx context.Context, spec *problem.Spec, targets Targets, earlier *Fit) (*Fit, error) {
	points, whole := targets.Points, targets.Whole
	if whole == nil {
		whole = points
	}
	n, width := len(spec.States), 1+len(spec.Inputs)
	x, one := make([][]float64, len(points)), slices.Repeat([][]float64{{1}}, len(points))
	for p, point := range points {
		x[p] = point.State
	}
	reach := append([]float64{1}, targets.InputSizes...)
	jobs, rowSizes := make([]job, n*width), make([]float64, n)
	for e := range jobs {
		y, motion := make([]float64, len(points)), make([]float64, len(points))
		for p, point := range points {
			y[p], motion[p] = point.Rows[e/width][e%width], whole[p].Rows[e/width][e%width]
		}
		jobs[e] = job{all: regression{spec.States, x, one, y}, size: rms(motion)}
		rowSizes[e/width] = math.Hypot(rowSizes[e/width], rms(motion)*reach[e%width])
	}
	for e := range jobs {
		jobs[e].size = max(jobs[e].size, minorEntry*rowSizes[e/width]/reach[e%width])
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
		weight := reach[e%width] / (rowSizes[i] + 1e-300)
		fit.Validation[i] = math.Hypot(fit.Validation[i], weight*j.validation)
		fit.Errors[i] = math.Hypot(fit.Errors[i], weight*j.miss)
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
		if explained.miss <= leastExcitation*sizes[j] {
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
			j.functions[1+k].Scale(1 / size)
		}
		fit.Rows[i] = j.functions
		fit.Validation[i], fit.Errors[i] = j.validation/(j.size+1e-300), j.miss/(j.size+1e-300)
	}
	return fit, nil
}

// job is one regression, from its rows to its functions.
type job struct {
	all     regression
	size    float64 // against which errors are judged
	earlier *design

	design           design
	functions        []Function
	validation, miss float64 // on the second and the last part of the rows
}

func runJobs(ctx context.Context, jobs []job, states int) (*Fit, error) {
	if err := cmp.Or(parallel.Each(ctx, len(jobs), func(e int) { jobs[e].run(ctx) }), ctx.Err()); err != nil {
		return nil, err
	}
	fit := &Fit{
		Generator:  Generator{Rows: make([][]Function, states)},
		Validation: make([]float64, states), Errors: make([]float64, states),
	}
	for _, j := range jobs {
		if j.functions == nil {
			return nil, errors.New("the samples are too few, or too alike, to fit a model; sample more states, across the whole of each range")
		}
		fit.designs = append(fit.designs, j.design)
	}
	return fit, nil
}

// run chooses a design on the first two parts of the rows, fits it to both, and measures it on the last.
func (j *job) run(ctx context.Context) {
	validation, heldOut := Split(len(j.all.y))
	j.miss = math.Inf(1)
	if !j.choose(ctx, j.all.head(min(validation, MaxCentres)), j.all.rows(validation, heldOut)) {
		return
	}
	train := j.all.head(min(heldOut, MaxCentres))
	if s := train.solveDamped(ctx, j.design); s.affine != nil {
		j.functions, j.miss = train.functions(&s), train.rmsError(&s, j.all.rows(heldOut, len(j.all.y)))
	}
}

// choose tries designs, the simplest first, until one is good enough. It reports whether any could be solved.
func (j *job) choose(ctx context.Context, train, validation regression) bool {
	j.validation = math.Inf(1)
	enough := func(d design) bool {
		if s := train.solveDamped(ctx, d); s.affine != nil {
			if miss := train.rmsError(&s, validation); miss < j.validation {
				j.design, j.validation = s.design, miss
			}
		}
		return j.validation <= TargetError/2*j.size
	}
	tuning := train.head(maxTuningRows)
	if d, exact := tuning.affine(ctx, j.size); exact && enough(d) || j.earlier != nil && enough(*j.earlier) {
		return true
	}
	for _, family := range []kernelFamily{smooth, stepping, rough} {
		if enough(tuning.choose(ctx, family)) {
			return true
		}
	}
	return !math.IsInf(j.validation, 1)
}

// solveDamped raises the ridge if need be: more rows than it was chosen on can make the matrix singular.
func (r regression) solveDamped(ctx context.Context, d design) solution {
	s := r.solve(ctx, d)
	for ; s.affine == nil && d.ridge > 0 && d.ridge < firstRidge; s = r.solve(ctx, d) {
		d.ridge *= ridgeGrowth
	}
	return s
}
