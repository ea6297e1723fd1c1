package report

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// logPanes draws each log over time, with the stretches that were used and the model's forecasts.
func (s *subject) logPanes() (panes []pane) {
	n := len(s.axes)
	for _, log := range s.Model.Logs {
		if len(log.Signals) != n+len(s.spec.Inputs) || len(log.Forecasts) != n {
			continue
		}
		p := pane{Name: log.Name, Note: log.Note}
		for i, a := range s.axes {
			name := a.Name
			if len(log.Signals[i]) == 0 {
				name += " (not recorded)"
			}
			p.Figures = append(p.Figures, logFigure(&log, name, a, log.Signals[i], log.Forecasts[i]))
		}
		for j, input := range s.spec.Inputs {
			unwrapped := axis{State: problem.State{Name: input.Name}}
			p.Figures = append(p.Figures, logFigure(&log, input.Name+" (input)", unwrapped, log.Signals[n+j], nil))
		}
		panes = append(panes, p)
	}
	return panes
}

func logFigure(log *summary.Log, title string, a axis, recorded, forecasts []summary.Line) figure {
	c := series{newChart("time (s)", shorten(a.Name, shortLabel))}
	c.Add(stripes(log.Used))
	add := func(lines []summary.Line, colour color.Color, width vg.Length) (starts plotter.XYs) {
		for _, line := range lines {
			points := make(plotter.XYs, len(line))
			for k, point := range line {
				points[k] = plotter.XY{X: log.Span[0] + float64(point[0]), Y: float64(point[1])}
			}
			for k, piece := range wrapLine(points, axis{}, a) {
				addLine(c.Plot, piece, colour, width, nil)
				if k == 0 {
					starts = append(starts, piece[0])
				}
			}
		}
		return starts
	}
	add(recorded, hue.Ink, 0.8)
	low, high := c.Y.Min, c.Y.Max
	addMarks(c.Plot, add(forecasts, hue.Vermillion, 1.1), hue.Vermillion, 1.4, draw.CircleGlyph{})
	if low < high { // A forecast that runs away must not flatten the log.
		margin := forecastRoom * (high - low)
		c.Y.Min, c.Y.Max = max(c.Y.Min, low-margin), min(c.Y.Max, high+margin)
	}
	if a.Periodic {
		c.Y.Min, c.Y.Max = a.Range.Clip(c.Y.Min), a.Range.Clip(c.Y.Max)
	}
	c.X.Min, c.X.Max = log.Span[0], log.Span[1]
	c.pad(true)
	return figure{Title: title, SVG: render(logWidth, seriesHeight, c.Draw)}
}

// stripes shades spans of time.
type stripes [][2]float64

func (s stripes) Plot(canvas draw.Canvas, p *plot.Plot) {
	across, _ := p.Transforms(&canvas)
	for _, span := range s {
		stripe := vg.Rectangle{
			Min: vg.Point{X: across(span[0]), Y: canvas.Min.Y}, Max: vg.Point{X: across(span[1]), Y: canvas.Max.Y},
		}
		canvas.SetColor(hue.Blend(hue.Paper, hue.Sky, usedTint))
		canvas.Fill(stripe.Path())
	}
}
