package logs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/spec/problem"
)

// findSpares adds the columns that could stand in for an input, should its own never vary.
// Many drivers publish an effort of zero.
func (l *layout) findSpares(spec *problem.Spec, own bool) {
	first := 1 + len(spec.States)
	l.signals = l.signals[:first+len(spec.Inputs)]
	for j := range spec.Inputs {
		input := l.signals[first+j]
		if own || input.Header != "" || input.column == absent {
			continue
		}
		ends := []string{fmt.Sprintf("/data[%d]", j), fmt.Sprintf("/data.%d", j), "/" + fold(input.aliases[0])}
		if len(spec.Inputs) == 1 {
			ends = append(ends, "/data")
		}
		for column, h := range l.headings {
			fits := slices.ContainsFunc(ends, func(end string) bool { return strings.HasSuffix("/"+h.bare, end) })
			taken := slices.ContainsFunc(l.signals, func(s signal) bool { return s.column == column })
			if fits && !taken && len(l.signals) < first+len(spec.Inputs)+maxSpares {
				spare := input
				spare.Header, spare.column, spare.spareFor = h.text, column, first+j
				l.signals = append(l.signals, spare)
			}
		}
	}
}

// chooseColumns puts a spare that varies in the place of an input that does not, and drops the other spares.
func (t *table) chooseColumns() error {
	l, width := t.layout, 1+len(t.spec.States)+len(t.spec.Inputs)
	for i := 1; i < width; i++ {
		s := l.signals[i]
		var live []string
		chosen := absent
		for k := width; k < len(l.signals); k++ {
			if l.signals[k].spareFor == i && varies(t.columns[k]) {
				live, chosen = append(live, excerpt(l.signals[k].Header)), k
			}
		}
		if s.column == absent {
			continue
		}
		h := l.headings[s.column]
		switch {
		case len(live) == 0 || varies(t.columns[i]):
			if s.Header == "" && strings.Contains(h.key, "/") && h.bare != fold(s.name) {
				t.notef(l.line, "%s is read from column %q", s.name, excerpt(h.text))
			}
		case len(live) > 1:
			return t.errorf(l.line, "column %q never varies, and %s could be any of %q; choose with %s", excerpt(h.text), s.name, live, columnKey(i))
		default:
			t.columns[i] = t.columns[chosen]
			t.notef(l.line, "%s is read from column %q, because %q never varies", s.name, live[0], excerpt(h.text))
		}
	}
	if len(t.columns) > width {
		clear(t.columns[width:])
		t.columns = t.columns[:width]
		t.dropRows(func(row int) bool {
			return !slices.ContainsFunc(t.columns[1:], func(column []float64) bool { return isValue(column[row]) })
		})
	}
	return nil
}

// varies reports whether a column holds two different numbers.
func varies(values []float64) bool {
	first := slices.IndexFunc(values, isValue)
	return first >= 0 && slices.ContainsFunc(values, func(x float64) bool { return isValue(x) && x != values[first] })
}

// dropRows removes rows in place. isDropped sees each row, and those after it, as they were.
func (t *table) dropRows(isDropped func(row int) bool) {
	kept, next := 0, 0
	for row := range t.lines {
		for ; next < len(t.breaks) && t.breaks[next] == row; next++ {
			t.breaks[next] = kept
		}
		if isDropped(row) {
			continue
		}
		t.lines[kept] = t.lines[row]
		for _, column := range t.columns {
			column[kept] = column[row]
		}
		kept++
	}
	t.lines = t.lines[:kept]
	t.breaks = slices.DeleteFunc(slices.Compact(t.breaks), func(row int) bool { return row == 0 || row == kept })
	for i := range t.columns {
		t.columns[i] = t.columns[i][:kept]
	}
}
