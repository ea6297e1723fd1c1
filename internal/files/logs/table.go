package logs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/spec/problem"
)

// table is the used columns of one file, in the problem's units. An empty cell is NaN.
type table struct {
	*source
	spec    *problem.Spec
	own     bool    // The file is a Writer's, which ends every whole row.
	layout  *layout // of the last header
	lines   []int32
	columns [][]float64 // time, the states, the inputs, and the spares
	breaks  []int       // rows that do not follow from the row before: below a second header, or after a lost row
	zero    float64     // the first row's time, in seconds on its own clock
	stamped bool        // A terminal put a time before each line.
	skipped skipped
}

// tableReader is the state of reading a table.
type tableReader struct {
	table
	form
	wanted    []signal
	several   bool
	fresh     bool // No row has followed the header yet.
	broken    bool // The next row starts a new run.
	noisy     bool // The preamble is not plain text.
	numbers   int  // lines of the preamble since the last one that did not start with a number
	clock     clock
	notations []notation
	shortest  int // of the cells that ended earlier lines
	cells     []string
	row       []float64
}

func (r *reader) readTable(ctx context.Context, source *source) (*table, error) {
	t := &tableReader{
		table: table{source: source, spec: r.spec}, wanted: signals(r.spec, false), several: r.several,
		shortest: math.MaxInt,
	}
	if err := t.findForm(); err != nil {
		return nil, err
	}
	for rows := 0; ; rows = len(t.lines) {
		line, err := t.next()
		if err == io.EOF {
			break
		}
		err = cmp.Or(err, ctx.Err())
		if err == nil {
			err = t.take(line)
		}
		if err != nil {
			return nil, err
		} else if len(t.lines) == rows {
			continue
		}
		if rows%manyRows == 0 {
			collectAfter(rows)
		}
		if err := r.room.take(len(t.row)); err != nil {
			return nil, t.errorf(t.line, "%w", err)
		}
	}
	if len(t.lines) == 0 {
		return nil, t.explainNoRows()
	}
	return &t.table, t.checkMarks(t.notations)
}

// take reads one line, whatever it is. It fails only if the whole file is unusable.
func (r *tableReader) take(line string) error {
	switch {
	case isBlank(line):
		return nil
	case r.line > math.MaxInt32:
		return r.errorf(r.line, "the file has too many lines")
	case line == ownMark && len(r.lines) == 0:
		r.wanted, r.own = signals(r.spec, true), true
		return nil
	case line == ownMark:
		copy(r.wanted, signals(r.spec, true))
		r.own = true
		return nil
	case len(r.lines) == 0:
		return r.takePreamble(line)
	case isComment(line) && !r.mayBeHeader(line):
		return nil
	}
	fault := r.takeRow(line)
	if fault == nil || errors.As(fault, new(fatal)) {
		return fault
	}
	if r.mayBeHeader(line) {
		l := r.readHeader(line)
		if l.fault == nil && l.isTimed() == r.layout.isTimed() ||
			r.accepts(l) && l.found >= r.layout.found { // Files were joined, or a board restarted.
			r.layout, r.fresh, r.broken = l, true, true
			return nil
		}
	}
	if isComment(line) {
		return nil
	}
	return r.skip(line, fault)
}

// fatal is a fault of the whole file, met in one row.
type fatal struct{ error }

func (r *tableReader) mayBeHeader(line string) bool {
	if !isComment(line) {
		return !r.fixed
	}
	k := slices.IndexFunc(r.layout.signals, func(s signal) bool { return s.column != absent })
	return !r.fixed && strings.Contains(line, r.layout.headings[r.layout.signals[k].column].text)
}

func (r *tableReader) takeRow(line string) error {
	l, number := r.layout, r.line
	further, err := r.splitRow(line)
	if err != nil {
		return r.errorf(number, "%w", err)
	}
	if r.fresh && l.takeUnits(r.cells) {
		return nil
	}
	if err := r.checkWidth(); err != nil {
		return r.errorf(number, "%w", err)
	}
	if r.fresh {
		if err := r.prepare(); err != nil {
			return fatal{err}
		}
	}
	empty := true
	for i := len(r.row) - 1; i >= 0 && (i > 0 || !empty); i-- {
		r.row[i], err = r.value(i)
		if err != nil && l.signals[i].column == absent {
			return r.errorf(number, "has no time before it")
		} else if err != nil {
			column := l.signals[i].column
			return r.errorf(number, "%q in column %q %w", excerpt(r.cells[column]), excerpt(l.headings[column].text), err)
		}
		empty = empty && math.IsNaN(r.row[i])
	}
	for range further {
		_, _ = r.next() // They have been read already.
	}
	if empty { // It is another topic's row, unless rows are the clock.
		r.broken = r.broken || !l.isTimed() && r.labels == nil
	} else {
		r.keepRow(number)
	}
	return nil
}

// prepare settles a header, as its first row is read.
func (r *tableReader) prepare() error {
	l := r.layout
	if len(r.lines) == 0 {
		l.findSpares(r.spec, r.own)
		width := len(l.signals)
		r.columns, r.row, r.notations = make([][]float64, width), make([]float64, width), make([]notation, width)
	}
	err := l.settle(r.reporter)
	r.clock = clock{unit: l.signals[0].factor}
	return err
}

func (r *tableReader) keepRow(line int) {
	if len(r.lines) == 0 {
		r.zero, r.wanted = r.clock.zero(), r.layout.signals
	} else if r.broken {
		r.breaks = append(r.breaks, len(r.lines))
	}
	r.row[0] += r.clock.zero() - r.zero // Each header starts a clock of its own.
	r.fresh, r.broken, r.lines = false, false, append(r.lines, int32(line))
	for i, value := range r.row {
		r.columns[i] = append(r.columns[i], value)
	}
}

// splitRow fills r.cells, and returns how many further lines a quoted cell runs on to.
func (r *tableReader) splitRow(line string) (further int, err error) {
	if r.labels != nil {
		return 0, r.splitLabelled(line)
	}
	for ; ; further++ {
		var open bool
		r.cells, open = split(r.cells[:0], line, r.layout.separator)
		if !open {
			return further, nil
		}
		more, ok := r.peek(further)
		if !ok || further == maxQuoted || len(line) > maxLineBytes {
			return 0, errors.New("a quote is never closed")
		}
		line += "\n" + more.text
	}
}

// checkWidth refuses a row whose cells may be under the wrong headings, or cut short.
func (r *tableReader) checkWidth() error {
	l, needed := r.layout, r.layout.nanoseconds+1
	for _, s := range l.signals {
		if s.spareFor == 0 {
			needed = max(needed, s.column+1)
		}
	}
	have, width := len(r.cells), len(l.headings)
	for have > width && (r.cells[have-1] == "" || strings.HasPrefix(r.cells[width], "#")) {
		have--
	}
	switch {
	case have == 1 && needed > 1:
		return fmt.Errorf("%q is not a row", excerpt(r.cells[0]))
	case have > width && l.separator == ',' && len(r.lines) == 0:
		return fmt.Errorf("has %d cells under %d headings; if the commas are decimal too, save the file with semicolons", have, width)
	case have > width, have < needed, have < width && (l.separator == spaces || l.numbered):
		return fmt.Errorf("has %d cells under %d headings", have, width)
	case r.current.unended && len(r.lines) > 0 && (r.own || have == needed && len(r.cells[have-1]) < r.shortest):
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
		return r.time()
	}
	if s.column == absent || s.column >= len(r.cells) || isMissing(r.cells[s.column]) {
		return math.NaN(), nil
	}
	x, err := parseNumber(r.notations[i].plain(r.cells[s.column], r.line))
	x = x*s.factor + s.Offset
	if err == nil && !(math.Abs(x) < largest) {
		err = errInfinite
	}
	if err != nil && s.spareFor > 0 {
		return math.NaN(), nil
	}
	return x, err
}

// time is 0 in a table that has none. Its rows are counted later.
func (r *tableReader) time() (float64, error) {
	cell := r.current.stamp
	if column := r.layout.signals[0].column; column != absent {
		cell = r.cells[column]
	} else if !r.stamped {
		return 0, nil
	}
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
