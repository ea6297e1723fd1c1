package animation

import (
	"math"

	"git.sr.ht/~sbinet/gg"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/internal/spec/problem"
)

// gauges stand in for a system that has no shape: a dial for each angle, with its goal at the top, and a slider for
// each other state.
type gauges struct {
	spec   *problem.Spec
	goal   []float64
	states [][]float64
}

func (g gauges) draw(canvas *gg.Context, period int) {
	const middle, reach = stageHeight/2 - 4, stageHeight/2 - 2.5*margin
	room := float64(width-2*margin) / float64(len(g.spec.States))
	for i, state := range g.spec.States {
		centre, x := gg.Point{X: margin + (float64(i)+0.5)*room, Y: middle}, g.states[period][i]
		var mark gg.Point
		if state.Periodic {
			radius := min(reach, 0.4*room)
			canvas.DrawCircle(centre.X, centre.Y, radius)
			canvas.SetColor(hue.Faint)
			canvas.SetLineWidth(2)
			canvas.Stroke()
			sin, cos := math.Sincos(x - g.goal[i])
			mark = gg.Point{X: centre.X + radius*sin, Y: centre.Y - radius*cos}
			line(canvas, centre, mark, hue.Blue, 7)
			disc(canvas, centre, hue.Ink, 7)
		} else {
			bottom, top := gg.Point{X: centre.X, Y: middle + reach}, gg.Point{X: centre.X, Y: middle - reach}
			line(canvas, bottom, top, hue.Faint, 3)
			mark = bottom.Interpolate(top, (state.Range.Clip(x)-state.Range.Low)/state.Range.Width())
		}
		disc(canvas, mark, hue.Blue, 9)
		write(canvas, fit(canvas, state.Name, room-6), centre.X, stageHeight-margin, 0.5)
	}
}
