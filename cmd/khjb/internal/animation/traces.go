package animation

import (
	"fmt"
	"math"

	"git.sr.ht/~sbinet/gg"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/internal/spec/problem"
)

// traces draw the inputs so far, side by side, between their limits.
type traces struct {
	spec   *problem.Spec
	inputs [][]float64
	spans  []problem.Interval
}

func newTraces(spec *problem.Spec, inputs [][]float64) traces {
	t := traces{spec: spec, inputs: inputs}
	for j, input := range spec.Inputs {
		span := input.Limits
		if math.IsInf(span.Width(), 0) {
			largest := 1e-9
			for _, u := range inputs {
				largest = max(largest, math.Abs(u[j]))
			}
			span = problem.Interval{Low: -largest, High: largest}
		}
		t.spans = append(t.spans, span)
	}
	return t
}

func (t traces) draw(canvas *gg.Context, period int) {
	const top, bottom = stageHeight + 28, height - margin
	room := float64(width-margin) / float64(max(1, len(t.spans)))
	for j, span := range t.spans {
		labels, _ := canvas.MeasureString(fmt.Sprintf("  -%.3g", max(-span.Low, span.High)))
		left, right := margin+float64(j)*room, float64(j+1)*room-labels
		at := func(k int) gg.Point {
			return gg.Point{
				X: left + (right-left)*float64(k)/float64(len(t.inputs)),
				Y: bottom - (bottom-top)*(t.inputs[k][j]-span.Low)/span.Width(),
			}
		}
		write(canvas, fit(canvas, t.spec.Inputs[j].Name, right-left), left, top-14, 0)
		for _, edge := range [][2]float64{{top, span.High}, {bottom, span.Low}} {
			line(canvas, gg.Point{X: left, Y: edge[0]}, gg.Point{X: right, Y: edge[0]}, hue.Faint, 2)
			write(canvas, fmt.Sprintf("%.3g", edge[1]), right+labels, edge[0], 1)
		}
		for k := 0; k <= period; k += 1 + len(t.inputs)/(2*width) {
			canvas.LineTo(at(k).X, at(k).Y)
		}
		canvas.SetColor(hue.Orange)
		canvas.SetLineWidth(2.5)
		canvas.Stroke()
		disc(canvas, at(period), hue.Orange, 4.5)
	}
}
