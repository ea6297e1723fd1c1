package logs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/khjb/khjb/internal/base/suggest"
	"github.com/khjb/khjb/internal/base/unit"
	"github.com/khjb/khjb/internal/spec/problem"
)

const absent = -1

// signal is time, a state or an input, and where one header puts it.
type signal struct {
	problem.Column
	name      string
	aliases   []string // what ROS tools call it
	estimable bool     // It may be absent: a velocity whose position is a state too, or a time that is told otherwise.
	spareFor  int      // the input that this may stand in for, or 0

	column int
	factor float64 // 0 for a time of unstated unit
}

// signals lists time, the states and the inputs. In our own recordings they have their own names and units.
func signals(spec *problem.Spec, own bool) []signal {
	all := []signal{{Column: spec.System.Time.Column, name: "time"}}
	for i, state := range spec.States {
		s := signal{Column: state.Column, name: state.Name}
		if state.Joint != "" {
			s.aliases = []string{state.Joint + "/" + state.Of}
		}
		s.estimable = state.Of == problem.Velocity && spec.Partner(i) != absent
		all = append(all, s)
	}
	for j, input := range spec.Inputs {
		s := signal{Column: input.Column, name: input.Name}
		s.aliases = []string{fmt.Sprintf("/commands/data[%d]", j), fmt.Sprintf("/commands/data.%d", j)}
		if input.Joint != "" {
			// A measured effort is the safer reading: some controllers' commands are positions.
			s.aliases = slices.Insert(s.aliases, 0, input.Joint+"/effort")
		}
		all = append(all, s)
	}
	for i := range all {
		if own {
			all[i].Column = problem.Column{Scale: 1}
		}
	}
	return all
}

// layout is one reading of a line as a header.
type layout struct {
	line        int
	separator   byte
	headings    []heading
	signals     []signal
	nanoseconds int  // the column beside ROS's sec
	numbered    bool // A column may be named by its number.
	found       int
	fault       error // why this reading will not do
	ambiguous   bool  // The fault is not merely a signal that is absent.
}

// readHeader returns the reading of a line under which most signals are found.
func readHeader(signals []signal, line string, number int) *layout {
	var best *layout
	for _, separator := range separators {
		text := line
		if isComment(line) {
			text = uncomment(line)
		}
		cells, _ := split(nil, text, separator)
		l := &layout{line: number, separator: separator}
		if len(cells) > maxColumns {
			l.fault = errTooWide
			return l
		}
		l.locate(signals, headings(cells, separator))
		if best == nil || l.found > best.found ||
			l.found == best.found && separator != spaces && len(l.headings) > len(best.headings) {
			best = l
		}
	}
	return best
}

var errTooWide = fmt.Errorf("has more than the limit of %d columns; export only those that the problem uses", maxColumns)

func (l *layout) locate(signals []signal, all []heading) {
	l.signals, l.headings, l.nanoseconds = slices.Clone(signals), all, absent
	// Time goes last, among the columns that are left: a state may be called t.
	free := slices.Clone(l.headings)
	for k := range l.signals {
		i := (k + 1) % len(l.signals)
		s := &l.signals[i]
		var columns []int
		if i == 0 && s.Header == "" {
			columns = findTime(free)
		} else {
			columns = s.find(free)
		}
		if number := s.number(); columns == nil && l.numbered && number > 0 && number <= len(all) {
			columns = []int{number - 1}
		}
		s.column, s.factor = absent, 0
		if columns != nil {
			s.column, free[columns[0]] = columns[0], heading{}
			l.found++
		}
		if len(columns) > 1 && l.fault == nil {
			l.ambiguous = true
			l.fault = fmt.Errorf("columns %d (%q) and %d (%q) could both be %s; rename one, or choose with %s", columns[0]+1, excerpt(l.headings[columns[0]].text),
				columns[1]+1, excerpt(l.headings[columns[1]].text), s.name, columnKey(i))
		}
	}
	if seconds := l.signals[0].column; seconds != absent {
		l.nanoseconds = nanosecondsBeside(l.headings, seconds)
	}
	for i := range l.signals {
		if l.fault == nil && l.signals[i].column == absent {
			l.fault = l.explainAbsence(i, free)
		}
	}
}

func (s *signal) find(all []heading) []int {
	if s.Header != "" {
		return find(all, s.Header)
	}
	for _, name := range append([]string{s.name}, s.aliases...) {
		if columns := find(all, name); columns != nil {
			return columns
		}
	}
	return nil
}

// number returns the column that the problem names by its number, from 1, or else 0.
func (s *signal) number() int {
	number, _ := strconv.Atoi(s.Header)
	return max(number, 0)
}

func (l *layout) isTimed() bool { return l.signals[0].column != absent }

// holdsSome reports whether a header has some of the signals, and a time by which to join other files to it.
func (l *layout) holdsSome() bool {
	return !l.ambiguous && (l.isTimed() || l.signals[0].estimable) &&
		slices.ContainsFunc(l.signals[1:], func(s signal) bool { return s.column != absent })
}

func columnKey(signal int) string {
	if signal == 0 {
		return "time: {column: NAME} under system in the problem, or give the seconds between rows with time: {step: 0.01}"
	}
	return "column: NAME in the problem"
}

// explainAbsence returns nil for a velocity that can be estimated, unless its column seems to be misspelt.
func (l *layout) explainAbsence(i int, free []heading) error {
	s := &l.signals[i]
	wanted := cmp.Or(s.Header, s.name)
	var unused, all []string
	for k, h := range l.headings {
		if free[k].text != "" {
			unused = append(unused, excerpt(h.text))
		}
		all = append(all, excerpt(h.text))
	}
	hint := suggest.Hint(wanted, unused)
	misspelt := strings.HasSuffix(hint, `"?`)
	if s.spareFor > 0 || s.estimable && !(misspelt && s.Header != "") && s.number() == 0 {
		return nil
	} else if !misspelt {
		if len(all) > 30 {
			all = append(all[:30], "…")
		}
		hint = fmt.Sprintf("the header has %q", all)
	}
	return fmt.Errorf("no column %q (%s); name the right one with %s", wanted, hint, columnKey(i))
}

// takeUnits accepts a row of units below the header.
func (l *layout) takeUnits(cells []string) bool {
	spelled := func(s signal) string {
		if s.column == absent || s.column >= len(cells) {
			return ""
		}
		return strings.Trim(cells[s.column], "()[]")
	}
	isUnit := func(s signal) bool {
		_, known := unit.Parse(spelled(s))
		return known
	}
	clock, _ := unit.Parse(spelled(l.signals[0]))
	untimed := !l.isTimed() && len(cells) == len(l.headings) &&
		!slices.ContainsFunc(cells, startsAsNumber)
	if !clock.Time && !(untimed && slices.ContainsFunc(l.signals, isUnit)) {
		return false
	}
	for _, s := range l.signals {
		if text := spelled(s); text != "" {
			l.headings[s.column].unit, l.headings[s.column].bracketed = text, true
		}
	}
	return true
}

// settle works out each signal's factor, and reports what was assumed.
func (l *layout) settle(source *reporter) error {
	for i := range l.signals {
		s := &l.signals[i]
		if s.column == absent {
			continue
		}
		h := &l.headings[s.column]
		written, known := unit.Parse(h.unit)
		// A state that is itself called x_mm is in millimetres already.
		known = known && written.Time == (i == 0) && (i == 0 || h.bare == h.key || h.key != fold(s.name))
		stated, isStated := unit.Parse(s.Unit)
		switch {
		case isStated && known && h.bracketed && math.Abs(stated.Factor/written.Factor-1) > 1e-9:
			return source.errorf(l.line, "column %q is in %s, and the problem says unit: %s; correct one", excerpt(h.text), h.unit, s.Unit)
		case isStated:
			s.factor = stated.Factor * cmp.Or(s.Scale, 1)
		case s.Scale != 0:
			s.factor = s.Scale
		case known:
			s.factor = written.Factor
			if s.factor != 1 {
				source.notef(l.line, "column %q is converted from %s to SI units; scale: 1 would keep it as it is", excerpt(h.text), h.unit)
			}
		case i > 0:
			s.factor = 1
		default:
			if named, _ := unit.Parse(h.key); named.Time {
				s.factor = named.Factor
			}
		}
	}
	return nil
}
