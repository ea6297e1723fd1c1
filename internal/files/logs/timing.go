package logs

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/khjb/khjb/internal/spec/problem"
)

// step is the time between rows that the problem states, or 0.
func (t *table) step() float64 { return cmp.Or(t.spec.System.Time.Step, t.spec.System.Step) }

// mendTimes gives each row its final time.
func (t *table) mendTimes() error {
	if t.layout.isTimed() {
		t.dropSpikes()
		return nil
	}
	ticks := t.ticks()
	if t.stamped {
		t.evenOut(ticks)
		return nil
	}
	step := cmp.Or(t.step(), t.spec.Period)
	for row, tick := range ticks {
		t.columns[0][row] = tick * step
	}
	if t.step() > 0 {
		return nil
	}
	const fix = "give the seconds between rows under system, as in time: {step: %.3g}"
	switch shown := t.shownStep(); {
	case !(shown > 0):
		return t.errorf(t.layout.line, `no column "time"; `+fix, step)
	case math.Abs(shown/step-1) > stepTolerance:
		return t.errorf(t.layout.line, `no column "time", and the velocities show that the rows are not a period apart; `+fix, shown)
	}
	t.notef(t.layout.line, "there is no time, so the rows are taken to be one period (%g s) apart, which the velocities confirm; time: {step: %[1]g} under system would state it", step)
	return nil
}

// dropSpikes skips a row whose time is far from those of two neighbours that agree.
func (t *table) dropSpikes() {
	times, spikes := t.columns[0], map[int]bool{}
	for row := 1; row+1 < len(times); row++ {
		before, now, after := times[row-1], times[row], times[row+1]
		if after <= before || max(before-now, now-after) <= spikeSteps*(after-before)/2 {
			continue
		}
		// Rows of another topic may well be late.
		alike := !slices.ContainsFunc(t.columns, func(c []float64) bool {
			return isValue(c[row]) != isValue(c[row-1]) || isValue(c[row]) != isValue(c[row+1])
		})
		if _, restarts := slices.BinarySearch(t.breaks, row); alike && !restarts {
			spikes[row] = true
			if t.skipped.count == 0 {
				t.skipped.first = t.errorf(int(t.lines[row]), "its time is far from those of the rows round it")
			}
			t.skipped.count++
		}
	}
	if len(spikes) > 0 {
		t.dropRows(func(row int) bool { return spikes[row] })
	}
}

// ticks counts steps. One starts whenever a signal comes again, for a step may be written over several lines.
func (t *table) ticks() []float64 {
	ticks, seen, tick := make([]float64, len(t.lines)), make([]bool, len(t.columns)), 0.0
	for row := range ticks {
		for i := 1; i < len(seen); i++ {
			if seen[i] && isValue(t.columns[i][row]) {
				clear(seen)
				tick++
			}
		}
		for i := range seen {
			seen[i] = seen[i] || isValue(t.columns[i][row])
		}
		ticks[row] = tick
	}
	return ticks
}

// evenOut replaces a terminal's times, which say when lines arrived, by a steady rate wherever one fits them.
func (t *table) evenOut(ticks []float64) {
	const exact = 1e-3 // s; the stamps' own resolution
	t.notef(t.layout.line, "time is read from the start of each line; the board's own time, in a column, would be more exact")
	times, from := t.columns[0], 0
	pause := max(arrivalPause, longestStep(times))
	for to := 1; to <= len(times); to++ {
		_, isBreak := slices.BinarySearch(t.breaks, to)
		if to < len(times) && !isBreak && times[to] >= times[to-1] && times[to]-times[to-1] < pause {
			continue
		}
		start, step := stat.LinearRegression(ticks[from:to], times[from:to], nil, false)
		worst := 0.0
		for row := from; row < to; row++ {
			worst = max(worst, math.Abs(start+step*ticks[row]-times[row]))
		}
		if step > 0 && worst > exact && worst < arrivalJitter {
			t.notef(t.layout.line, "the lines arrived unevenly, and are taken to have been sent at a steady rate")
			for row := from; row < to; row++ {
				times[row] = start + step*ticks[row]
			}
		}
		from = to
	}
}

// shownStep returns the time between rows at which a joint's velocity is the rate of its position, or 0.
func (t *table) shownStep() float64 {
	const span = 4 // rows, over which the trapezoid rule is still exact and noise is smaller
	var travels, sums float64
	for q, state := range t.spec.States {
		v := t.spec.Partner(q)
		for from := 0; state.Of == problem.Position && v != absent && from+span < len(t.lines); from += span {
			position, velocity := t.columns[1+q], t.columns[1+v]
			travel, sum := 0.0, 0.0
			for row := from; row < from+span; row++ {
				travel += state.Difference(position[row+1], position[row])
				sum += (velocity[row] + velocity[row+1]) / 2
			}
			if isValue(travel + sum) {
				travels, sums = travels+travel*sum, sums+sum*sum
			}
		}
	}
	return travels / max(sums, 1/largest)
}
