package logs

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// form is how a file's rows are written, where no header says so.
type form struct {
	fixed   bool                     // The layout comes from the rows, so no line is a header.
	labels  func(line string) []cell // reads a row that names its own cells, or is nil
	places  map[string]int           // the column of each label
	uniform bool                     // Every row has every label, so one that lacks some is damaged.
}

// findForm looks ahead, past any preamble. It sets the layout, unless a header will.
func (r *tableReader) findForm() error {
	head, sample := r.lookAhead()
	mostly := func(fits func(textLine) bool) bool {
		return 2*len(slices.DeleteFunc(slices.Clone(sample), fits)) < len(sample)
	}
	if len(head) == 0 || head[0].text == ownMark {
		return nil
	}
	r.stamped = r.step() == 0 && mostly(func(l textLine) bool { return l.stamp != "" })
	r.wanted[0].estimable = r.stamped || r.step() > 0
	switch {
	case slices.ContainsFunc(r.wanted, func(s signal) bool { return s.number() > 0 }) && r.findNumbered(head, sample):
	case mostly(func(l textLine) bool { return len(labelledCells(l.text)) > 0 }):
		r.findLabelled(head, sample, labelledCells)
		if !r.accepts(r.layout) && r.hasHeader(head) { // The rows of a table start with a date, such as May 31 12:00.
			r.form, r.layout = form{}, nil
			return nil
		}
	case mostly(func(l textLine) bool { return len(jointStateCells(l.text)) > 0 }) && !r.hasHeader(head):
		r.findLabelled(head, sample, jointStateCells)
	default:
		return nil
	}
	r.fixed, r.fresh = true, true
	if !r.accepts(r.layout) {
		return r.errorf(r.layout.line, "%w", r.layout.fault)
	}
	return nil
}

// lookAhead returns the lines that a preamble could fill and some more, and the last of them that are not blank.
func (r *tableReader) lookAhead() (head, sample []textLine) {
	for size := 0; len(head) < maxPreamble+sampleLines && size < maxSampleBytes; {
		line, ok := r.peek(len(head))
		if !ok {
			break
		}
		head, size = append(head, line), size+len(line.text)
	}
	isEmpty := func(l textLine) bool { return isBlank(l.text) || isComment(l.text) }
	sample = slices.DeleteFunc(slices.Clone(head), isEmpty)
	return head, sample[max(0, len(sample)-sampleLines):]
}

func (r *tableReader) hasHeader(head []textLine) bool {
	return slices.ContainsFunc(head, func(l textLine) bool {
		return !startsAsNumber(l.text) && r.accepts(readHeader(r.wanted, l.text, 0))
	})
}

func (r *tableReader) findLabelled(head, sample []textLine, labels func(string) []cell) {
	counts, first := map[string]int{}, 0
	var names []string
	for k, line := range slices.Backward(head) {
		for _, c := range labels(line.text) {
			if counts[c.label] == 0 {
				names = append(names, c.label)
			}
			counts[c.label]++
			first = k
		}
	}
	// A label that is seen once is damage or a status line, unless the problem asks for it.
	names = slices.DeleteFunc(names, func(name string) bool {
		one := []heading{newHeading(name)}
		return counts[name] == 1 && !slices.ContainsFunc(r.wanted, func(s signal) bool { return s.find(one) != nil })
	})
	r.labels, r.places = labels, map[string]int{}
	for k, name := range names[:min(len(names), maxColumns)] {
		r.places[name] = k
	}
	r.layout = &layout{line: first + 1, separator: ','}
	r.layout.locate(r.wanted, headings(names[:len(r.places)], ','))
	whole, rows := 0, 0
	r.uniform = true
	for _, line := range sample {
		if r.splitLabelled(line.text) == nil {
			whole++
		}
		if len(labels(line.text)) > 0 {
			rows++
		}
	}
	r.uniform, r.cells = float64(whole) >= (1-2*mostSkipped)*float64(rows), nil
}

// findNumbered takes the commonest shape of a row. It fails if the numbers are headings, as pandas writes them.
func (r *tableReader) findNumbered(head, sample []textLine) bool {
	separator, width := commonShape(sample)
	l := &layout{separator: separator, numbered: true, line: 1}
	names := make([]string, width)
	for k := range names {
		names[k] = fmt.Sprint("column ", k+1)
	}
	var row []string
	for k, line := range head {
		cells, _ := split(nil, uncomment(line.text), separator)
		if len(cells) != width {
			continue
		}
		if isCounting(cells) && readHeader(r.wanted, line.text, 0).fault == nil {
			return false
		} else if slices.ContainsFunc(cells, startsAsNumber) {
			row = cells
			break
		} else if names[0] == "column 1" { // A second line of words holds units.
			names, l.line = cells, k+1
		}
	}
	// ros2 topic echo --csv starts a stamped message with its seconds and nanoseconds.
	if isStamp(row) && names[0] == "column 1" && cmp.Or(r.wanted[0].Header, "1") == "1" {
		names[0], names[1] = "sec", "nanosec"
	}
	l.locate(r.wanted, headings(names, ','))
	r.layout = l
	return true
}

func commonShape(sample []textLine) (separator byte, width int) {
	best := 0
	separator = ','
	for _, candidate := range separators {
		counts := map[int]int{}
		for _, line := range sample {
			cells, _ := split(nil, line.text, candidate)
			counts[len(cells)]++
			// An earlier separator wins unless it is far rarer: 0,5;1,5 has commas too.
			count := counts[len(cells)]
			if len(cells) > 1 && count > best && (candidate == separator || count > 2*best) {
				separator, width, best = candidate, len(cells), count
			}
		}
	}
	return separator, max(width, 1)
}

// isCounting reports whether cells count up, from 0 or 1.
func isCounting(cells []string) bool {
	cells = slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !startsAsNumber(cell) })
	from := func(first int) bool {
		for k, cell := range cells {
			if cell != strconv.Itoa(first+k) {
				return false
			}
		}
		return len(cells) > 0
	}
	return from(0) || from(1)
}
