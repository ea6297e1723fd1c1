package logs

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/khjb/khjb/core"
)

// ReadStates reads a table of states, one a row, as tolerantly as a log. Columns
// are found by the states' names. Without a header they are in the problem's order.
func ReadStates(ctx context.Context, p *core.Problem, path string, notify func(note string)) ([][]float64, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the states: %w", err)
	}
	defer file.Close()
	source, err := newSource(path, file, notify)
	if err != nil {
		return nil, err
	}
	r := stateReader{source: source, names: p.States(), notations: make([]notation, len(p.States()))}
	for {
		line, err := source.next()
		if err == io.EOF {
			return r.finish()
		}
		if err = cmp.Or(err, ctx.Err()); err == nil && !isBlank(line) {
			err = r.take(line)
		}
		if err != nil {
			return nil, err
		}
	}
}

type stateReader struct {
	*source
	names     []string
	layout    *layout // nil above the header, or the first row
	notations []notation
	states    [][]float64
	misnamed  error // of a line that looks like a header, and lacks a state
}

func (r *stateReader) take(line string) error {
	if r.layout == nil {
		if isRow, err := r.findLayout(line); !isRow {
			return err
		}
	}
	if isComment(line) {
		return nil
	}
	cells, _ := split(nil, line, r.layout.separator)
	if len(r.states) == 0 && r.layout.takeUnits(cells) {
		return r.layout.settle(r.reporter)
	}
	width := len(r.layout.headings)
	if len(cells) > width && strings.Join(cells[width:], "") != "" {
		return r.errorf(r.line, "has %d cells, where there should be %d", len(cells), width)
	} else if len(r.states) == maxStates {
		return r.errorf(r.line, "there are more states than the limit of %d", maxStates)
	}
	x := make([]float64, len(r.names))
	for i, s := range r.layout.signals[1:] {
		if s.column >= len(cells) || cells[s.column] == "" {
			return r.errorf(r.line, "has no value of %s", s.name)
		}
		value, err := parseNumber(r.notations[i].plain(cells[s.column], r.line))
		if err != nil {
			return r.errorf(r.line, "%q, for %s, %w", excerpt(cells[s.column]), s.name, err)
		}
		x[i] = value * s.factor
	}
	r.states = append(r.states, x)
	return nil
}

// findLayout takes a line for the header, for the first row of a file that has none, or for a title.
func (r *stateReader) findLayout(line string) (isRow bool, err error) {
	wanted := []signal{{estimable: true, name: "time"}}
	for _, name := range r.names {
		wanted = append(wanted, signal{name: name})
	}
	l := readHeader(wanted, line, r.line)
	if missing := slices.IndexFunc(l.signals[1:], func(s signal) bool { return s.column == absent }); missing < 0 {
		r.layout = l
		l.signals[0].column = absent
		if l.fault != nil {
			return false, r.errorf(r.line, "%w", l.fault)
		}
		return false, l.settle(r.reporter)
	} else if !startsAsNumber(line) && !isComment(line) && l.separator != spaces && len(l.headings) > 1 {
		r.misnamed = r.errorf(r.line, "no column %q; head the columns %s", r.names[missing], strings.Join(r.names, ","))
	}
	for _, separator := range separators {
		cells, _ := split(nil, line, separator)
		if len(cells) == len(r.names) && !slices.ContainsFunc(cells, isText) {
			r.layout = &layout{separator: separator, headings: make([]heading, len(cells)), signals: wanted}
			for i := range wanted {
				wanted[i].column, wanted[i].factor = i-1, 1
			}
			return r.misnamed == nil, r.misnamed
		}
	}
	// A row that is not understood must not pass for a title.
	if cells, _ := split(nil, strings.NewReplacer(";", " ", ",", " ").Replace(line), spaces); len(cells) > 0 &&
		!isText(cells[0]) || r.line > maxPreamble {
		return false, cmp.Or(r.misnamed, r.errorf(r.line, "is not one number for each of %s", strings.Join(r.names, ", ")))
	}
	return false, nil
}

func isText(cell string) bool {
	_, err := parseNumber(new(notation).plain(cell, 1))
	return err != nil
}

func (r *stateReader) finish() ([][]float64, error) {
	if len(r.states) == 0 {
		return nil, cmp.Or(r.misnamed, r.errorf(0, "has no states; give one a row, as numbers for %s", strings.Join(r.names, ", ")))
	}
	return r.states, r.checkMarks(r.notations)
}
