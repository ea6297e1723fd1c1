package logs

import (
	"cmp"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/problem"
)

// log is what one file or bag holds. Its slices have an entry for each state, and then for each input.
type log struct {
	*reporter
	spec    *problem.Spec
	pieces  []*piece
	lacks   []error // why a signal is not here, or nil
	guessed []bool  // The problem does not name this input's column, so another file's is preferred.
	zero    float64 // the log's time 0, in seconds on its own clock
	own     bool    // A Writer made it, so a missing input is not known.

	rows    int // that hold the lead state, those with a repeated time among them
	skipped int // lines that could not be read
}

// piece is a part of a log in which time rises.
type piece struct{ series []series }

// series is the values of one signal, in rising time.
type series struct {
	times, values []float64
	lines         []int32 // nil in a bag
}

func isValue(x float64) bool { return !math.IsNaN(x) }

// leadState is the first state that cannot be estimated. Its times are the rows of the recordings.
func leadState(spec *problem.Spec) int {
	return slices.IndexFunc(signals(spec, true)[1:], func(s signal) bool { return !s.estimable })
}

// rising keeps the values that are numbers, and shares the memory of a series that is full, as most are.
// Of two values at one time a state keeps the first and an input, which is then held, the last.
func (all series) rising(isInput bool) series {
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
	s := series{times: make([]float64, 0, count), values: make([]float64, 0, count)}
	for row, value := range all.values {
		switch last := len(s.times) - 1; {
		case !isValue(value):
		case last < 0 || all.times[row] > s.times[last]:
			s.times, s.values = append(s.times, all.times[row]), append(s.values, value)
			if all.lines != nil {
				s.lines = append(s.lines, all.lines[row])
			}
		case isInput:
			s.values[last] = value
		}
	}
	return s
}

// log turns a table into pieces.
func (t *table) log() (*log, error) {
	if err := cmp.Or(t.chooseColumns(), t.mendTimes(), t.judgeSkipped()); err != nil {
		return nil, err
	}
	l := &log{reporter: t.reporter, spec: t.spec, zero: t.zero, own: t.own, skipped: t.skipped.count}
	for i, s := range t.layout.signals[1:len(t.columns)] {
		var lack error
		if s.column == absent && t.layout.fault != nil {
			lack = t.errorf(t.layout.line, "%w", t.layout.fault)
		} else if !slices.ContainsFunc(t.columns[1+i], isValue) {
			lack = t.errorf(0, "the column of %s has no numbers", s.name)
		}
		named := s.Header != "" || s.column != absent && t.layout.headings[s.column].bare == fold(s.name)
		l.lacks, l.guessed = append(l.lacks, lack), append(l.guessed, !named && i >= len(t.spec.States))
		t.noteHoles(1+i, s.name)
	}
	for _, value := range t.columns[1+leadState(t.spec)] {
		if isValue(value) {
			l.rows++
		}
	}
	starts := t.runs()
	if times := t.columns[0]; len(times) >= 4*leastRows && times[len(times)-1] < 0 && len(starts) > len(times)/2 {
		return nil, t.errorf(int(t.lines[1]), "time runs backwards; sort the rows by time, oldest first")
	}
	for k := 1; k < len(starts); k++ {
		from, to, p := starts[k-1], starts[k], &piece{}
		for i, column := range t.columns[1:] {
			all := series{t.columns[0][from:to], column[from:to], t.lines[from:to]}
			p.series = append(p.series, all.rising(i >= len(t.spec.States)))
		}
		l.pieces = append(l.pieces, p)
	}
	return l, nil
}

// noteHoles reports a few missing cells. Many are no fault: topics arrive apart.
func (t *table) noteHoles(column int, name string) {
	holes, first := 0, 0
	for row, value := range slices.Backward(t.columns[column]) {
		hasState := func(state []float64) bool { return isValue(state[row]) } // A row with none is a command's.
		if !isValue(value) && slices.ContainsFunc(t.columns[1:1+len(t.spec.States)], hasState) {
			holes, first = holes+1, row
		}
	}
	if holes > 0 && holes < len(t.lines)/10 {
		t.notef(int(t.lines[first]), "%s has no value in %d of %d rows; short holes are filled, and longer ones left out", name, holes, len(t.lines))
	}
}

// runs returns the rows at which time restarts, between 0 and the number of rows.
// Each column has its own order, for topics overtake each other.
func (t *table) runs() []int {
	times, columns := t.columns[0], t.columns[1:]
	starts, breaks := []int{0, len(times)}, t.breaks
	last := slices.Repeat([]int{absent}, len(columns))
	var conflicts []int
	for row, now := range times {
		restart, conflict := false, false
		if len(breaks) > 0 && breaks[0] == row {
			restart, breaks = true, breaks[1:]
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
