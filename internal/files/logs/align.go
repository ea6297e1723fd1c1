package logs

import (
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/problem"
)

// series is the cells of one column that hold a number, in rising time.
type series struct {
	times, values []float64
	lines         []int32
}

// series shares the table's memory where the column is full, as most are. Of two
// values at one time a state keeps the first and an input, which is then held, the last.
func (t *table) series(column, from, to int) series {
	all := series{t.columns[0][from:to], t.columns[column][from:to], t.lines[from:to]}
	count, rising := 0, true
	for row, value := range all.values {
		if isValue(value) {
			count++
		}
		rising = rising && (row == 0 || all.times[row] > all.times[row-1])
	}
	if rising && count == len(all.values) {
		return all
	}
	collectAfter(count)
	s := series{make([]float64, 0, count), make([]float64, 0, count), make([]int32, 0, count)}
	for row, value := range all.values {
		switch last := len(s.times) - 1; {
		case !isValue(value):
		case last < 0 || all.times[row] > s.times[last]:
			s.times, s.values, s.lines = append(s.times, all.times[row]), append(s.values, value),
				append(s.lines, all.lines[row])
		case column > len(t.spec.States):
			s.values[last] = value
		}
	}
	return s
}

// align brings some rows' columns to the times of the first state that cannot be estimated.
func (t *table) align(from, to int) run {
	wanted := signals(t.spec, true)[1:]
	lead := slices.IndexFunc(wanted, func(s signal) bool { return !s.estimable })
	base := t.series(1+lead, from, to)
	r := run{lines: base.lines}
	r.Times = base.times
	for i := range wanted {
		s := base
		if i != lead {
			s = t.series(1+i, from, to)
		}
		switch {
		case i >= len(t.spec.States):
			r.Inputs = append(r.Inputs, s.heldOver(base.times))
		case wanted[i].estimable && len(s.times) == 0:
			r.States = append(r.States, nil)
		default:
			r.States = append(r.States, s.interpolatedAt(base.times, &t.spec.States[i]))
		}
	}
	return r
}

func (s series) interpolatedAt(times []float64, state *problem.State) []float64 {
	if slices.Equal(s.times, times) {
		return s.values
	}
	values, pause, k := slices.Repeat([]float64{math.NaN()}, len(times)), longestStep(s.times), 0
	for row := 0; row < len(times) && len(s.times) > 1; row++ {
		for k+2 < len(s.times) && s.times[k+1] <= times[row] {
			k++
		}
		step := s.times[k+1] - s.times[k]
		if share := (times[row] - s.times[k]) / step; step <= pause && share > -0.5 && share < 1.5 {
			values[row] = s.values[k] + share*state.Difference(s.values[k+1], s.values[k])
		}
	}
	return values
}

// heldOver returns the mean of a held input over each step. After a topic
// falls silent for far longer than is its habit, the input is not known.
func (s series) heldOver(times []float64) []float64 {
	if slices.Equal(s.times, times) {
		return s.values
	}
	means, k := slices.Repeat([]float64{math.NaN()}, len(times)), 0
	silence := 2 * max(longestStep(s.times), longestStep(times))
	for row := 0; row+1 < len(times) && len(s.times) > 0; row++ {
		start, end := times[row], times[row+1]
		for k+1 < len(s.times) && s.times[k+1] <= start {
			k++
		}
		if s.times[k] > (start+end)/2 || start-s.times[k] > silence {
			continue
		}
		mean := s.values[k]
		for next := k + 1; next < len(s.times) && s.times[next] < end; next++ {
			mean += (s.values[next] - s.values[next-1]) * (end - s.times[next]) / (end - start)
		}
		means[row] = mean
	}
	if last := len(means) - 1; last > 0 {
		means[last] = means[last-1]
	}
	return means
}
