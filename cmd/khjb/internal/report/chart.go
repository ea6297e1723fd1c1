package report

import (
	"html/template"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
)

var (
	dashed = []vg.Length{4, 2.5}
	dotted = []vg.Length{1, 2}
)

func newChart(x, y string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Label.Text, p.Y.Label.Text = shorten(x, longLabel), shorten(y, longLabel)
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle.Font, a.Tick.Label.Font = sans(labelSize), sans(tickSize)
		a.Color, a.Tick.Color, a.Tick.Length, a.Padding = hue.Grey, hue.Grey, 3, 2
		a.Tick.Marker = plot.TickerFunc(roundTicks)
	}
	return p
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// shorten fits a name on one line of so many letters. Headings give it in full.
func shorten(name string, most int) string {
	letters := []rune(strings.Join(strings.Fields(name), " "))
	if len(letters) <= most {
		return string(letters)
	}
	return string(letters[:most/2]) + "…" + string(letters[len(letters)-most/2:])
}

// roundStep returns the least of 1, 2 and 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*unit >= x {
			return factor * unit
		}
	}
	return 10 * unit
}

func roundTicks(low, high float64) (ticks []plot.Tick) {
	step := roundStep((high - low) / mostTicks)
	for k := range mostTicks + 1 {
		if at := (math.Ceil(low/step) + float64(k)) * step; at <= high {
			ticks = append(ticks, plot.Tick{Value: at, Label: tickLabel(at, step)})
		}
	}
	return ticks
}

func addLine(p *plot.Plot, points plotter.XYs, colour color.Color, width vg.Length, dashes []vg.Length) *plotter.Line {
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: width, Dashes: dashes}}
	if len(points) > 0 {
		p.Add(line)
	}
	return line
}

func addMarks(p *plot.Plot, points plotter.XYs, colour color.Color, radius vg.Length, shape draw.GlyphDrawer) {
	if len(points) > 0 {
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: radius, Shape: shape}})
	}
}

// render returns a drawing as an element of the page. The canvas escapes all text.
func render(width, height vg.Length, paint func(draw.Canvas)) template.HTML {
	canvas := vgsvg.New(width, height)
	paint(draw.Crop(draw.New(canvas), 1, -5, 1, -3))
	var file strings.Builder
	_, _ = canvas.WriteTo(&file) // A Builder never fails.
	_, element, _ := strings.Cut(file.String(), "<svg ")
	// The canvas labels its PNGs wrongly, and does not stretch them to the axes.
	element = strings.NewReplacer(`xlink:href="data:image/jpg`, `preserveAspectRatio="none" href="data:image/png`).Replace(element)
	return template.HTML(`<svg role="img" ` + element)
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
