package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/khjb/khjb/core"
)

const (
	maxTrajectoryBytes = 1 << 30
	// pausePeriods lie between runs, so that a reader of logs does not take the jump for motion.
	pausePeriods = 10
)

// trajectories is a CSV file for PlotJuggler, whose time must never go back: so the runs follow one another.
type trajectories struct {
	text          []byte
	period        float64
	runs, periods int
}

func newTrajectories(p *core.Problem) *trajectories {
	var names []string
	for _, name := range slices.Concat(p.States(), p.Inputs()) {
		names = append(names, unique(heading(name), names))
	}
	names = slices.Concat([]string{unique("time", names)}, names, []string{unique("cost", names), unique("run", names)})
	var header bytes.Buffer
	_ = csv.NewWriter(&header).WriteAll([][]string{names}) // A Buffer never fails.
	return &trajectories{text: header.Bytes(), period: p.Period()}
}

// heading keeps a name on one line, and keeps a spreadsheet from running it as a formula.
func heading(name string) string {
	name = printable(strings.Join(strings.Fields(name), " "))
	if strings.IndexAny(name, "=+-@") == 0 {
		return "'" + name
	}
	return name
}

// unique gives way to the names that are taken. So time becomes PlotJuggler's own __time.
func unique(name string, taken []string) string {
	for slices.ContainsFunc(taken, func(other string) bool { return strings.EqualFold(other, name) }) {
		name = "__" + name
	}
	return name
}

func (t *trajectories) add(run *core.Outcome) error {
	t.runs++
	for k := range run.Times {
		t.text = strconv.AppendFloat(t.text, float64(t.periods+k)*t.period, 'g', 12, 64)
		t.text = appendNumbers(append(t.text, ','),
			slices.Concat(run.States[k], run.Inputs[k], []float64{run.Costs[k], float64(t.runs)}))
		t.text = append(t.text, '\n')
	}
	t.periods += len(run.Times) + pausePeriods
	if len(t.text) > maxTrajectoryBytes {
		return fmt.Errorf("the CSV passes its limit of %d GB at run %d; use fewer starts, or a shorter run.duration", maxTrajectoryBytes>>30, t.runs)
	}
	return nil
}
