// Package animation draws a run as an animated GIF.
package animation

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A stage shows the state at the start of one period of a run.
type stage interface {
	draw(canvas *gg.Context, period int)
}

// GIF draws the robot if the system knows its shape, and otherwise a gauge for each state.
// It plays in real time, unless that would take under 2 s or over 20 s.
func GIF(ctx context.Context, p *core.Problem, system core.System, goal []float64, run *core.Outcome) ([]byte, error) {
	spec := problem.Of(p)
	states := run.States[:interesting(spec, run.States)]
	if len(states) == 0 {
		return nil, errors.New("there is no motion to draw: the run starts in the goal region, or far outside the ranges")
	}
	duration := float64(len(states)) * spec.Period
	frames := int(max(leastFrames, min(mostFrames, math.Round(duration*100/frameDelay))))
	var scene stage = gauges{spec, goal, states}
	if poser, ok := system.(systems.Poser); ok {
		scene = newRobot(poser, states, frames)
	}
	inputs := newTraces(spec, run.Inputs[:len(states)])
	canvas, err := newCanvas()
	if err != nil {
		return nil, err
	}
	var film film
	for frame := range frames {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		period := frame * len(states) / frames
		canvas.SetColor(hue.Paper)
		canvas.Clear()
		scene.draw(canvas, period)
		inputs.draw(canvas, period)
		write(canvas, fmt.Sprintf("%.*f s", max(1, 1-int(math.Floor(math.Log10(duration)))), run.Times[period]),
			width-margin, margin, 1)
		film.add(canvas.Image())
	}
	return film.encode()
}

// interesting counts the periods until a little after the motion ends, or until the state blows up.
func interesting(spec *problem.Spec, states [][]float64) int {
	away := func(a, b []float64, widths float64) bool {
		for i := range spec.States {
			if state := &spec.States[i]; math.Abs(state.Difference(a[i], b[i])) > widths*state.Range.Width() {
				return true
			}
		}
		return false
	}
	middle := make([]float64, len(spec.States))
	for i, state := range spec.States {
		middle[i] = (state.Range.Low + state.Range.High) / 2
	}
	if end := slices.IndexFunc(states, func(x []float64) bool { return away(x, middle, farWidths) }); end >= 0 {
		return end
	}
	for k, x := range slices.Backward(states) {
		if away(x, states[len(states)-1], stillWidths) {
			return min(len(states), 1+int(lingering*float64(k)))
		}
	}
	return len(states)
}
