package lattice

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/linalg"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/base/parallel"
)

// Settings fix one solve.
type Settings struct {
	Axes   []Axis
	Levels [][]float64 // of each input, rising
	Tau    float64     // a whole number of periods
	// The solve ends when V's change a second, but for a constant, is under
	// Tolerance·CostScale on average, or else after Horizon seconds.
	Tolerance, Horizon float64
	Pins               *Pins // or nil
	// Trespass is the charge for a flow that breaks a constraint other than a limit. Limits are the axes' ends.
	Trespass float64
}

// Solution is a value function, and how it converged.
type Solution struct {
	*Value
	Sweeps    int
	Residuals []float64 // compared with Tolerance, every few sweeps
}

type solver struct {
	Value
	task      *plant.Task
	Tau       float64
	obstacles []int
	trespass  float64
	centres   int
	inputs    [][]float64
	edges     []edge
	flows     flows
	pins      map[int]pin
	rate      float32  // taken off each step's cost
	jumps     [][]jump // nil along an axis without noise
	// The sweeps run on W = V + (τ − period)/2·q. That makes the cost of a step
	// the trapezoid rule, with no q to evaluate or store at the flows' ends.
	stage, now, next, spare []float32 // τq, and W
	scratch                 sync.Pool
}

// Solve is semi-Lagrangian value iteration. It takes the Bellman step
//
//	V⁺(x) = minᵤ [τ·(q + r(u)) + exp(−discount·τ)·E V(flow of x under u over τ)]
//
// at every centre until V converges, starting from a coarser solution, or from zero if that is nil.
// The step is monotone and consistent, so V tends to the HJB equation's viscosity solution as τ and
// spacing²/τ shrink (Barles and Souganidis, 1991). It costs 2ⁿ reads for each centre and level.
// Each sweep reads only the last, so the result is the same at any thread count.
func Solve(
	ctx context.Context, task *plant.Task, settings Settings, coarse *Value, swept func(sweeps int),
) (*Solution, error) {
	s, err := newSolver(ctx, task, settings, coarse)
	if err != nil {
		return nil, err
	}
	solution := &Solution{Value: &s.Value}
	// With no end and no discount, V grows by the average cost at every step; only its shape converges.
	relative := task.Spec.Finished == nil && task.Spec.Discount == 0 && settings.Pins == nil
	var least float32
	for residual := math.Inf(1); residual > settings.Tolerance && float64(solution.Sweeps)*s.Tau < settings.Horizon; {
		for range sweepsPerCheck {
			if err := s.sweep(ctx, -least-s.rate); err != nil {
				return nil, err
			}
			s.applyPins()
			least = 0
		}
		solution.Sweeps += sweepsPerCheck
		residual, least, err = s.measure(ctx, relative)
		if err != nil {
			return nil, err
		}
		solution.Residuals = append(solution.Residuals, residual)
		swept(solution.Sweeps)
	}
	s.Data = s.now[:s.centres]
	for i, stage := range s.stage[:s.centres] {
		s.Data[i] -= least + stage*s.stageShare()
	}
	solution.Value = &Value{Axes: s.Axes, Data: s.Data, strides: s.strides, pairs: s.pairs} // Let the flows go.
	return solution, nil
}

// stageShare is (W − V) / τq.
func (s *solver) stageShare() float32 { return float32((1 - s.task.Spec.Period/s.Tau) / 2) }

func newSolver(ctx context.Context, task *plant.Task, settings Settings, coarse *Value) (*solver, error) {
	s := &solver{Value: Value{Axes: settings.Axes}, task: task, Tau: settings.Tau, centres: int(Centres(settings.Axes))}
	s.trespass, s.obstacles = settings.Trespass, task.Obstacles()
	if err := s.prepareAxes(); err != nil {
		return nil, err
	}
	s.combineLevels(settings.Levels)
	size := blocks(s.centres)*lanes + s.pairs[len(s.pairs)-1] + 2 // The sink's corners come last.
	s.stage, s.now, s.next = linalg.Large[float32](size), linalg.Large[float32](size), linalg.Large[float32](size)
	s.jumps = make([][]jump, len(s.Axes))
	for d, state := range task.Spec.States {
		if epsilon := state.Noise + task.Spec.Solver.Epsilon; epsilon > 0 {
			s.jumps[d], s.spare = s.Axes[d].jumps(2*epsilon*s.Tau), linalg.Large[float32](size)
		}
	}
	s.scratch.New = func() any {
		scratch := make([]float32, (max(cachedRecords, len(s.inputs))+len(s.pairs))*lanes)
		return &scratch
	}
	if err := s.start(ctx, coarse); err != nil {
		return nil, err
	}
	if settings.Pins != nil {
		s.placePins(settings.Pins)
		if coarse == nil {
			s.startHigh()
		}
		s.applyPins()
	}
	return s, s.traceFlows(ctx)
}

// combineLevels lists every combination of the inputs' levels, and the edges between neighbours.
func (s *solver) combineLevels(levels [][]float64) {
	s.inputs = [][]float64{{}}
	for _, values := range levels {
		var longer [][]float64
		for _, u := range s.inputs {
			for _, value := range values {
				longer = append(longer, append(slices.Clone(u), value))
			}
		}
		s.inputs = longer
	}
	stride := len(s.inputs)
	for j, values := range levels {
		stride /= len(values)
		for from, u := range s.inputs {
			if k := from / stride % len(values); k+1 < len(values) {
				weight, step := s.Tau*s.task.Spec.Inputs[j].Weight, values[k+1]-values[k]
				s.edges = append(s.edges, edge{
					int32(from * lanes), int32((from + stride) * lanes),
					float32(s.Tau * s.task.InputCost(u)), float32(2 * weight * values[k] * step),
					float32(weight * step * step),
					float32(max(-0.5/(weight*step*step), -1e30)),
				})
			}
		}
	}
	if len(levels) == 0 {
		s.edges = []edge{{}}
	}
}

// start fills in the cost of each centre, and its first value.
func (s *solver) start(ctx context.Context, coarse *Value) error {
	faults := make([]error, (s.centres+centreBatch-1)/centreBatch)
	err := parallel.Each(ctx, len(faults), func(task int) {
		p, x := s.task.Plant(0), make([]float64, len(s.Axes))
		var guess *Reader
		if coarse != nil {
			guess = coarse.Reader()
		}
		for i := task * centreBatch; i < min(s.centres, (task+1)*centreBatch); i++ {
			s.centre(x, i)
			s.stage[i] = float32(s.Tau * p.Cost(x))
			if s.stage[i]-s.stage[i] != 0 {
				faults[task] = space.CostError(s.task.Spec, x)
				return
			}
			if guess != nil {
				s.now[i] = float32(guess.At(x)) + s.stage[i]*s.stageShare()
			}
		}
	})
	return cmp.Or(err, cmp.Or(faults...))
}

// sweep takes one step of τ back in time, and adds shift.
func (s *solver) sweep(ctx context.Context, shift float32) error {
	source := s.now
	for axis, jumps := range s.jumps {
		if jumps != nil {
			if err := s.diffuse(ctx, s.next, source, axis, jumps); err != nil {
				return err
			}
			source, s.next, s.spare = s.next, s.spare, s.next
		}
	}
	f, total, decay := &s.flows, blocks(s.centres), float32(s.task.Decay(s.Tau))
	group := max(1, cachedRecords/f.levels)
	err := parallel.Each(ctx, (s.centres+centreBatch-1)/centreBatch, func(task int) {
		scratch := s.scratch.Get().(*[]float32)
		defer s.scratch.Put(scratch)
		corners, ends := (*scratch)[:len(s.pairs)*lanes], (*scratch)[len(s.pairs)*lanes:]
		for block, stop := task*centreBatch/lanes,
			min(total, (task+1)*centreBatch/lanes); block < stop; block += group {
			first, last := block*lanes, min(stop, block+group)*lanes
			interpolate(ends, source, f.cells[first*f.levels:last*f.levels], f.fractions[first*f.levels*(f.axes+1):],
				s.pairs, f.axes, decay, corners)
			minimise(s.next[first:last], s.stage[first:last], ends, s.edges, f.levels, shift)
		}
	})
	s.now, s.next = s.next, s.now
	return err
}

// measure returns the last sweep's residual over all centres. If relative, that
// leaves out the mean change, and least is the least value. The sums have a fixed order.
func (s *solver) measure(ctx context.Context, relative bool) (residual float64, least float32, err error) {
	tasks := (s.centres + centreBatch - 1) / centreBatch
	sums, lows := make([]float64, tasks), make([]float32, tasks)
	mean := func(sum func(task int, now, before []float32) float32) float64 {
		err = cmp.Or(err, parallel.Each(ctx, tasks, func(task int) {
			first, last := task*centreBatch, min(s.centres, (task+1)*centreBatch)
			sums[task] = float64(sum(task, s.now[first:last], s.next[first:last]))
		}))
		return floats.Sum(sums) / float64(s.centres)
	}
	var drift float32
	if relative {
		drift = float32(mean(func(task int, now, before []float32) (sum float32) {
			for i, value := range now {
				sum += value - before[i]
			}
			lows[task] = slices.Min(now)
			return sum
		}))
	}
	residual = mean(func(_ int, now, before []float32) (sum float32) {
		for i, value := range now {
			sum += math.Float32frombits(math.Float32bits(value-before[i]-drift) &^ (1 << 31))
		}
		return sum
	})
	return residual / (s.Tau * s.task.CostScale), slices.Min(lows), err
}
