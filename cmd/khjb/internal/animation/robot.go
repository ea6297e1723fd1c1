package animation

import (
	"math"

	"git.sr.ht/~sbinet/gg"

	"github.com/khjb/khjb/cmd/khjb/internal/hue"
	"github.com/khjb/khjb/internal/sim/systems"
)

// robot draws a skeleton, with a fading trail behind each tip.
type robot struct {
	camera
	poses   []systems.Skeleton // evenly spaced over the run
	periods int
}

func newRobot(poser systems.Poser, states [][]float64, frames int) *robot {
	r := &robot{poses: make([]systems.Skeleton, min(frames*posesPerFrame, len(states))), periods: len(states)}
	for k := range r.poses {
		r.poses[k] = poser.Pose(states[k*len(states)/len(r.poses)])
	}
	r.camera = newCamera(r.poses)
	return r
}

func (r *robot) draw(canvas *gg.Context, period int) {
	now := min(len(r.poses)-1, int(math.Round(float64(period*len(r.poses))/float64(r.periods))))
	limbs := r.poses[now].Limbs
	for i, limb := range limbs {
		if limb.Rail != nil {
			r.drawRail(canvas, limb)
		}
		for k := max(1, now-trailPoses); k <= now && limb.Last; k++ {
			fresh := 1 - float64(now-k)/trailPoses
			line(canvas, r.project(r.poses[k-1].Limbs[i].Ends[0]), r.project(r.poses[k].Limbs[i].Ends[0]),
				hue.Blend(hue.Paper, hue.Blue, 0.5*fresh), 2.5)
		}
	}
	for _, limb := range limbs {
		r.drawLimb(canvas, limb)
	}
}

func (r *robot) drawRail(canvas *gg.Context, limb systems.Limb) {
	at := r.project(limb.Joint)
	for _, end := range limb.Rail {
		to := r.project(end)
		// It may run far off the stage.
		line(canvas, at, at.Interpolate(to, min(1, width/max(1, at.Distance(to)))), hue.Faint, 3)
	}
}

// drawLimb marks a joint that has a motor in orange.
func (r *robot) drawLimb(canvas *gg.Context, limb systems.Limb) {
	at, colour := r.project(limb.Joint), hue.Ink
	if limb.Driven {
		colour = hue.Orange
	}
	for _, end := range limb.Ends {
		line(canvas, at, r.project(end), hue.Blue, 7)
	}
	if limb.Last {
		disc(canvas, r.project(limb.Ends[0]), hue.Blue, 9)
	}
	if limb.Rail == nil {
		disc(canvas, at, colour, 7)
		disc(canvas, at, hue.Paper, 2.5)
		return
	}
	from, to := r.project(limb.Rail[0]), r.project(limb.Rail[1])
	canvas.Push()
	canvas.RotateAbout(math.Atan2(to.Y-from.Y, to.X-from.X), at.X, at.Y)
	canvas.DrawRoundedRectangle(at.X-32, at.Y-15, 64, 30, 6)
	canvas.SetColor(colour)
	canvas.Fill()
	canvas.Pop()
}
