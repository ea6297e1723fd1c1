package systems

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/spec/problem"
)

// reach returns the positions that a moving joint takes inside the problem's box.
func (l *layout) reach(j int) r1.Interval {
	if l.position[j] == none {
		at := l.home[l.moving[j]]
		return r1.Interval{Min: at - math.Pi, Max: at + math.Pi}
	}
	return within(&l.spec.States[l.position[j]])
}

// within returns the values that a policy may let a state take.
func within(state *problem.State) r1.Interval {
	return r1.Interval{Min: max(state.Range.Low, state.Limits.Low), Max: min(state.Range.High, state.Limits.High)}
}

func (l *layout) reaches() []r1.Interval {
	box := make([]r1.Interval, len(l.moving))
	for j := range box {
		box[j] = l.reach(j)
	}
	return box
}

func (l *layout) checkInertia() error {
	q := slices.Clone(l.home)
	for position := range Spread(l.reaches(), smoothSamples) {
		for j, body := range l.moving {
			q[body] = position[j]
		}
		if err := l.robot.At(q).CheckInertia(l.moving); err != nil {
			return l.errorf("%w", l.robot.File.Explain(err))
		}
	}
	return nil
}

// checkHiddenPositions allows a joint's position to be left out of the states, as a flywheel's is,
// only if no acceleration depends on it.
func (r *rig) checkHiddenPositions() error {
	moved, ones := make([]float64, len(r.moving)), slices.Repeat([]float64{1}, len(r.moving))
	for j, state := range r.position {
		if state != none {
			continue
		}
		for position := range Spread(r.reaches(), smoothSamples) {
			copy(r.q, position)
			r.q[j] = r.home[r.moving[j]]
			err := r.Accelerate(r.acceleration, r.q, ones, ones)
			if err == nil {
				err = r.Accelerate(moved, position, ones, ones)
			}
			if err != nil {
				return r.errorf("%w", err)
			}
			if floats.Distance(moved, r.acceleration, 2) > wheelImbalance*floats.Norm(moved, 2) {
				return r.spec.Errorf(stateKey(r.velocity[j]), "the motion depends on the position of joint %q, so that must be a state too; add one with `of: position`", r.joint(j).Name)
			}
		}
	}
	return nil
}

// noteDifferences says where the simulated robot is not the one in the file.
func (l *layout) noteDifferences() {
	var held, loose, rubbing []string
	for _, body := range l.robot.Movable() {
		joint := &l.robot.Bodies[body].Joint
		if place := fmt.Sprintf("%s at %.4g", joint.Name, l.home[body]); !slices.Contains(l.free, body) {
			held = append(held, place)
		} else if !slices.Contains(l.moving, body) {
			loose = append(loose, place)
		} else if joint.Friction != 0 {
			rubbing = append(rubbing, fmt.Sprintf("%.3g on %s", l.slipSpeed(slices.Index(l.moving, body)), joint.Name))
		}
	}
	l.robot.NoteEach("joints that are not states are held (system.hold says where)", held)
	l.robot.NoteEach("joints that are neither states nor in system.hold are held in the samples, but move freely in runs", loose)
	l.robot.NoteEach("dry friction sticks in runs, but in the samples it is friction·tanh(velocity/slip), with a slip of", rubbing)

	for j := range l.moving {
		joint := l.joint(j)
		if !inside(l.reach(j), joint.Stops) {
			l.robot.Notef("joint %q has the limits [%.4g, %.4g], and the problem goes past them, where runs meet a stop that the samples lack: "+
				"give its position these `limits`, or a range inside them", joint.Name, joint.Stops.Min, joint.Stops.Max)
		}
		speed := &l.spec.States[l.velocity[j]]
		if !inside(within(speed), r1.Interval{Min: -joint.Speed, Max: joint.Speed}) {
			l.robot.Notef("joint %q has the speed limit %.4g, which the samples go past: to keep to it, give state %q those `limits`", joint.Name, joint.Speed, speed.Name)
		}
		if l.input[j] == none {
			continue
		}
		if input := l.spec.Inputs[l.input[j]]; !inside(r1.Interval{Min: input.Limits.Low, Max: input.Limits.High},
			joint.Effort) {
			l.robot.Notef("joint %q has the effort limits [%.4g, %.4g], and input %q goes past them: runs clip it, "+
				"and the samples do not, so narrow the input's limits", joint.Name, joint.Effort.Min, joint.Effort.Max, input.Name)
		}
	}
}

// inside allows for limits that were rounded when they were copied.
func inside(inner, outer r1.Interval) bool {
	return inner.Min >= outer.Min-limitRounding*math.Abs(outer.Min) &&
		inner.Max <= outer.Max+limitRounding*math.Abs(outer.Max)
}
