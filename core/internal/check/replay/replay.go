// Package replay thins recordings for the report, and runs the learned model along them.
package replay

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/summary"
)

// These keep a log under about 0.1 MB of the policy file for each joint.
const (
	mostLogs        = 4   // the longest are drawn
	buckets         = 400 // across a chart, about one for two pixels; each keeps its least and greatest value
	mostForecasts   = 40  // in one chart
	closeUpCount    = 10  // forecasts, end to end, in a close-up
	forecastPoints  = 10  // after a forecast's start
	horizons        = 5   // A forecast lasts this many of the summary's horizon: about half a swing.
	mostPeriods     = 1000
	breakSteps      = 10   // mean steps without a value, after which a line is broken
	smoothingShare  = 0.03 // of a forecast's length, either side of its start: the rows that are averaged there
	settlingLags    = 5    // after which an actuator has forgotten where it began
	closeUpsToTry   = 64
	restartGapShare = 0.01 // of a run's length, left empty where time restarts
)

// Logs returns the charts' data. horizon is that of the held-out forecasts, in seconds.
func Logs(task *plant.Task, set *flaws.Set, wholes []summary.Whole, horizon float64) (logs []summary.Log) {
	periods := int(max(4, min(mostPeriods, math.Round(horizons*horizon/task.Spec.Period))))
	r := replayer{Plant: task.Plant(0), set: set.Clone(task.Spec), periods: periods}
	wholes = slices.Clone(wholes)
	slices.SortStableFunc(wholes, func(a, b summary.Whole) int { return cmp.Compare(usedRows(b), usedRows(a)) })
	for _, whole := range wholes[:min(len(wholes), mostLogs)] {
		runs := layOut(whole.Runs)
		if len(runs) == 0 {
			continue
		}
		log := r.view(runs, runs[0].start(), runs[len(runs)-1].end())
		log.Name, log.Note = whole.Name, whole.Note
		if len(wholes) > mostLogs {
			log.Note += fmt.Sprintf("; the %d longest of %d logs are drawn", mostLogs, len(wholes))
		}
		logs = append(logs, log)
		if length := closeUpCount * r.length(); log.Span[1]-log.Span[0] > 2*length {
			from := r.liveliest(runs, length)
			near := r.view(runs, from, from+length)
			near.Name = whole.Name + ", close-up"
			logs = append(logs, near)
		}
	}
	return logs
}

func usedRows(whole summary.Whole) (rows int) {
	for _, run := range whole.Runs {
		for _, used := range run.Used {
			rows += used[1] - used[0]
		}
	}
	return rows
}

type replayer struct {
	*plant.Plant
	set     *flaws.Set
	periods int // of one forecast
}

func (r *replayer) length() float64 { return float64(r.periods) * r.Spec.Period }

// run is a summary.Run at its place on the chart.
type run struct {
	summary.Run
	shift float64
}

func (r *run) time(row int) float64 { return r.Times[row] + r.shift }
func (r *run) start() float64       { return r.time(0) }
func (r *run) end() float64         { return r.time(len(r.Times) - 1) }

// rowAt returns the last row at or before a time, or the first.
func (r *run) rowAt(time float64) int {
	const rounding = 1e-9
	row, _ := slices.BinarySearch(r.Times, time-r.shift+rounding)
	return max(0, row-1)
}

// layOut puts runs end to end where time restarts.
func layOut(all []summary.Run) (runs []run) {
	for _, next := range all {
		if len(next.Times) < 2 {
			continue
		}
		placed := run{Run: next}
		if len(runs) > 0 {
			last := runs[len(runs)-1]
			placed.shift = last.shift
			if placed.start() <= last.end() {
				placed.shift += last.end() + restartGapShare*(last.end()-last.start()) - placed.start()
			}
		}
		runs = append(runs, placed)
	}
	return runs
}

// view returns the part of a log between two times.
func (r *replayer) view(runs []run, from, to float64) summary.Log {
	n := len(r.Spec.States)
	log := summary.Log{
		Span: [2]float64{from, to}, Signals: make([][]summary.Line, n+len(r.Spec.Inputs)),
		Forecasts: make([][]summary.Line, n),
	}
	for i := range log.Signals {
		log.Signals[i] = r.thin(runs, i, from, to)
	}
	spacing, next := max(r.length(), (to-from)/mostForecasts), from
	for _, run := range runs {
		for _, used := range run.Used {
			start, end := max(from, run.time(used[0])), min(to, run.time(used[1]-1))
			if last := len(log.Used) - 1; start >= end {
				continue
			} else if last >= 0 && start-log.Used[last][1] < (to-from)/(2*buckets) { // too narrow a gap to see
				log.Used[last][1] = end
			} else {
				log.Used = append(log.Used, [2]float64{start, end})
			}
			for next = max(next, start); next+r.length()/2 <= end; next += spacing {
				for i, line := range r.forecast(&run, used, run.rowAt(next), from) {
					log.Forecasts[i] = append(log.Forecasts[i], line)
				}
			}
		}
	}
	return log
}

// liveliest returns the start of the used span of a length in which the states travel furthest.
func (r *replayer) liveliest(runs []run, length float64) float64 {
	best, most := runs[0].start(), -1.0
	spacing, next := max(length, (runs[len(runs)-1].end()-best)/closeUpsToTry), best
	for _, run := range runs {
		for _, used := range run.Used {
			for next = max(next, run.time(used[0])); next < run.time(used[1]-1); next += spacing {
				if travel := r.travel(&run, next, min(next+length, run.time(used[1]-1))); travel > most {
					best, most = next, travel
				}
			}
		}
	}
	return best
}

// travel sums the states' changes, in widths of their ranges, over steps long enough to rise above noise.
func (r *replayer) travel(run *run, from, to float64) (sum float64) {
	step := r.length() / horizons
	for now := from; now+step <= to; now += step {
		for i, state := range r.Spec.States {
			if x := run.Columns[i]; x != nil {
				sum += math.Abs(state.Difference(x[run.rowAt(now+step)], x[run.rowAt(now)])) / state.Range.Width()
			}
		}
	}
	return sum
}
