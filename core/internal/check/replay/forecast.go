package replay

import (
	"math"

	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/internal/spec/summary"
)

// forecast runs the model open loop from a row of a stretch, through the actuators' flaws. Times count from origin.
func (r *replayer) forecast(run *run, used [2]int, row int, origin float64) []summary.Line {
	row = max(row, used[0])
	period, start, end := r.Spec.Period, run.time(row), run.time(used[1]-1)
	x, u := r.stateAt(run, used, row), make([]float64, len(r.Spec.Inputs))
	memory := 0.0
	for _, a := range r.set.Actuators {
		memory = max(memory, a.Delay+settlingLags*a.Lag)
	}
	drive, first := r.set.NewDrive(r.Spec), -int(min(math.Ceil(memory/period), mostPeriods))
	lines := make([]summary.Line, len(x))
	for k := first; k <= r.periods && small.Finite(x); k++ {
		now := start + float64(k)*period
		isLast := k == r.periods || now+period/2 > end
		if k >= 0 && (k%max(1, r.periods/forecastPoints) == 0 || isLast) {
			for i := range lines {
				lines[i] = append(lines[i], point(now-origin, x[i]))
			}
		}
		if isLast {
			break
		}
		r.meanInput(u, run, used, now)
		if k == first {
			drive.Reset(u)
		}
		drive.Apply(u, u)
		if k >= 0 {
			r.SubtractFriction(u, x, r.set.Actuators, period)
			r.Flow(x, u, period)
		}
	}
	return lines
}

// meanInput sets dst to the recorded inputs' means over the period from a time.
func (r *replayer) meanInput(dst []float64, run *run, used [2]int, from float64) {
	within := func(time float64) int { return max(used[0], min(used[1]-1, run.rowAt(time))) }
	to, first := from+r.Spec.Period, within(from)
	for j, values := range run.Columns[len(r.Spec.States):] {
		dst[j] = values[first]
		for row := first + 1; row <= within(to); row++ {
			dst[j] += (values[row] - values[row-1]) * (to - run.time(row)) / r.Spec.Period
		}
	}
}

// stateAt averages the rows round one. A velocity that was not recorded is its position's central difference.
func (r *replayer) stateAt(run *run, used [2]int, row int) []float64 {
	reach := min(run.rowAt(run.time(row)+smoothingShare*r.length())-row, row-used[0], used[1]-1-row)
	x := make([]float64, len(r.Spec.States))
	for i, state := range r.Spec.States {
		if values := run.Columns[i]; values != nil {
			x[i] = values[row]
			for _, value := range values[row-reach : row+reach+1] {
				x[i] += state.Difference(value, values[row]) / float64(2*reach+1)
			}
			continue
		}
		q := r.Pairs.Position[i]
		from, to := max(used[0], row-max(reach, 1)), min(used[1]-1, row+max(reach, 1))
		x[i] = r.Spec.States[q].Difference(run.Columns[q][to], run.Columns[q][from]) / (run.time(to) - run.time(from))
	}
	return x
}
