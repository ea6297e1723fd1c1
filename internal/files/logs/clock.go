package logs

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"
)

var errNotTime = errors.New("is not a time; write seconds, or dates as in 2024-05-31T12:00:00.25")

// clock turns a log's stamps into seconds since its first.
type clock struct {
	unit    float64 // in seconds; 0 until it is stated, or the first stamp shows it
	origin  stamp
	started bool
	layout  string // of the last date
}

// stamp is kept in two parts, as a float64 holds an epoch to 0.2 µs only.
type stamp struct {
	whole    int64
	fraction float64
}

// seconds is rounded to nanoseconds, so that all ways of writing a time agree.
func (c *clock) seconds(s stamp) (float64, error) {
	if !c.started {
		c.origin, c.started = s, true
	}
	if c.unit == 0 {
		c.unit = epochUnit(s.whole)
	}
	t := math.Round((float64(s.whole-c.origin.whole)+(s.fraction-c.origin.fraction))*c.unit*1e9) / 1e9
	if !(math.Abs(t) < 1e15) {
		return 0, errNotTime
	}
	return t, nil
}

// zero is the first stamp in seconds, by which files are joined.
func (c *clock) zero() float64 { return (float64(c.origin.whole) + c.origin.fraction) * c.unit }

// epochUnit is the one unit in which a count since 1970 falls between 1973 and 5138.
func epochUnit(count int64) float64 {
	switch {
	case count > 1e17:
		return 1e-9
	case count > 1e14:
		return 1e-6
	case count > 1e11:
		return 1e-3
	}
	return 1
}

func numberStamp(plain string) (stamp, error) {
	x, err := parseNumber(plain)
	if err != nil || math.Abs(x) > 4e18 {
		return stamp{}, errNotTime
	}
	if digits, rest, _ := strings.Cut(plain, "."); x > 1e6 && !strings.ContainsAny(plain, "eExX_") {
		whole, _ := strconv.ParseInt(digits, 10, 64)
		fraction, _ := strconv.ParseFloat("0."+rest, 64)
		return stamp{whole, fraction}, nil
	}
	whole, fraction := math.Modf(x)
	return stamp{int64(whole), fraction}, nil
}

// dateLayouts leave out 01/02/2024, which is two dates. time.Parse takes fractions of a second unasked.
var dateLayouts = func() (layouts []string) {
	for _, date := range []string{"2006-01-02T", "2006-01-02 ", "2006/01/02 ", "2006/01/02/", "2.1.2006 ", ""} {
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC"} {
			layouts = append(layouts, date+"15:04:05"+zone)
		}
	}
	return append(layouts, "20060102T150405", "20060102T150405Z0700", "4:05")
}()

func (c *clock) dateStamp(cell string) (stamp, error) {
	date, err := time.Parse(c.layout, cell)
	for i := 0; err != nil && i < len(dateLayouts); i++ {
		c.layout = dateLayouts[i]
		date, err = time.Parse(c.layout, cell)
	}
	if err != nil {
		return stamp{}, errNotTime
	}
	c.unit = 1
	return stamp{date.Unix(), float64(date.Nanosecond()) / 1e9}, nil
}
