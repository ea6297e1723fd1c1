package logs

import (
	"math"
	"slices"

	"github.com/khjb/khjb/core"
)

// stretches splits a table wherever it cannot be integrated across.
func (t *table) stretches() ([]core.Recording, error) {
	for i, s := range signals(t.spec, true) {
		if !s.estimable && !slices.ContainsFunc(t.columns[i], isValue) {
			return nil, t.errorf(0, "the column of %s has no numbers", s.name)
		}
		t.noteHoles(i, s.name)
	}
	starts := t.runs()
	var recordings []core.Recording
	longest := 0
	for k := 1; k < len(starts); k++ {
		run := t.align(starts[k-1], starts[k])
		for _, r := range run.cut(t.source) {
			recordings, longest = append(recordings, r), max(longest, len(r.Times))
		}
	}
	switch times := t.columns[0]; {
	case longest >= leastRows || len(t.lines) < 4*leastRows:
	case times[len(times)-1] < 0 && len(starts) > len(times)/2:
		return nil, t.errorf(int(t.lines[1]), "time runs backwards; sort the rows by time, oldest first")
	default:
		return nil, t.errorf(int(t.lines[0]), "nowhere are there %d rows in which time rises and every state and input is known; check the time column, and save it with all its digits", leastRows)
	}
	if len(recordings) > 1 {
		t.notef(0, "split into %d stretches where time pauses, repeats or restarts; the second is %s", len(recordings), recordings[1].Name)
	}
	if longest < leastRows {
		t.notef(0, "has too few rows to learn from")
	}
	return recordings, nil
}

// noteHoles reports a few missing cells. Many are no fault: topics arrive apart.
func (t *table) noteHoles(column int, name string) {
	holes, first := 0, 0
	for row, value := range slices.Backward(t.columns[column]) {
		if !isValue(value) {
			holes, first = holes+1, row
		}
	}
	if holes > 0 && holes < len(t.lines)/10 {
		t.notef(int(t.lines[first]), "%s has no value in %d of %d rows; short holes are filled, and longer ones left out", name, holes, len(t.lines))
	}
}

// leastRows is the length of the shortest stretch worth keeping.
const leastRows = 5

func isValue(x float64) bool { return !math.IsNaN(x) }

// runs returns the rows at which time restarts, between 0 and the number of rows.
// Each column has its own order, for topics overtake each other.
func (t *table) runs() []int {
	times, columns := t.columns[0], t.columns[1:]
	starts, headers := []int{0, len(times)}, t.headers
	last := slices.Repeat([]int{absent}, len(columns))
	var conflicts []int
	for row, now := range times {
		restart, conflict := false, false
		if len(headers) > 0 && headers[0] == row {
			restart, headers = true, headers[1:]
		}
		for i, column := range columns {
			if before := last[i]; before != absent && isValue(column[row]) {
				restart = restart || now < times[before]
				conflict = conflict || now == times[before] && i < len(t.spec.States) && column[row] != column[before]
			}
		}
		if restart {
			starts = append(starts, row)
		} else if conflict {
			conflicts = append(conflicts, row)
		}
		for i, column := range columns {
			if isValue(column[row]) {
				last[i] = row
			} else if restart {
				last[i] = absent
			}
		}
	}
	// Two states at one time are a join, unless the clock is simply coarser than the rows.
	if len(conflicts) <= 2+len(times)/200 {
		starts = append(starts, conflicts...)
	} else {
		t.notef(int(t.lines[conflicts[0]]), "%d rows repeat the time of the row before, and are left out; if time was rounded, save it with all its digits", len(conflicts))
	}
	slices.Sort(starts)
	return starts
}

// run is rows in rising time. Where a value is not known it is NaN.
type run struct {
	core.Recording
	lines []int32
}

// cut splits a run at its pauses, and round the rows in which something is not known.
func (r run) cut(source *source) (recordings []core.Recording) {
	pause, start := longestStep(r.Times), 0
	part := func(columns [][]float64, end int) [][]float64 {
		parts := make([][]float64, len(columns))
		for i, column := range columns {
			if column != nil {
				parts[i] = column[start:end:end]
			}
		}
		return parts
	}
	known := func(columns [][]float64, row int) bool {
		return !slices.ContainsFunc(columns, func(column []float64) bool {
			return column != nil &&
				!isValue(column[row])
		})
	}
	for row := 0; row <= len(r.Times); row++ {
		whole := row < len(r.Times) && known(r.States, row) && known(r.Inputs, row)
		if whole && (row == start || r.Times[row]-r.Times[row-1] <= pause) {
			continue
		}
		if row-start >= leastRows {
			recordings = append(recordings, core.Recording{
				Name:  source.place(int(r.lines[start])),
				Times: r.Times[start:row:row], States: part(r.States, row), Inputs: part(r.Inputs, row),
			})
		}
		start = row
		if !whole {
			start++
		}
	}
	return recordings
}

// longestStep is the longest step that is not a pause. Messages that arrive in
// bursts have a tiny median, so a high quantile counts too.
func longestStep(times []float64) float64 {
	const most = 10_007 // a prime, so that a regular pattern of steps is sampled fairly
	count := len(times) - 1
	if count < 1 {
		return 0
	}
	steps := make([]float64, min(count, most))
	for k := range steps {
		row := k * count / len(steps)
		steps[k] = times[row+1] - times[row]
	}
	slices.Sort(steps)
	return max(4.5*steps[(len(steps)-1)/2], 2.5*steps[(len(steps)-1)*9/10])
}
