package report

import (
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/internal/spec/problem"
)

func (s *subject) learningFigures() []figure { return []figure{s.convergence(), s.modelError()} }

// convergence draws the solves end to end, from coarse to fine. Solves of one size share a colour and a key.
func (s *subject) convergence() figure {
	p := newChart("sweeps", "relative change")
	if s.Solve.Solver == problem.Paths {
		p = newChart("rounds", "share that a search saves")
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, 0.1, 1
	colours := []color.RGBA{hue.Ink, hue.Blue, hue.Orange, hue.Green, hue.Purple, hue.Sky}
	solves := map[int]int{}
	for _, stage := range s.Solve.Stages {
		solves[stage.Centres]++
	}
	sizes := slices.Sorted(maps.Keys(solves))
	colourOf := func(centres int) color.RGBA {
		return colours[(len(sizes)-1-slices.Index(sizes, centres))%len(colours)]
	}
	done := 0
	for _, stage := range s.Solve.Stages {
		var points plotter.XYs
		for i, residual := range stage.Residuals {
			sweep := float64(done) + float64(stage.Sweeps*(i+1))/float64(len(stage.Residuals))
			points = append(points, plotter.XY{X: sweep, Y: max(residual, leastResidual)})
		}
		done += stage.Sweeps
		addLine(p, points, colourOf(stage.Centres), 1.3, nil)
	}
	decades(&p.Y, func(x float64) string { return fmt.Sprintf("%.3g", x) })
	f := figure{Title: "The solver's convergence", SVG: render(chartWidth, learningHeight, p.Draw)}
	for _, centres := range sizes {
		text := fmt.Sprintf("%d centres", centres)
		if solves[centres] > 1 {
			text += fmt.Sprintf(" (%d solves)", solves[centres])
		}
		c := colourOf(centres)
		f.Legend = append(f.Legend, legendEntry{text, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)})
	}
	return f
}

func (s *subject) modelError() figure {
	p := newChart("share of the motion missed", "")
	var points plotter.XYs
	var names plot.ConstantTicks
	for i, share := range s.Model.Errors {
		point := plotter.XY{X: max(share, leastError), Y: -float64(i)}
		addLine(p, plotter.XYs{{X: leastError, Y: point.Y}, point}, hue.Blue, 1.3, nil)
		points = append(points, point)
		names = append(names, plot.Tick{Value: point.Y, Label: shorten(s.spec.States[i].Name, shortLabel)})
	}
	addMarks(p, points, hue.Blue, 3, draw.CircleGlyph{})
	p.X.Min, p.X.Max = leastError, max(p.X.Max, 1)
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = 0.5-float64(len(points)), 0.5, names
	decades(&p.X, func(x float64) string { return fmt.Sprintf("%.3g%%", 100*x) })
	height := max(learningHeight, vg.Length(errorRowHeight*len(points)))
	return figure{Title: "The model's error on held-out data", SVG: render(chartWidth, height, p.Draw)}
}

// decades makes an axis logarithmic, between powers of ten.
func decades(a *plot.Axis, label func(float64) string) {
	low, high := math.Floor(math.Log10(a.Min)+1e-9), math.Ceil(math.Log10(a.Max)-1e-9)
	var ticks plot.ConstantTicks
	for power := high; power >= low; power -= math.Ceil((high - low) / 5) {
		ticks = append(ticks, plot.Tick{Value: math.Pow(10, power), Label: label(math.Pow(10, power))})
	}
	a.Min, a.Max, a.Scale, a.Tick.Marker = math.Pow(10, low), math.Pow(10, high), plot.LogScale{}, ticks
}

// errorTable returns rows of cells, of which the first holds the headings.
func (s *subject) errorTable() [][]string {
	rows, f := [][]string{{"state", "error of its motion"}}, s.Model.Forecast
	if f != nil {
		rows[0] = append(rows[0], fmt.Sprintf("miss after %g s", f.Horizon), "a linear model's", "expecting no change")
	}
	for i, share := range s.Model.Errors {
		row := []string{s.spec.States[i].Name, percent(share)}
		if f != nil {
			row = append(row, number(f.Model[i]), number(f.Linear[i]), number(f.Change[i]))
		}
		rows = append(rows, row)
	}
	return rows
}
