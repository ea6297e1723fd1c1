package report

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
)

func (s *subject) learningFigures() []figure { return []figure{s.convergence(), s.modelError()} }

// convergence draws the solves end to end, from coarse to fine.
func (s *subject) convergence() figure {
	const least = 1e-9
	p := newChart("sweeps", "relative change")
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, 1, 0.1, 1
	colours := []color.Color{hue.Ink, hue.Blue, hue.Orange, hue.Green, hue.Purple, hue.Sky}
	done := 0
	for k, stage := range s.Solve.Stages {
		var points plotter.XYs
		for i, residual := range stage.Residuals {
			points = append(points, plotter.XY{
				X: float64(done) + float64(stage.Sweeps*(i+1))/float64(len(stage.Residuals)), Y: max(residual, least),
			})
		}
		done += stage.Sweeps
		line := addLine(p, points, colours[(len(s.Solve.Stages)-1-k)%len(colours)], 1.3, nil)
		p.Legend.Add(fmt.Sprintf("%d centres", stage.Centres), line)
	}
	p.Legend.Top, p.Legend.ThumbnailWidth = true, 12
	decades(&p.Y, func(x float64) string { return fmt.Sprintf("%.3g", x) })
	const legendWidth = 88
	return figure{"The solver's convergence", render(190, func(canvas draw.Canvas) {
		legend := p.Legend
		p.Legend = plot.NewLegend()
		p.Draw(draw.Crop(canvas, 0, -legendWidth, 0, 0))
		legend.Draw(canvas)
	})}
}

func (s *subject) modelError() figure {
	const least = 1e-6
	p := newChart("share of the motion missed", "")
	var points plotter.XYs
	var names plot.ConstantTicks
	for i, share := range s.Model.Errors {
		point := plotter.XY{X: max(share, least), Y: -float64(i)}
		addLine(p, plotter.XYs{{X: least, Y: point.Y}, point}, hue.Blue, 1.3, nil)
		points, names = append(points, point),
			append(names, plot.Tick{Value: point.Y, Label: shorten(s.spec.States[i].Name, 14)})
	}
	addMarks(p, points, hue.Blue, 3, draw.CircleGlyph{})
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max, p.Y.Tick.Marker = least, max(p.X.Max, 1), 0.5-float64(len(points)), 0.5, names
	decades(&p.X, func(x float64) string { return fmt.Sprintf("%.3g%%", 100*x) })
	return figure{"The model's error on held-out data", render(max(190, vg.Length(14*len(points))), p.Draw)}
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
