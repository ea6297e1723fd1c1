package logs

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// addTo splits a log wherever it cannot be integrated across, and says how much of it is left.
func (l *log) addTo(set *Set) error {
	l.dropDeadVelocities()
	held, use := l.heldInputs(), usage{unknown: make([]int, len(l.lacks)), early: make([]int, len(l.spec.Inputs))}
	var recordings []core.Recording
	whole := summary.Whole{Name: filepath.Base(l.path)} // Its folder must not change the policy's bytes.
	for _, p := range l.pieces {
		r := p.align(l.spec, held)
		used := r.cut(&use)
		for _, rows := range used {
			recordings = append(recordings, r.part(l.reporter, rows[0], rows[1]))
		}
		columns := slices.Concat(r.States, r.Inputs)
		whole.Runs = append(whole.Runs, summary.Run{Times: r.Times, Columns: columns, Used: used})
	}
	whole.Note = l.describe(&use)
	if len(recordings) == 0 && l.rows >= 4*leastRows {
		advice := ""
		if use.short > 0 || use.aligned < l.rows/2 {
			advice = "; check the time column, and save it with all its digits"
		}
		return l.errorf(0, "nowhere are there %d rows in which time rises and every state and input is known: %s%s", leastRows, whole.Note, advice)
	}
	if len(recordings) > 1 {
		l.notef(0, "split into %d stretches where time pauses, repeats or restarts, or a value is missing; the second is %s", len(recordings), recordings[1].Name)
	}
	if len(recordings) == 0 {
		l.notef(0, "has too few rows to learn from")
	} else {
		l.notef(0, "%s", whole.Note)
	}
	set.Stretches, set.wholes = append(set.Stretches, recordings...), append(set.wholes, whole)
	return nil
}

// dropDeadVelocities leaves to be estimated a velocity that is absent, or that a driver fills with zeros.
func (l *log) dropDeadVelocities() {
	for i, s := range signals(l.spec, true)[1:] {
		if !s.estimable {
			continue
		}
		position := slices.IndexFunc(l.spec.States, func(o problem.State) bool {
			return o.Joint == l.spec.States[i].Joint && o.Of == problem.Position
		})
		if l.lacks[i] != nil {
			l.notef(0, "has no %s, so that velocity is estimated from the position", s.name)
		} else if !l.varies(i) && l.varies(position) && l.firstValue(i) == 0 {
			l.notef(0, "%s is always 0 though its joint moves, so that velocity is estimated from the position", s.name)
			for _, p := range l.pieces {
				p.series[i] = series{}
			}
		}
	}
}

// firstValue is 0 for a signal that is not there.
func (l *log) firstValue(signal int) float64 {
	for _, p := range l.pieces {
		if values := p.series[signal].values; len(values) > 0 {
			return values[0]
		}
	}
	return 0
}

func (l *log) varies(signal int) bool {
	first := l.firstValue(signal)
	return slices.ContainsFunc(l.pieces, func(p *piece) bool {
		return slices.ContainsFunc(p.series[signal].values, func(x float64) bool { return x != first })
	})
}

// heldInputs returns which inputs stand through a silence.
func (l *log) heldInputs() []bool {
	held, lead := make([]bool, len(l.spec.Inputs)), leadState(l.spec)
	for j, input := range l.spec.Inputs {
		switch {
		case l.own:
		case l.spec.Has(fmt.Sprintf("inputs[%d].on_change", j)):
			held[j] = input.OnChange
		case slices.ContainsFunc(l.pieces, func(p *piece) bool {
			return p.series[len(l.spec.States)+j].isOnChange(p.series[lead].times)
		}):
			held[j] = true
			l.notef(0, "%s seems to be sent only when it changes, so it is held through each silence; if the robot drops an old command, give the input on_change: false", input.Name)
		}
	}
	return held
}

// usage counts what became of a log's rows.
type usage struct {
	aligned, used, short int
	unknown              []int // for want of each signal
	early                []int // before each input's first value
}

func (l *log) describe(u *usage) string {
	total := l.rows + l.skipped
	parts := []string{fmt.Sprintf("%d of %d rows are used (%d%%)", u.used, total, 100*u.used/max(total, 1))}
	add := func(count int, format string, args ...any) {
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d ", count)+fmt.Sprintf(format, args...))
		}
	}
	add(l.skipped, "could not be read")
	add(l.rows-u.aligned, "repeated a time")
	for i, state := range l.spec.States {
		add(u.unknown[i], "had no %s", state.Name)
	}
	for j, input := range l.spec.Inputs {
		add(u.early[j], "came before the first %s", input.Name)
		if silent := u.unknown[len(l.spec.States)+j]; l.own {
			add(silent, "had no %s", input.Name)
		} else {
			add(silent, "came while %s was silent (if its last value stands, give the input on_change: true)", input.Name)
		}
	}
	add(u.short, "lay in stretches of under %d rows", leastRows)
	return strings.Join(parts, "; ")
}

// run is rows in rising time. Where a value is not known it is NaN.
type run struct {
	core.Recording
	lines []int32
}

// cut splits a run at its pauses, and round the rows in which something is not known.
func (r run) cut(use *usage) (used [][2]int) {
	pause, start := longestStep(r.Times), 0
	columns, begun := slices.Concat(r.States, r.Inputs), make([]bool, len(r.Inputs))
	isWhole := func(row int) bool {
		for j, input := range r.Inputs {
			begun[j] = begun[j] || isValue(input[row])
		}
		i := slices.IndexFunc(columns, func(column []float64) bool { return column != nil && !isValue(column[row]) })
		if j := i - len(r.States); j >= 0 && !begun[j] {
			use.early[j]++
		} else if i != absent {
			use.unknown[i]++
		}
		return i == absent
	}
	use.aligned += len(r.Times)
	for row := 0; row <= len(r.Times); row++ {
		whole := row < len(r.Times) && isWhole(row)
		if whole && (row == start || r.Times[row]-r.Times[row-1] <= pause) {
			continue
		}
		if row-start >= leastRows {
			used = append(used, [2]int{start, row})
			use.used += row - start
		} else {
			use.short += row - start
		}
		start = row
		if !whole {
			start++
		}
	}
	return used
}

func (r run) part(file *reporter, from, to int) core.Recording {
	slice := func(columns [][]float64) [][]float64 {
		parts := make([][]float64, len(columns))
		for i, column := range columns {
			if column != nil {
				parts[i] = column[from:to:to]
			}
		}
		return parts
	}
	name := fmt.Sprintf("%s at %.2f s", file.path, r.Times[from])
	if r.lines != nil {
		name = file.place(int(r.lines[from]))
	}
	return core.Recording{Name: name, Times: r.Times[from:to:to], States: slice(r.States), Inputs: slice(r.Inputs)}
}

// longestStep is the longest step that is not a pause. Messages that arrive in
// bursts have a tiny median, so a high quantile counts too.
func longestStep(times []float64) float64 {
	return max(pauseMedians*stepAt(0.5, times), pauseBursts*stepAt(0.9, times))
}

// stepAt is a quantile of the steps between times, or 0 if there are none.
func stepAt(share float64, times []float64) float64 {
	return quantile(share, len(times)-1, func(k int) float64 { return times[k+1] - times[k] })
}

// quantile looks at a sample of the values below count.
func quantile(share float64, count int, value func(k int) float64) float64 {
	const most = 10_007 // a prime, so that a regular pattern is sampled fairly
	if count < 1 {
		return 0
	}
	values := make([]float64, min(count, most))
	for k := range values {
		values[k] = value(k * count / len(values))
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)-1)+1e-9)]
}
