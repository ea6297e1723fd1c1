package logs

import (
	"fmt"
	"strings"
)

// skipped counts the lines that are neither rows, headers nor comments.
type skipped struct {
	first error
	count int
}

func (s *skipped) add(fault error) {
	if s.count == 0 {
		s.first = fault
	}
	s.count++
}

func (s *skipped) explain(rows int) error {
	if s.count == 1 {
		return s.first
	}
	return fmt.Errorf("%w; in all %d lines cannot be read beside %d rows, and the limit is %.0f%%", s.first, s.count, rows, 100*mostSkipped)
}

// skip passes over a bad line, and stops early in a file that is mostly bad.
func (r *tableReader) skip(line string, fault error) error {
	r.skipped.add(fault)
	// Where rows are the clock, a damaged one may have been a step, or two, or none.
	r.broken = r.broken || !r.layout.isTimed() && strings.ContainsAny(line, "0123456789")
	if r.skipped.count > 2*maxPreamble+len(r.lines) {
		return r.skipped.explain(len(r.lines))
	}
	return nil
}

// judgeSkipped accepts a few bad lines, with a note.
func (t *table) judgeSkipped() error {
	s, rows := &t.skipped, len(t.lines)
	switch {
	case s.count > max(min(fewLines, rows/4), int(mostSkipped*float64(rows))):
		return s.explain(rows)
	case s.count == 1:
		t.notify(s.first.Error() + "; the line is skipped")
	case s.count > 1:
		t.notify(fmt.Sprintf("%v; this line and %d more are skipped", s.first, s.count-1))
	}
	return nil
}
