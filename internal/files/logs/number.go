package logs

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

var (
	errNotNumber = errors.New("is not a number")
	errInfinite  = errors.New("is not finite; correct it, or remove the row")

	typography = strings.NewReplacer("−", "-", "–", "-", "\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "’", "")
	thousands  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}([., ]\d{3})+$`)
)

// isMissing reports whether a cell is one of the ways of writing that there is no value.
func isMissing(cell string) bool {
	if cell == "" {
		return true
	}
	if last := cell[len(cell)-1]; '0' <= last && last <= '9' {
		return false
	}
	switch strings.ToLower(cell) {
	case "nan", "-nan", ".nan", "na", "n/a", "#n/a", "null", "none", "nat", "-":
		return true
	}
	return false
}

// The indexes of the two decimal marks.
const (
	point = iota
	comma
)

// notation reads the numbers of one column, and remembers their decimal marks:
// whether 1,234 is about one or a thousand shows only in the other numbers.
type notation struct {
	certain  [2]bool // The mark has been seen where it could only be decimal.
	doubtful [2]struct {
		line int
		cell string
	}
}

// plain rewrites a number as strconv reads it.
func (n *notation) plain(cell string, line int) string {
	if n.certain[point] && isPlain(cell) {
		return cell
	}
	cell = width.Narrow.String(typography.Replace(cell))
	at := strings.LastIndexAny(cell, "., ")
	if at < 0 {
		return cell
	}
	ungroup := func(text string) string { return strings.NewReplacer(".", "", ",", "", " ", "").Replace(text) }
	whole, mark := cell[:at], point
	if cell[at] == ',' {
		mark = comma
	}
	switch grouped := len(cell)-at == 4 && thousands.MatchString(cell); {
	case grouped && (cell[at] == ' ' || strings.IndexByte(whole, cell[at]) >= 0):
		return ungroup(cell)
	case cell[at] == ' ':
		return cell
	case !strings.ContainsAny(whole, "., ") && grouped:
		if first := &n.doubtful[mark]; first.line == 0 {
			first.line, first.cell = line, cell
		}
	case !strings.ContainsAny(whole, "., "):
		n.certain[mark] = true
	case thousands.MatchString(whole) && strings.IndexByte(whole, cell[at]) < 0:
		whole, n.certain[mark] = ungroup(whole), true
	default:
		return cell
	}
	return whole + "." + cell[at+1:]
}

func isPlain(cell string) bool {
	for i := range len(cell) {
		if c := cell[i]; (c < '-' || c > '9') && c != 'e' && c != 'E' && c != '+' {
			return false
		}
	}
	return true
}

func parseNumber(plain string) (float64, error) {
	x, err := strconv.ParseFloat(plain, 64)
	switch {
	case math.IsInf(x, 0):
		return 0, errInfinite
	case err != nil, math.IsNaN(x):
		return 0, errNotNumber
	}
	return x, nil
}

// checkMarks refuses a number whose mark may group thousands, in a file that has the other mark for decimals.
func (s *reporter) checkMarks(columns []notation) error {
	var used [2]bool
	for _, n := range columns {
		used[point], used[comma] = used[point] || n.certain[point], used[comma] || n.certain[comma]
	}
	for _, n := range columns {
		for mark, first := range n.doubtful {
			if first.line > 0 && used[1-mark] && !n.certain[mark] {
				return s.errorf(first.line, "the mark in %q may be decimal or may group thousands, for other numbers use the other mark; save the file without grouping", first.cell)
			}
		}
	}
	return nil
}
