package logs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// takePreamble looks for the header and the first row. A title may mention every name too, so the last line
// that fits counts.
func (r *tableReader) takePreamble(line string) error {
	const mostNumbers = 20 // lines in a row that are tried as a header, though they start with a number
	r.numbers++
	if !startsAsNumber(line) {
		r.numbers = 0
	}
	r.noisy = r.noisy || r.zeros || strings.ContainsFunc(line, isControl)
	usable := r.layout != nil && r.accepts(r.layout)
	var fault error
	if usable && r.mayBeRow(line) {
		fault = r.takeRow(line)
		if errors.As(fault, new(fatal)) {
			return fault
		} else if fault == nil { // Under a good header, rows of other topics may come first for any length of time.
			r.noteNoise()
			return nil
		}
	}
	if !r.fixed && r.numbers <= mostNumbers {
		l := r.readHeader(line)
		if errors.Is(l.fault, errTooWide) {
			return r.errorf(r.line, "%w", l.fault)
		} else if r.prefers(l, line) {
			r.layout, r.fresh, r.skipped, fault = l, true, skipped{}, nil
		}
	}
	if fault != nil {
		r.skipped.add(fault)
	}
	waiting := usable && r.skipped.count == 0 && !r.fixed
	if r.line > maxPreamble && !waiting && r.layout.line != r.line {
		return r.explainNoRows()
	}
	return nil
}

// mayBeRow tells a row, or one of units, from a line of prose.
func (r *tableReader) mayBeRow(line string) bool {
	if r.labels != nil {
		return slices.ContainsFunc(r.labels(line), func(c cell) bool {
			_, known := r.places[c.label]
			return known
		})
	}
	cells, _ := split(nil, line, r.layout.separator)
	return !isComment(line) && (slices.ContainsFunc(cells, startsAsNumber) || r.layout.takeUnits(cells))
}

// prefers reports whether a line is a better header than the one in hand.
func (r *tableReader) prefers(l *layout, line string) bool {
	old := r.layout
	switch {
	case old == nil:
		return true
	case !r.accepts(old):
		return r.accepts(l) || l.found > old.found || l.found == old.found && len(l.headings) > len(old.headings)
	case isComment(line) && (!r.accepts(l) || l.separator != old.separator):
		return false
	case r.accepts(l):
		return l.found >= old.found || l.fault == nil && (l.isTimed() || !old.isTimed())
	}
	// The real header, which lacks something, may be below a title that only looked like one.
	return l.found > 1 && !r.mayBeRow(line) && (l.separator != spaces || old.separator == spaces)
}

// accepts reports whether rows can be read under a header.
func (r *tableReader) accepts(l *layout) bool { return l.fault == nil || r.several && l.holdsSome() }

// readHeader also tries the line without the noise that a board sends as it boots.
func (r *tableReader) readHeader(line string) *layout {
	const mostLetters = 12 // of noise that happens to be printable
	l := r.tryHeader(line)
	hasControl := strings.ContainsFunc(line, isControl)
	// One letter outside ASCII is part of a name, as in Δt.
	if errors.Is(l.fault, errTooWide) || !hasControl && (l.fault == nil || countFunc(line, isNoise) < 2) {
		return l
	}
	for _, endsNoise := range []func(rune) bool{isControl, isNoise} {
		rest := strings.TrimLeftFunc(line[max(0, strings.LastIndexFunc(line, endsNoise)):], isNoise)
		for skip := 0; skip < min(mostLetters, len(rest)) && len(rest) < len(line); skip++ {
			other := r.tryHeader(strings.TrimLeft(rest[skip:], ",;| \t"))
			// Part of a word passes for a name only if it is long: the t of "count" is not time.
			if other.fault == nil && other.found >= l.found && (skip == 0 || len(other.headings[0].text) > 3) {
				r.notef(r.line, "noise before the header is skipped")
				return other
			}
		}
	}
	return l
}

// tryHeader does without time where every column is a state or an input. The velocities must then confirm the step.
func (r *tableReader) tryHeader(line string) *layout {
	l := readHeader(r.wanted, line, r.line)
	if l.fault == nil || l.found == 0 || l.found != len(l.headings) || l.isTimed() || r.spec.System.Time.Header != "" {
		return l
	}
	untimed := slices.Clone(r.wanted)
	untimed[0].estimable = true
	if other := readHeader(untimed, line, r.line); other.fault == nil {
		return other
	}
	return l
}

func isControl(letter rune) bool { return unicode.IsControl(letter) && letter != '\t' }

func isNoise(letter rune) bool { return isControl(letter) || letter > unicode.MaxASCII }

func countFunc(text string, counts func(rune) bool) (count int) {
	for _, letter := range text {
		if counts(letter) {
			count++
		}
	}
	return count
}

// noteNoise speaks of the lines above the first row if they are more than a title.
func (r *tableReader) noteNoise() {
	const mostTitle = 10
	above := r.line - 1
	if !r.fixed {
		above = r.layout.line - 1
	}
	if len(r.lines) > 0 && above > 0 && (r.noisy || above > mostTitle) {
		r.notef(r.line, "the %d lines at the start are not part of the table, and are skipped", above)
	}
}

func startsAsNumber(text string) bool {
	return strings.IndexAny(strings.TrimLeft(text, " \t\"'+-−.,"), "0123456789") == 0
}

func (r *tableReader) explainNoRows() error {
	switch l := r.layout; {
	case r.skipped.count > 0:
		return r.skipped.first
	case l == nil:
		return r.errorf(0, "is empty")
	case r.accepts(l) && r.line <= maxPreamble:
		return r.errorf(l.line, "no rows follow this header")
	case l.found == 0 && r.zeros:
		return r.errorf(1, "%w", errNotText)
	case l.found == 0 && len(l.headings) > 0 && startsAsNumber(l.headings[0].text) && r.numbers > 0:
		return r.errorf(l.line, "there is no header%s; add a first line that names the columns, as in time,%s, or give each its number from 1, as in column: 2",
			r.within(), strings.Join(append(r.spec.StateNames(), r.spec.InputNames()...), ","))
	case r.line > maxPreamble && (r.numbers < sampleLines || l.fault == nil):
		return r.errorf(0, "no table starts%s; remove the lines above the header", r.within())
	case r.line > maxPreamble && l.found == 0:
		return r.errorf(l.line, "%w; no better header is%s", l.fault, r.within())
	default:
		return r.errorf(l.line, "%w", l.fault)
	}
}

func (r *tableReader) within() string {
	if r.line <= maxPreamble {
		return ""
	}
	return fmt.Sprintf(" within the limit of %d lines", maxPreamble)
}
