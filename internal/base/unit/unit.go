// Package unit knows the units in which robots' logs are written.
package unit

import (
	"math"
	"strings"
)

// Unit is a multiple of an SI unit.
type Unit struct {
	Factor float64
	Time   bool
}

var (
	durations = table(map[float64]string{
		1e-9: "ns nsec nanosec nanosecond",
		1e-6: "us µs μs usec microsecond",
		1e-3: "ms msec milli millisecond",
		1:    "s sec second",
		60:   "min minute",
		3600: "h hour",
	})
	amounts = table(map[float64]string{
		1:                "rad radian m meter metre n newton nm a v",
		math.Pi / 180:    "deg degree ° º dps",
		2 * math.Pi:      "rev turn revolution rps",
		2 * math.Pi / 60: "rpm",
		1e-3:             "mrad mm millimeter millimetre mn mnm nmm ma mv",
		1e-2:             "cm centimeter centimetre ncm",
		1e-6:             "µm μm um",
		1e3:              "km kn",
		0.0254:           "inch",
	})
	punctuation = strings.NewReplacer(" ", "", "·", "", "⋅", "", "*", "", ".", "", "-", "")
)

func table(spellings map[float64]string) map[string]float64 {
	factors := map[string]float64{}
	for factor, names := range spellings {
		for name := range strings.FieldsSeq(names) {
			factors[name] = factor
			if len(name) > 2 {
				factors[name+"s"] = factor
			}
		}
	}
	return factors
}

// Parse reads a unit of time, or one of angle, length, force or torque that may be per unit of time.
func Parse(text string) (Unit, bool) {
	text = strings.ToLower(text)
	if amount, perSecond := strings.CutSuffix(strings.NewReplacer("⁻¹", "^-1", "−1", "^-1").Replace(text),
		"s^-1"); perSecond {
		text = amount + "/s"
	}
	amount, per, isRate := strings.Cut(punctuation.Replace(strings.Replace(text, " per ", "/", 1)), "/")
	if factor, ok := durations[amount]; ok && !isRate {
		return Unit{factor, true}, true
	}
	factor, ok := amounts[amount]
	if isRate {
		duration, known := durations[per]
		factor, ok = factor/duration, ok && known
	}
	if !ok {
		return Unit{}, false
	}
	return Unit{Factor: factor}, true
}
