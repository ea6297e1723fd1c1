package logs

import (
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/problem"
)

// align brings a piece's signals to the times of the lead state.
func (p *piece) align(spec *problem.Spec, held []bool) run {
	wanted := signals(spec, true)[1:]
	base := p.series[leadState(spec)]
	r := run{lines: base.lines}
	r.Times = base.times
	for i, s := range p.series {
		switch j := i - len(spec.States); {
		case j >= 0:
			r.Inputs = append(r.Inputs, s.heldOver(base.times, held[j]))
		case wanted[i].estimable && len(s.times) == 0:
			r.States = append(r.States, nil)
		default:
			r.States = append(r.States, s.interpolatedAt(base.times, &spec.States[i]))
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

// silence is the longest wait for a command that is sent at a steady rate.
func (s series) silence(stateTimes []float64) float64 {
	return silentSteps * max(longestStep(s.times), longestStep(stateTimes))
}

// isOnChange guesses whether a command is sent only when it changes: it does not repeat itself, and it
// resumes after a silence. A single gap in a command that otherwise keeps pace with the states is a dropout.
func (s series) isOnChange(stateTimes []float64) bool {
	if len(s.times) < 2 || len(stateTimes) < 2 || slices.Equal(s.times, stateTimes) {
		return false
	}
	silence, repeats, gaps := s.silence(stateTimes), 0, 0
	for k := 1; k < len(s.times); k++ {
		if s.values[k] == s.values[k-1] {
			repeats++
		}
		from, _ := slices.BinarySearch(stateTimes, s.times[k-1]+silence)
		if from < len(stateTimes) && stateTimes[from] < s.times[k]-silence/2 { // The states went on meanwhile.
			gaps++
		}
	}
	endsSilent := stateTimes[len(stateTimes)-1]-s.times[len(s.times)-1] > silence
	sparse := stepAt(0.5, s.times) > sparseSteps*stepAt(0.5, stateTimes)
	return float64(repeats) <= mostRepeats*float64(len(s.times)) && (gaps > 1 || gaps == 1 && (endsSilent || sparse))
}

// heldOver returns the mean of a held input over each step. After a silence far longer than is usual, the input
// is not known, unless it is sent on change. Even then it is not held through a pause, in which a change may be lost.
func (s series) heldOver(times []float64, onChange bool) []float64 {
	if slices.Equal(s.times, times) {
		return s.values
	}
	means, k := slices.Repeat([]float64{math.NaN()}, len(times)), 0
	silence, resumed := s.silence(times), math.Inf(-1)
	pause := max(2*longestStep(times), leastBlackout)
	for row := 0; row+1 < len(times) && len(s.times) > 0; row++ {
		start, end := times[row], times[row+1]
		if row > 0 && start-times[row-1] > pause {
			resumed = start - silence
		}
		for k+1 < len(s.times) && s.times[k+1] <= start {
			k++
		}
		stands := start-s.times[k] <= silence || onChange && s.times[k] >= resumed
		if s.times[k] > (start+end)/2 || !stands {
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
