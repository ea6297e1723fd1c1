package report

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// seriesFigures draws a run's states, inputs and cost over time.
func (s *subject) seriesFigures(r run) (figures []figure) {
	for i, a := range s.axes {
		c := newSeries(a.Name, r.duration)
		if s.Goal.Kind == summary.Equilibrium {
			c.addLevel(a.Wrap(s.Goal.State[i]), hue.Green, nil)
		}
		c.addLevels(a.Range, hue.Grey, dotted)
		c.addLevels(a.Limits, hue.Vermillion, dashed)
		for _, piece := range wrapLine(r.states[i], axis{}, a) {
			addLine(c.Plot, piece, hue.Blue, 1.3, nil)
		}
		if a.Periodic {
			c.Y.Min, c.Y.Max = a.Range.Low, a.Range.High
		}
		figures = append(figures, c.figure(a.Name, !a.Periodic))
	}
	for j, input := range s.spec.Inputs {
		c := newSeries(input.Name, r.duration)
		c.addLevels(input.Limits, hue.Vermillion, dashed)
		addLine(c.Plot, r.inputs[j], hue.Ink, 1.1, nil)
		figures = append(figures, c.figure(input.Name+" (input)", true))
	}
	c := newSeries("cost a second", r.duration)
	addLine(c.Plot, r.rate, hue.Purple, 1.3, nil)
	return append(figures, c.figure("Cost", true))
}

// A series is a chart over time.
type series struct{ *plot.Plot }

func newSeries(name string, duration float64) series {
	c := series{newChart("time (s)", shorten(name, shortLabel))}
	c.X.Min, c.X.Max = 0, duration*(1+1e-9) // Rounding must not lose the last tick.
	return c
}

func (c series) addLevel(y float64, colour color.Color, dashes []vg.Length) {
	if isFinite(y) {
		addLine(c.Plot, plotter.XYs{{X: 0, Y: y}, {X: c.X.Max, Y: y}}, colour, 0.9, dashes)
	}
}

func (c series) addLevels(ends problem.Interval, colour color.Color, dashes []vg.Length) {
	c.addLevel(ends.Low, colour, dashes)
	c.addLevel(ends.High, colour, dashes)
}

func (c series) figure(title string, padded bool) figure {
	c.pad(padded)
	return figure{Title: title, SVG: render(chartWidth, seriesHeight, c.Draw)}
}

// pad keeps lines off the edges, or with false only keeps the axis from being empty.
func (c series) pad(padded bool) {
	if c.Y.Min > c.Y.Max { // Nothing was drawn.
		c.Y.Min, c.Y.Max = 0, 0
	}
	margin := 1e-6
	if padded {
		margin = max(seriesMargin*(c.Y.Max-c.Y.Min), 1e-4*math.Abs(c.Y.Max))
	}
	c.Y.Min, c.Y.Max = c.Y.Min-margin, c.Y.Max+margin
}
