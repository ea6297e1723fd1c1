package systems

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A layout says which of a robot's joints each of a problem's states and inputs belongs to.
type layout struct {
	spec  *problem.Spec
	robot *Robot
	file  string // as the problem names it

	home   []float64 // the position of every joint, which those that are held keep
	moving []int     // the bodies whose joints are states
	free   []int     // those, and then the others that move in runs

	// For each moving joint, the index of its state or input, or none.
	position, velocity, input []int
}

const none = -1

func newLayout(spec *problem.Spec, r *Robot, file string) (*layout, error) {
	l := &layout{spec: spec, robot: r, file: file, home: r.Home()}
	for _, step := range []func() error{l.placeStates, l.placeInputs, l.placeHeld, l.placeFree} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func (l *layout) joint(i int) *robot.Joint { return &l.robot.Bodies[l.moving[i]].Joint }

func (l *layout) find(key, joint string) (int, error) {
	if joint == "" {
		return 0, l.spec.Errorf(key, "needs a joint, to meet the model (%s has %s)", l.file, l.robot.List(l.robot.Movable()))
	}
	body, err := l.robot.Find(joint, l.file)
	if err != nil {
		return 0, l.spec.Errorf(key, "%w", err)
	}
	return body, nil
}

func stateKey(i int) string { return fmt.Sprintf("states[%d]", i) }

func (l *layout) placeStates() error {
	for i, state := range l.spec.States {
		body, err := l.find(stateKey(i), state.Joint)
		if err != nil {
			return err
		}
		if !slices.Contains(l.moving, body) {
			l.moving = append(l.moving, body)
			l.position, l.velocity, l.input = append(l.position, none), append(l.velocity, none), append(l.input, none)
		}
		j := slices.Index(l.moving, body)
		if state.Periodic && l.joint(j).Kind == robot.Prismatic {
			return l.spec.Errorf(stateKey(i), "joint %q slides, so it is not periodic; give it a range", state.Joint)
		}
		if state.Of == problem.Position {
			l.position[j] = i
		} else {
			l.velocity[j] = i
		}
	}
	if j := slices.Index(l.velocity, none); j >= 0 {
		return l.spec.Errorf(stateKey(l.position[j]), "the velocity of joint %q must be a state too; add one with `of: velocity`", l.joint(j).Name)
	}
	return nil
}

func (l *layout) placeInputs() error {
	for i, input := range l.spec.Inputs {
		key := fmt.Sprintf("inputs[%d]", i)
		body, err := l.find(key, input.Joint)
		if err != nil {
			return err
		}
		j := slices.Index(l.moving, body)
		if j < 0 {
			return l.spec.Errorf(key, "joint %q is not among the states, so it is held and cannot be driven; add its position and velocity", input.Joint)
		}
		l.input[j] = i
	}
	return nil
}

func (l *layout) placeHeld() error {
	for i, hold := range l.spec.System.Hold {
		key := fmt.Sprintf("system.hold[%d]", i)
		if slices.Contains(l.robot.JointNames(l.robot.Welded()), hold.Joint) {
			if hold.At != 0 {
				return l.spec.Errorf(key, "joint %q has several positions, so it can be held only where the file draws it: write `at: 0`", hold.Joint)
			}
			continue
		}
		body, err := l.find(key, hold.Joint)
		if err != nil {
			return err
		}
		switch joint := &l.robot.Bodies[body].Joint; {
		case joint.Mimic != nil:
			return l.spec.Errorf(key, "joint %q is a mimic of %q; hold that one instead", joint.Name, joint.Mimic.Leader)
		case hold.At < joint.Stops.Min-limitRounding || hold.At > joint.Stops.Max+limitRounding:
			return l.spec.Errorf(key, "joint %q cannot be at %g: its limits are [%.6g, %.6g], in radians or metres", joint.Name, hold.At, joint.Stops.Min, joint.Stops.Max)
		}
		l.home[body] = hold.At
	}
	if err := cmp.Or(l.robot.Follow(l.home, l.moving), l.robot.CheckSupport(l.moving, l.held())); err != nil {
		return l.errorf("%w", err)
	}
	return nil
}

// errorf returns an error about the model file.
func (l *layout) errorf(format string, args ...any) error {
	return modelError(l.spec, l.file, fmt.Errorf(format, args...))
}

func modelError(spec *problem.Spec, file string, err error) error {
	key := "system.mujoco"
	if spec.System.Gazebo != "" {
		key = "system.gazebo"
	}
	return spec.Errorf(key, "%s: %w", file, err)
}

// split takes a state apart by joint. A joint whose position is no state is at home.
func (l *layout) split(position, velocity, x []float64) {
	for j, body := range l.moving {
		position[j], velocity[j] = l.home[body], x[l.velocity[j]]
		if l.position[j] != none {
			position[j] = x[l.position[j]]
		}
	}
}

// join is the reverse of split.
func (l *layout) join(x, position, velocity []float64) {
	for j := range l.moving {
		x[l.velocity[j]] = velocity[j]
		if l.position[j] != none {
			x[l.position[j]] = position[j]
		}
	}
}
