package systems

import (
	"fmt"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Facts implements integrate.Machine.
func (l *layout) Facts() integrate.Facts {
	facts := integrate.Facts{Name: filepath.Base(l.file) + " in MuJoCo", Guesses: l.guesses()}
	if l.spec.System.Gazebo != "" {
		facts.Name = filepath.Base(l.file) + " in Gazebo's engine"
	}
	for j, state := range l.position {
		if state != none && l.joint(j).Friction > 0 {
			facts.Friction = append(facts.Friction, state)
		}
	}
	if loose := l.free[len(l.moving):]; len(loose) > 0 {
		facts.Loose = l.robot.JointNames(loose)
	}
	return facts
}

// native reports whether runs use the file itself, and not a tree of bodies that was read from it.
func (l *layout) native() bool {
	return l.robot.File.Format == robot.MJCF && l.spec.System.Gazebo == ""
}

func (l *layout) collides() bool { return l.native() && l.spec.System.Contact != problem.IgnoreContact }

// stated returns the flaws that the problem gives the input of a moving joint. Whoever runs it applies those.
func (l *layout) stated(j int) problem.Actuator {
	if l.input[j] == none {
		return problem.Actuator{}
	}
	return l.spec.Inputs[l.input[j]].Actuator
}

// asked reports whether the problem holds the body's joint, or the one that it mimics.
func (l *layout) asked(body int) bool {
	name := l.robot.Bodies[l.robot.Leader(body)].Joint.Name
	return slices.ContainsFunc(l.spec.System.Hold, func(hold problem.Hold) bool { return hold.Joint == name })
}

// held returns the bodies whose joints the problem holds.
func (l *layout) held() []int {
	joints := append(l.robot.Movable(), l.robot.Welded()...)
	return slices.DeleteFunc(joints, func(body int) bool { return !l.asked(body) })
}

// placeFree frees in runs every joint that the problem does not hold. It leaves out one that moves no mass, and so
// changes nothing, and one that is tied to others in a way that the engine lacks.
func (l *layout) placeFree() error {
	l.free = slices.Clone(l.moving)
	posed := l.robot.At(l.home)
	for _, body := range l.robot.Movable() {
		if !slices.Contains(l.moving, body) && !l.asked(body) && (l.native() || !l.robot.Tied(body)) &&
			posed.MassMatrix([]int{body}).At(0, 0) > robot.Negligible {
			l.free = append(l.free, body)
		}
	}
	return nil
}

// Guesses returns those that a verdict on the problem will list, or else why the problem does not fit the robot.
func (r *Robot) Guesses(spec *problem.Spec) ([]string, error) {
	l, err := newLayout(spec, r, r.File.Path)
	if err != nil {
		return nil, err
	}
	return l.guesses(), nil
}

// guesses returns what is taken on trust about the file, where being wrong would make the policy wrong.
func (l *layout) guesses() []string {
	var driven []int
	doubts := robot.Doubts{}
	for j, body := range l.moving {
		joint := l.joint(j)
		if l.input[j] != none {
			driven = append(driven, body)
			l.doubtInput(doubts, j)
		}
		// Gazebo's engine keeps to a limit of speed, and MuJoCo has none.
		if l.spec.System.Gazebo == "" &&
			!inside(within(&l.spec.States[l.velocity[j]]), r1.Interval{Min: -joint.Speed, Max: joint.Speed}) {
			doubts.Add("the file's speed limit is taken not to bind, since the velocity has no such `limits`, on", joint.Name)
		}
	}
	for _, body := range l.robot.Movable() {
		if !l.asked(body) && !slices.Contains(l.free, body) && l.robot.Tied(body) {
			doubts.Add("runs cannot tie joints together in this engine, so they hold", l.robot.Bodies[body].Joint.Name)
		}
	}
	return slices.Concat(l.robot.Model.Guesses(l.moving, driven, l.held()), doubts.List())
}

func (l *layout) doubtInput(doubts robot.Doubts, j int) {
	joint := l.joint(j)
	const missing = "the policy does not allow for the actuator's %s, which needs `%[1]s: %.4g` on the input of"
	if joint.Delay-l.stated(j).Delay > l.spec.Period/2 {
		doubts.Add(fmt.Sprintf(missing, "delay", joint.Delay), joint.Name)
	}
	if joint.Lag-l.stated(j).Lag > l.spec.Period/2 {
		doubts.Add(fmt.Sprintf(missing, "lag", joint.Lag), joint.Name)
	}
}
