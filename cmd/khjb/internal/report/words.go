package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/khjb/khjb/internal/spec/problem"
)

func list(names []string, values []float64, format func(float64) string) string {
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = names[i] + " = " + format(value)
	}
	return strings.Join(parts, ", ")
}

func number(x float64) string { return fmt.Sprintf("%.4g", x) }

func interval(i problem.Interval) string { return fmt.Sprintf("[%g, %g]", i.Low, i.High) }

func percent(share float64) string {
	switch {
	case share > 0 && share < 1e-5:
		return "under 0.001%"
	case share < 0.1:
		return fmt.Sprintf("%.2g%%", 100*share)
	case share > 0.99 && share < 1:
		return "99%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// roundTo keeps the decimal places that are needed to tell apart numbers a resolution apart.
func roundTo(x, resolution float64) float64 {
	if resolution <= 0 {
		return x
	}
	scale := math.Pow(10, math.Ceil(-math.Log10(resolution)))
	return math.Round(x*scale)/scale + 0 // Adding 0 turns −0 into 0.
}

// roundState shows a goal that was found at 1e-9 as the 0 that it is.
func roundState(state problem.State, x float64) float64 { return roundTo(x, state.Range.Width()/1e3) }

func describePoint(spec *problem.Spec, x []float64) string {
	rounded := make([]float64, len(x))
	for i, value := range x {
		rounded[i] = roundState(spec.States[i], value)
	}
	return list(spec.StateNames(), rounded, number)
}

func tickLabel(x, step float64) string { return fmt.Sprintf("%.7g", roundTo(x, step/10)) }
