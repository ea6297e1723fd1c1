// Package starter writes a first problem file for a robot model.
package starter

import (
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Options are what the user may choose. Their zero values are chosen from the model.
type Options struct {
	Path   string   // to the model, as the problem is to name it
	Args   []string // xacro's
	Engine string   // mujoco or gazebo
	Joints []string // those that move
	Driven []string // those that have a motor
	Goal   []string // positions, each NAME=VALUE, or else one VALUE for each joint that moves
}

// A draft is a problem on its way to being written.
type draft struct {
	Options
	robot        *systems.Robot
	home         []float64 // the position of every joint; for those that move, the goal
	moving, held []int
	joints       []joint // for each of moving

	landscape  *landscape
	equilibria []equilibrium
	goalSource string
	period     float64
	nearby     float64 // how far from the goal runs start, in units; 0 if they start anywhere
	warnings   []string
}

// Write returns the text of a problem file, and what the user should hear about it besides.
func Write(r *systems.Robot, options Options) (text string, warnings []string, err error) {
	d := &draft{Options: options, robot: r, home: r.Home()}
	for _, step := range []func() error{
		d.chooseJoints, d.chooseGoal, d.chooseScales, d.avoidContact, d.chooseStarts,
		d.addGuesses, d.warnOfEnforcedLimits,
	} {
		if err := step(); err != nil {
			return "", nil, err
		}
	}
	return d.text(), slices.Concat(r.Notes, d.warnings), nil
}

func (d *draft) warnf(format string, args ...any) {
	d.warnings = append(d.warnings, fmt.Sprintf(format, args...))
}

func (d *draft) guessf(format string, args ...any) { d.warnf("Guess: "+format, args...) }

// addGuesses reads the problem back, and warns of each guess that its verdict will list.
func (d *draft) addGuesses() error {
	spec, err := problem.Parse([]byte(d.text()), "the problem for it")
	if err != nil {
		return err
	}
	guesses, err := d.robot.Guesses(spec)
	for _, guess := range guesses {
		if len(d.Driven) == 0 || !strings.HasPrefix(guess, robot.MotorGuess) {
			d.guessf("%s", guess)
		}
	}
	return err
}

// warnOfEnforcedLimits leaves out the joints that get no effort: ros2_control limits only commands.
func (d *draft) warnOfEnforcedLimits() error {
	for _, joint := range d.joints {
		for _, limit := range joint.Enforced {
			if joint.driven {
				d.warnf("joint %q has %s, which khjb reads as none, but from Kilted on ros2_control enforces it, and %s: "+
					"%s, or set the controller manager's enforce_command_limits to false", joint.Name, limit.What, limit.Effect, limit.Fix)
			}
		}
	}
	return nil
}
