package logs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"strings"

	"github.com/khjb/khjb/internal/spec/problem"
)

// maxFooter is how many lines after the last row may be something else.
const maxFooter = 3

// manyRows leave enough garbage to be worth a collection.
const manyRows = 1 << 18

// collectAfter keeps garbage from doubling the memory of a long log, as it would at
// the collector's own pace. Columns hold no pointers, so a collection is quick.
func collectAfter(rows int) {
	if rows >= manyRows {
		runtime.GC()
	}
}

// table is the used columns of one file, in the problem's units. An empty cell is NaN.
type table struct {
	*source
	spec    *problem.Spec
	lines   []int32
	columns [][]float64 // time, the states, the inputs
	headers []int       // the first row below each header but the first
}

// tableReader is the state of reading a table.
type tableReader struct {
	table
	wanted []signal
	own    bool // The file is a Writer's, which ends every whole row.
	layout *layout
	preamble
	fresh     bool // No row has followed the header yet.
	clock     clock
	notations []notation
	shortest  int // of the cells that ended earlier lines
	cells     []string
	row       []float64
}

func readTable(ctx context.Context, spec *problem.Spec, source *source, room *int) (*table, error) {
	wanted := signals(spec, false)
	r := &tableReader{
		table:  table{source: source, spec: spec, columns: make([][]float64, len(wanted))},
		wanted: wanted, notations: make([]notation, len(wanted)), row: make([]float64, len(wanted)),
		shortest: math.MaxInt,
	}
	// A bad line is an error if rows follow it. At the end it is a footer, or was cut short.
	var fault error
	faults := 0
	for rows := 0; ; rows = len(r.lines) {
		line, err := r.next()
		if err == io.EOF {
			break
		} else if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		first := r.line
		if err = r.take(line); err != nil {
			fault, faults = cmp.Or(fault, err), faults+1+r.line-first
		}
		added := len(r.lines) > rows
		if fault != nil && (added || rows == 0 || faults > maxFooter) {
			return nil, fault
		}
		if added {
			if rows%manyRows == 0 {
				collectAfter(rows)
			}
			*room -= len(r.row)
			if *room < 0 {
				return nil, r.errorf(r.line, "the logs are over the limit of %d million numbers; leave some out", maxNumbers/1_000_000)
			}
		}
	}
	if len(r.lines) == 0 {
		return nil, r.explainNoRows()
	}
	if fault != nil {
		r.notify(fault.Error() + "; it is after the last whole row, and is left out")
	}
	return &r.table, r.checkMarks(r.notations)
}

// take reads one line, whatever it is.
func (r *tableReader) take(line string) error {
	switch {
	case isBlank(line):
		return nil
	case r.line > math.MaxInt32:
		return r.errorf(r.line, "the file has too many lines")
	case line == ownMark:
		r.wanted, r.own = signals(r.spec, true), true
		return nil
	case len(r.lines) == 0:
		return r.takePreamble(line)
	case isComment(line) && !strings.Contains(line, r.layout.headings[r.layout.signals[0].column].text):
		return nil
	}
	err := r.takeRow(line)
	if err == nil {
		return nil
	}
	if l := readHeader(r.wanted, line, r.line); l.fault == nil { // Files were joined.
		r.layout, r.fresh = l, true
		return nil
	} else if isComment(line) {
		return nil
	}
	return err
}

func (r *tableReader) takeRow(line string) error {
	l, number := r.layout, r.line
	if err := r.splitRow(line); err != nil {
		return err
	}
	if r.fresh {
		if l.takeUnits(r.cells) {
			return nil
		}
		if err := l.settle(r.source); err != nil {
			return err
		}
		r.clock = clock{unit: l.signals[0].factor}
	}
	if err := r.checkWidth(); err != nil {
		return r.errorf(number, "%w", err)
	}
	empty := true
	for i := len(r.row) - 1; i >= 0 && (i > 0 || !empty); i-- {
		var err error
		if r.row[i], err = r.value(i); err != nil {
			column := l.signals[i].column
			return r.errorf(number, "%q in column %q %w", excerpt(r.cells[column]), excerpt(l.headings[column].text), err)
		}
		empty = empty && math.IsNaN(r.row[i])
	}
	if empty {
		return nil // It is another topic's row.
	}
	if r.fresh && len(r.lines) > 0 {
		r.headers = append(r.headers, len(r.lines))
	}
	r.fresh, r.lines = false, append(r.lines, int32(number))
	for i, value := range r.row {
		r.columns[i] = append(r.columns[i], value)
	}
	return nil
}

// splitRow fills r.cells, from further lines too if a quoted cell runs on.
func (r *tableReader) splitRow(line string) error {
	const mostLines = 100
	for first := r.line; ; {
		var open bool
		r.cells, open = split(r.cells[:0], line, r.layout.separator)
		if !open {
			return nil
		}
		more, err := r.next()
		if err != nil || r.line > first+mostLines || len(line) > maxLineBytes {
			return r.errorf(first, "a quote is never closed")
		}
		line += "\n" + more
	}
}

// checkWidth refuses a row whose cells may be under the wrong headings, or cut short.
func (r *tableReader) checkWidth() error {
	l, needed := r.layout, r.layout.nanoseconds+1
	for _, s := range l.signals {
		needed = max(needed, s.column+1)
	}
	have, width := len(r.cells), len(l.headings)
	for have > width && (r.cells[have-1] == "" || strings.HasPrefix(r.cells[width], "#")) {
		have--
	}
	switch {
	case have > width && l.separator == ',':
		return fmt.Errorf("has %d cells under %d headings; if the commas are decimal too, save the file with semicolons", have, width)
	case have > width, have < needed, have < width && l.separator == spaces:
		return fmt.Errorf("has %d cells under %d headings", have, width)
	case r.unended && len(r.lines) > 0 && (r.own || have == needed && len(r.cells[have-1]) < r.shortest):
		return errors.New("seems to be cut short")
	case r.cells[needed-1] != "":
		r.shortest = min(r.shortest, len(r.cells[needed-1]))
	}
	return nil
}

// value returns a signal's number in the current row.
func (r *tableReader) value(i int) (float64, error) {
	s := &r.layout.signals[i]
	if i == 0 {
		return r.time(r.cells[s.column])
	}
	if s.column == absent || isMissing(r.cells[s.column]) {
		return math.NaN(), nil
	}
	x, err := parseNumber(r.notations[i].plain(r.cells[s.column], r.line))
	x = x*s.factor + s.Offset
	if err == nil && !(math.Abs(x) < largest) {
		err = errInfinite
	}
	return x, err
}

func (r *tableReader) time(cell string) (float64, error) {
	var s stamp
	var err error
	if strings.ContainsAny(cell, ":T") {
		s, err = r.clock.dateStamp(cell)
	} else {
		s, err = numberStamp(r.notations[0].plain(cell, r.line))
	}
	if err != nil {
		return 0, err
	}
	if column := r.layout.nanoseconds; column != absent {
		nanoseconds, err := parseNumber(r.cells[column])
		if err != nil {
			return 0, fmt.Errorf("has %q for its nanoseconds, which %w", excerpt(r.cells[column]), err)
		}
		s.fraction += nanoseconds / 1e9
	}
	return r.clock.seconds(s)
}
