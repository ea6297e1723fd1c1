package logs

import (
	"cmp"
	"errors"
	"slices"
	"strings"
)

// preamble is what is known of the lines above the first row.
type preamble struct {
	badRow  error // below a line that may yet turn out to be a title
	numbers int   // lines since the last one that did not start with a number
}

// takePreamble looks for the header. A title may mention every name too, so the last line that fits counts.
func (r *tableReader) takePreamble(line string) error {
	const mostNumbers = 20
	if strings.ContainsRune(line, 0) {
		return r.errorf(r.line, "this is not a text file (it holds zero bytes); export the log as CSV")
	}
	usable := r.layout != nil && r.layout.fault == nil
	if usable && r.badRow == nil && startsAsNumber(line) {
		r.badRow = r.takeRow(line)
		return nil
	}
	l := readHeader(r.wanted, line, r.line)
	switch {
	case errors.Is(l.fault, errTooWide):
		return r.errorf(r.line, "%w", l.fault)
	case usable && isComment(line) && (l.fault != nil || l.separator != r.layout.separator):
	case l.fault == nil:
		r.layout, r.fresh, r.badRow = l, true, nil
	case usable:
		if cells, _ := split(nil, line, r.layout.separator); slices.ContainsFunc(cells, startsAsNumber) {
			r.badRow = cmp.Or(r.badRow, r.takeRow(line))
			if len(r.lines) > 0 {
				return r.badRow
			}
		} else if !r.layout.takeUnits(cells) && l.found > 1 {
			r.layout, r.badRow = l, nil // The real header, below a title that only looked like one.
		}
	case r.layout == nil, l.found > r.layout.found,
		l.found == r.layout.found && len(l.headings) > len(r.layout.headings):
		r.layout = l
	}
	r.numbers++
	if !startsAsNumber(line) {
		r.numbers = 0
	}
	// Under a good header, rows of other topics may come first for any length of time.
	if waiting := r.layout.fault == nil && r.badRow == nil; !waiting &&
		(r.numbers > mostNumbers || r.line > maxPreamble) {
		return r.explainNoRows()
	}
	return nil
}

func startsAsNumber(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, " \t\"'+-−.,"), "0123456789") == 0
}

func (r *tableReader) explainNoRows() error {
	switch l := r.layout; {
	case r.badRow != nil:
		return r.badRow
	case l == nil:
		return r.errorf(0, "is empty")
	case l.fault == nil:
		return r.errorf(l.line, "no rows follow this header")
	case l.found == 0 && len(l.headings) > 0 && startsAsNumber(l.headings[0].text):
		return r.errorf(l.line, "there is no header; add a first line that names the columns, as in time,%s",
			strings.Join(append(r.spec.StateNames(), r.spec.InputNames()...), ","))
	default:
		return r.errorf(l.line, "%w", l.fault)
	}
}
