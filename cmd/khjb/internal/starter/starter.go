// Package starter writes a first problem file for a robot model.
package starter

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/expression"
)

// Options are what the user may choose. Their zero values are chosen from the model.
type Options struct {
	Path   string   // to the model, as the problem is to name it
	Args   []string // xacro's
	Engine string   // mujoco or gazebo
	Joints []string // those that move
	Goal   []string // positions, each NAME=VALUE, or else one VALUE for each joint that moves
}

const (
	// defaultJoints makes four states, the most that the default budget solves well.
	defaultJoints = 2
	maxJoints     = 4
)

// A draft is a problem on its way to being written.
type draft struct {
	Options
	robot  *systems.Robot
	home   []float64 // the position of every joint; for those that move, the goal
	moving []int
	joints []joint // for each of moving

	landscape  *landscape
	equilibria []equilibrium
	goalSource string
	period     float64
	warnings   []string
}

// Write returns the text of a problem file, and what the user should hear about it besides.
func Write(r *systems.Robot, options Options) (text string, warnings []string, err error) {
	d := &draft{Options: options, robot: r, home: r.Home()}
	for _, step := range []func() error{d.chooseJoints, d.chooseGoal, d.chooseMotors, d.chooseScales, d.avoidContact} {
		if err := step(); err != nil {
			return "", nil, err
		}
	}
	return d.text(), slices.Concat(r.Notes, d.warnings), nil
}

func (d *draft) warnf(format string, args ...any) {
	d.warnings = append(d.warnings, fmt.Sprintf(format, args...))
}

func (d *draft) chooseJoints() error {
	for _, name := range d.Joints {
		body, err := d.robot.Find(strings.TrimSpace(name), "the model")
		if err != nil {
			return fmt.Errorf("--joints: %w", err)
		}
		if !slices.Contains(d.moving, body) {
			d.moving = append(d.moving, body)
		}
	}
	if len(d.moving) > maxJoints {
		return fmt.Errorf("--joints names %d joints, and the limit is %d: the work grows exponentially with each", len(d.moving), maxJoints)
	}
	if len(d.Joints) == 0 {
		d.moving = d.guessJoints()
	}
	if err := d.robot.Follow(d.home, d.moving); err != nil {
		return err
	}
	for _, body := range d.moving {
		d.joints = append(d.joints, joint{Joint: &d.robot.Bodies[body].Joint})
	}
	d.landscape = &landscape{d.robot.Model, d.home, d.moving}
	for _, q := range d.landscape.samples(4) {
		if err := d.landscape.at(q).CheckInertia(d.moving); err != nil {
			return err
		}
	}
	return nil
}

// guessJoints takes all of a small robot. Of a larger one it takes the first joint with a motor,
// and the nearest after it that has none, or else the next.
func (d *draft) guessJoints() []int {
	all := d.robot.Movable()
	free := slices.DeleteFunc(slices.Clone(all), d.robot.Tied)
	// A joint that carries a loop is free of it, but holding the loop is the user's decision when little else is left.
	if len(all) <= defaultJoints || len(free) < defaultJoints {
		return all
	}
	driven := func(body int) bool { return d.robot.Bodies[body].Joint.DrivenBy != "" }
	first := free[max(0, slices.IndexFunc(free, driven))]
	others := slices.DeleteFunc(free, func(body int) bool { return body == first })
	second := others[max(0, slices.IndexFunc(others, func(body int) bool {
		return !driven(body) && (d.robot.Carries(first, body) || d.robot.Carries(body, first))
	}))]
	chosen := []int{min(first, second), max(first, second)}
	d.warnf("Guess: of the %d joints, only %s move, since each one multiplies the work; --joints chooses others", len(all), strings.Join(d.robot.JointNames(chosen), " and "))
	return chosen
}

// chooseGoal takes the positions that the user gave, and the highest equilibrium for the rest.
func (d *draft) chooseGoal() error {
	given, err := d.readGoal()
	if err != nil {
		return err
	}
	for body, position := range given {
		if !slices.Contains(d.moving, body) {
			d.home[body] = position
		}
	}
	if err := d.robot.Follow(d.home, d.moving); err != nil {
		return err
	}
	d.landscape.classify(d.joints)
	d.equilibria = d.landscape.equilibria(d.joints)
	d.goalSource = "Guess: the goal is where the model is drawn, as it has no equilibrium inside its limits. --goal sets another."
	goal := d.landscape.position()
	if len(d.equilibria) > 0 {
		goal = slices.Clone(d.equilibria[0].position)
		d.goalSource = "Guess: the goal is the first of these. --goal sets another."
	}
	for j, body := range d.moving {
		if position, ok := given[body]; ok {
			goal[j], d.goalSource = position, "The goal is the one that was asked for."
		}
	}
	// 3.14 means π, and a joint with no motor can rest only at the equilibrium itself.
	for _, e := range d.equilibria {
		if near := d.landscape.nearest(d.joints, e.position, goal); distance(near, goal) < 0.005 {
			goal = near
		}
	}
	for j, body := range d.moving {
		d.home[body], d.joints[j].goal = goal[j], goal[j]
	}
	return nil
}

func (d *draft) readGoal() (map[int]float64, error) {
	given := map[int]float64{}
	for i, entry := range d.Goal {
		name, value, named := strings.Cut(entry, "=")
		if !named && len(d.Goal) != len(d.moving) {
			return nil, fmt.Errorf("--goal has %d positions for the %d joints that move (%s): give one for each, or write JOINT=POSITION",
				len(d.Goal), len(d.moving), d.robot.List(d.moving))
		} else if !named {
			name, value = d.joints[i].Name, entry
		}
		body, err := d.robot.Find(strings.TrimSpace(name), "the model")
		if err != nil {
			return nil, fmt.Errorf("--goal: %w", err)
		}
		position, err := expression.Number(value)
		joint := &d.robot.Bodies[body].Joint
		switch _, twice := given[body]; {
		case err != nil || !(math.Abs(position) < 1e6):
			return nil, fmt.Errorf("--goal: %q is not a position; write it like 0.5 or pi/2, in radians or metres", value)
		case twice:
			return nil, fmt.Errorf("--goal gives joint %q twice", joint.Name)
		case position < joint.Stops.Min || position > joint.Stops.Max:
			return nil, fmt.Errorf("--goal: joint %q cannot be at %g: its limits are [%.6g, %.6g], in radians or metres", joint.Name, position, joint.Stops.Min, joint.Stops.Max)
		case joint.Kind == robot.Revolute && math.Abs(position) > 2*math.Pi+0.01:
			return nil, fmt.Errorf("--goal: %g is more than a turn of joint %q; angles are in radians", position, joint.Name)
		}
		given[body] = position
	}
	return given, nil
}

// chooseMotors believes the file, and guesses only if it names no motor on any joint that moves.
func (d *draft) chooseMotors() error {
	rules := []struct {
		driven func(j int) bool
		guess  string
	}{
		{func(j int) bool { return d.joints[j].DrivenBy != "" }, ""},
		{func(j int) bool {
			return d.joints[j].Kind == robot.Prismatic && d.joints[j].level && d.carriesOthers(j)
		}, "it is a cart"},
		{func(j int) bool { return d.joints[j].Effort != robot.Unlimited }, "it has an effort limit"},
		{func(int) bool { return true }, "every joint is taken to have one"},
	}
	for _, rule := range rules {
		for j := range d.joints {
			if rule.driven(j) {
				d.joints[j].driven, d.joints[j].motorGuess = true, rule.guess
			}
		}
		if slices.ContainsFunc(d.joints, func(j joint) bool { return j.driven }) {
			break
		}
	}
	return nil
}

func (d *draft) carriesOthers(j int) bool {
	return slices.ContainsFunc(d.moving, func(body int) bool {
		return body != d.moving[j] &&
			d.robot.Carries(d.moving[j], body)
	})
}
