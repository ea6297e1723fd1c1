package logs

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/khjb/khjb/internal/base/unit"
)

// heading is one cell of a header.
type heading struct {
	text string
	key  string // text, folded
	bare string // key without its unit
	unit string // as in "angle (deg)", "angle [deg]" or "angle_deg"

	bracketed bool
}

var (
	bracketedUnit = regexp.MustCompile(`^(.+?)[ _]*[(\[]([^\d()\[\]][^()\[\]]*)[)\]]$`)
	trailingUnit  = regexp.MustCompile(`^(.+?)(?:_| in | / | )([^_ ]+(?:_s|_per_s)?)$`)
)

func newHeading(text string) heading {
	h := heading{text: text, key: fold(text)}
	h.bare = h.key
	if parts := bracketedUnit.FindStringSubmatch(norm.NFKC.String(text)); parts != nil {
		h.bare, h.unit, h.bracketed = fold(parts[1]), parts[2], true
	} else if parts := trailingUnit.FindStringSubmatch(text); parts != nil {
		spelled := strings.NewReplacer("_per_", "/", "_", "/").Replace(parts[2])
		// A single letter is more often a label, as in motor_a, than a unit.
		if _, ok := unit.Parse(spelled); ok && (len(spelled) > 1 || spelled == "s" || spelled == "m") {
			h.bare, h.unit = fold(parts[1]), spelled
		}
	}
	return h
}

// fold removes what differs between two typings of one name.
func fold(name string) string {
	return strings.Join(strings.Fields(strings.ToLower(norm.NFKC.String(strings.Trim(name, "'")))), "_")
}

// headings reads a header's cells. Where blanks separate them, a unit in brackets belongs to the cell before.
func headings(cells []string, separator byte) []heading {
	var all []heading
	for _, cell := range cells {
		if last := len(all) - 1; separator == spaces && last >= 0 && strings.IndexAny(cell, "([") == 0 {
			all[last] = newHeading(all[last].text + " " + cell)
		} else {
			all = append(all, newHeading(cell))
		}
	}
	return all
}

// find returns the columns that a name fits best: as typed, then folded, then
// without a unit, and last as the end of a topic's path.
func find(all []heading, name string) (columns []int) {
	key := fold(name)
	tail := "/" + strings.TrimPrefix(key, "/")
	for _, fits := range []func(h *heading) bool{
		func(h *heading) bool { return h.text == name },
		func(h *heading) bool { return h.key == key },
		func(h *heading) bool { return h.bare == key },
		func(h *heading) bool { return strings.HasSuffix(strings.TrimSuffix("/"+h.bare, "/data"), tail) },
	} {
		for i := range all {
			if fits(&all[i]) {
				columns = append(columns, i)
			}
		}
		if columns != nil {
			break
		}
	}
	return columns
}

var (
	timeNames = []string{
		"__time", "time", "timestamp", "time_stamp", "t", "stamp", "datetime", "date_time", "elapsed",
		"elapsed_time", "sim_time",
	}
	// Without nanoseconds beside them, these are tried last.
	vagueTimeNames = []string{"seconds", "sec", "secs", "date", "millis", "ms", "ns"}

	wholeSeconds = regexp.MustCompile(`^(|.*[./_])(?:sec|secs|seconds)$`)
)

// nanosecondsBeside returns the column that completes ROS's sec column, or −1.
func nanosecondsBeside(all []heading, seconds int) int {
	parts := wholeSeconds.FindStringSubmatch(all[seconds].key)
	return slices.IndexFunc(all, func(h heading) bool {
		if parts == nil {
			return false
		}
		rest, ok := strings.CutPrefix(h.key, parts[1])
		return ok && slices.Contains([]string{"nanosec", "nanosecs", "nanoseconds", "nsec", "nsecs"}, rest)
	})
}

// findTime returns the column that holds time, if the problem does not name one.
func findTime(all []heading) []int {
	named := func(names []string) []int {
		for _, name := range names {
			if columns := find(all, name); columns != nil {
				return columns
			}
		}
		return nil
	}
	// PlotJuggler's own column is the only one that every topic shares.
	if columns := named(timeNames[:1]); columns != nil {
		return columns
	}
	for i := range all {
		if nanosecondsBeside(all, i) >= 0 {
			return []int{i}
		}
	}
	return named(slices.Concat(timeNames, vagueTimeNames))
}
