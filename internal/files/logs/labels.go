package logs

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// cell is a value that comes with its name.
type cell struct{ label, text string }

// labelled matches "theta:0.5", "theta = 0.5", "angle (deg): 30" and "t:12:00:01.5", and the marks before each.
var labelled = regexp.MustCompile(`^[\s,;|>{]*"?(\pL[^:=,;|\t"]*?)"?\s*[:=] *([^\s,;|}"]*(?:,\d+)?)"?`)

// labelledCells reads a line as the Arduino plotter does. Words may follow the cells, as a status does.
func labelledCells(line string) (cells []cell) {
	if !strings.ContainsAny(line, ":=") {
		return nil
	}
	for len(cells) <= maxColumns {
		parts := labelled.FindStringSubmatch(line)
		if parts == nil {
			break
		}
		cells, line = append(cells, cell{parts[1], parts[2]}), line[len(parts[0]):]
	}
	isNumber := func(c cell) bool { return startsAsNumber(c.text) }
	if strings.ContainsAny(line, ":=") || !slices.ContainsFunc(cells, isNumber) {
		return nil
	}
	return cells
}

// jointStateCells reads a line of ros2 topic echo --csv: the stamp, the frame and the joints' names,
// then their positions, velocities and efforts. An empty array is one empty cell.
func jointStateCells(line string) []cell {
	row, _ := split(nil, line, ',')
	if !isStamp(row) {
		return nil
	}
	cells, rest := []cell{{"sec", row[0]}, {"nanosec", row[1]}}, row[3:]
	count := slices.IndexFunc(rest, func(text string) bool { return isMissing(text) || !isText(text) })
	if count <= 0 {
		return nil
	}
	names, rest := rest[:count], rest[count:]
	for _, field := range []string{"position", "velocity", "effort"} {
		if len(rest) > 0 && rest[0] == "" {
			rest = rest[1:]
			continue
		} else if len(rest) < count {
			return nil
		}
		for k, name := range names {
			cells = append(cells, cell{name + "/" + field, rest[k]})
		}
		rest = rest[count:]
	}
	if len(rest) > 0 {
		return nil
	}
	return cells
}

// isStamp reports whether a row starts as a ROS header does: seconds, nanoseconds and a frame's name.
func isStamp(row []string) bool {
	if len(row) < 4 {
		return false
	}
	_, secondsErr := strconv.ParseUint(row[0], 10, 32)
	nanoseconds, err := strconv.ParseUint(row[1], 10, 32)
	return secondsErr == nil && err == nil && nanoseconds <= 1e9 && !startsAsNumber(row[2])
}

// splitLabelled puts a line's cells under their headings. A line without a time has that of the line before.
func (r *tableReader) splitLabelled(line string) error {
	l, cells := r.layout, r.labels(line)
	if len(cells) == 0 {
		return fmt.Errorf("%q is not a row", excerpt(line))
	}
	row, seen := make([]string, len(l.headings)), make([]bool, len(l.headings))
	for _, c := range cells {
		column, known := r.places[c.label]
		if known && seen[column] {
			return fmt.Errorf("has %s twice", excerpt(c.label))
		} else if known {
			row[column], seen[column] = c.text, true
		}
	}
	for i, s := range l.signals {
		switch {
		case s.column == absent || seen[s.column] || s.spareFor > 0:
		case r.uniform:
			return fmt.Errorf("has no %s", excerpt(l.headings[s.column].text))
		case i == 0 && len(r.cells) == len(row):
			row[s.column] = r.cells[s.column]
		}
	}
	r.cells = row
	return nil
}
