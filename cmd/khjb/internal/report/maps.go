package report

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A plane is the slice of the state space through the goal along two axes.
type plane struct {
	*subject
	across, up axis
}

func (s *subject) mapPanes(ctx context.Context) (panes []pane, err error) {
	for _, p := range s.planes() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		panes = append(panes, pane{Name: p.across.Name + " and " + p.up.Name, Note: p.note(), Figures: p.figures()})
	}
	return panes, nil
}

// planes puts first an angle with its own speed, which is the paper's figure.
func (s *subject) planes() (planes []plane) {
	if len(s.axes) == 1 {
		blank := problem.State{Range: problem.Interval{Low: -1, High: 1}, Limits: problem.Unbounded}
		return []plane{{s, s.axes[0], axis{blank, none}}}
	}
	for i, across := range s.axes {
		for _, up := range s.axes[i+1:] {
			planes = append(planes, plane{s, across, up})
		}
	}
	rank := func(p plane) (rank int) {
		if p.across.Joint != "" && p.across.Joint == p.up.Joint || p.up.Name == p.across.Name+"_dot" {
			rank -= 2
		}
		if p.across.Periodic {
			rank--
		}
		return rank
	}
	slices.SortStableFunc(planes, func(a, b plane) int { return cmp.Compare(rank(a), rank(b)) })
	return planes[:min(len(planes), mostPlanes)]
}

func (p plane) note() string {
	if len(p.axes) <= 2 {
		return ""
	}
	var names []string
	var held []float64
	for i, a := range p.axes {
		if i != p.across.index && i != p.up.index {
			names, held = append(names, a.Name), append(held, roundState(a.State, p.Goal.State[i]))
		}
	}
	note := fmt.Sprintf("The colours are a slice at %s. The runs and the data are projected onto it, so a run need not go downhill here.", list(names, held, number))
	if p.Solve.Solver == problem.Paths {
		note += " The value is read from the nearest path, and is rough far from them. The policy plans as it goes, so it has no map."
	}
	return note
}

func (p plane) figures() []figure {
	value, inputs := p.evaluate()
	low, high := p.valueSpan(value)
	floats.AddConst(-low, value)
	key := valueBands(high - low)
	figures := []figure{p.figure("Value: the cost to go", key.picture(value), key.drawKey, color.White)}
	for j, input := range p.spec.Inputs[:len(inputs)] {
		key := inputBands(inputs[j].span(1))
		figures = append(figures, p.figure("Policy: "+input.Name, key.picture(inputs[j]), key.drawKey, hue.Ink))
	}
	var data plotter.XYs
	for _, x := range p.Model.States {
		point := p.wrapped(x)
		data = append(data, plotter.XY{X: p.across.share(point.X), Y: p.up.share(point.Y)})
	}
	title := "Where the data lies"
	if len(data) < p.Model.Samples {
		title += fmt.Sprintf(" (%d of %d)", len(data), p.Model.Samples)
	}
	return append(figures, p.figure(title, dots(data), func(draw.Canvas) {}, hue.Ink))
}

// valueSpan keeps the colours for the values that runs meet. Those past a limit may be many times larger.
func (p plane) valueSpan(value grid) (low, high float64) {
	low, most := value.span(mostValueShare)
	_, high = value.span(leastValueShare)
	for _, r := range p.runs {
		high = max(high, low+valueHeadroom*(p.policy.Value(r.start)-low))
	}
	return low, min(high, most)
}

func (p plane) evaluate() (value grid, inputs []grid) {
	value = newGrid()
	x, steady := slices.Clone(p.Goal.State), func([]float64) []float64 { return nil }
	// A policy on paths plans at every state, which is too slow for a map.
	if p.Solve.Solver != problem.Paths {
		steady = p.steadyInput()
		for range p.spec.Inputs {
			inputs = append(inputs, newGrid())
		}
	}
	for k := range value {
		x[p.across.index] = p.across.at(float64(k%gridSize) / (gridSize - 1))
		if p.up.index != none {
			x[p.up.index] = p.up.at(float64(k/gridSize) / (gridSize - 1))
		}
		value[k] = p.policy.Value(x)
		for j, u := range steady(x) {
			inputs[j][k] = u
		}
	}
	return value, inputs
}

// steadyInput returns the input that the policy comes to if a state is held: one with a rate_weight takes some periods.
func (s *subject) steadyInput() func(x []float64) []float64 {
	controller := s.policy.PlainController()
	u, last := make([]float64, len(s.spec.Inputs)), make([]float64, len(s.spec.Inputs))
	return func(x []float64) []float64 {
		for range steadyPeriods {
			copy(last, u)
			if controller.Act(u, x) != nil {
				floats.AddConst(math.NaN(), u)
				break
			} else if floats.Distance(u, last, 1) <= steadyChange*floats.Norm(u, 1) {
				break
			}
		}
		return u
	}
}

// figure draws the runs over a picture, with its key below.
func (p plane) figure(title string, picture image.Image, drawKey func(draw.Canvas), colour color.Color) figure {
	chart := newChart(p.across.Name, p.up.Name)
	chart.Add(backdrop{picture})
	p.addLimits(chart, colour)
	p.addRuns(chart, colour)
	chart.X.Min, chart.X.Max = p.across.Range.Low, p.across.Range.High
	chart.Y.Min, chart.Y.Max = p.up.Range.Low, p.up.Range.High
	if p.up.index == none {
		chart.HideY()
	}
	return figure{Title: title, SVG: render(chartWidth, mapHeight, func(canvas draw.Canvas) {
		above := draw.Crop(canvas, 0, 0, keyHeight+5, 0)
		chart.Draw(above)
		drawKey(draw.Crop(canvas, chart.DataCanvas(above).Min.X-canvas.Min.X, 0, 0, keyHeight-mapHeight))
	})}
}

func (p plane) addLimits(chart *plot.Plot, colour color.Color) {
	across, up := p.across, p.up
	for _, x := range across.limitsInView() {
		addLine(chart, plotter.XYs{{X: x, Y: up.Range.Low}, {X: x, Y: up.Range.High}}, colour, 1, dotted)
	}
	for _, y := range up.limitsInView() {
		addLine(chart, plotter.XYs{{X: across.Range.Low, Y: y}, {X: across.Range.High, Y: y}}, colour, 1, dotted)
	}
}

func (p plane) addRuns(chart *plot.Plot, colour color.Color) {
	var starts plotter.XYs
	for _, r := range p.runs {
		var dashes []vg.Length
		if !r.settled {
			dashes = dashed
		}
		for _, piece := range wrapLine(p.project(r.path), p.across, p.up) {
			addLine(chart, piece, colour, 0.7, dashes)
		}
		starts = append(starts, p.wrapped(r.start))
	}
	addMarks(chart, starts, colour, 2, draw.CircleGlyph{})
	goal := plotter.XYs{p.wrapped(p.Goal.State)}
	if p.spec.Finished == nil {
		addMarks(chart, goal, hue.Ink, 3.8, draw.BoxGlyph{})
		addMarks(chart, goal, hue.Orange, 2.8, draw.BoxGlyph{})
	}
}

// project returns a path in the plane, without the points that are too close to show.
func (p plane) project(path [][]float64) (line plotter.XYs) {
	for _, x := range path {
		point := p.point(x)
		if len(line) == 0 || math.Hypot((point.X-line[len(line)-1].X)/p.across.Range.Width(),
			(point.Y-line[len(line)-1].Y)/p.up.Range.Width()) > nearestPoints {
			line = append(line, point)
		}
	}
	return line[:min(len(line), mostPathPoints)]
}

func (p plane) point(x []float64) plotter.XY {
	if p.up.index == none {
		return plotter.XY{X: x[p.across.index]}
	}
	return plotter.XY{X: x[p.across.index], Y: x[p.up.index]}
}

func (p plane) wrapped(x []float64) plotter.XY {
	point := p.point(x)
	return plotter.XY{X: p.across.Wrap(point.X), Y: p.up.Wrap(point.Y)}
}
