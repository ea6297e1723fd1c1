package starter

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/spec/expression"
)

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
	for j, body := range d.moving {
		d.home[body] = d.joints[j].clearOfStops(d.home[body])
	}
	d.landscape.classify(d.joints)
	d.equilibria = d.landscape.equilibria(d.joints, func(int) bool { return false })
	if len(d.equilibria) > 0 {
		d.goalSource = "Guess: the goal is the first of these. --goal sets another."
		d.aimAtHighest(d.equilibria)
	} else {
		d.goalSource = "Guess: the motors hold the goal, as there is no equilibrium inside the limits. --goal sets another."
		d.aimAtHighest(d.landscape.equilibria(d.joints, func(j int) bool {
			return d.joints[j].driven && d.joints[j].Kind == robot.Prismatic
		}))
	}
	asked := func(j int) bool {
		_, ok := given[d.moving[j]]
		return ok
	}
	for j, body := range d.moving {
		if asked(j) {
			d.home[body], d.goalSource = given[body], "The goal is the one that was asked for."
		}
	}
	d.roundToEquilibrium()
	if d.unbalanced() >= 0 {
		d.aimAtHighest(d.landscape.equilibria(d.joints, func(j int) bool { return d.joints[j].driven || asked(j) }))
	}
	for j, body := range d.moving {
		d.joints[j].goal = d.home[body]
	}
	if len(given) == 0 && len(d.equilibria) > 0 && d.equilibria[0].falls == 0 && d.equilibria[0].rests > 0 {
		d.guessf("the goal is where the robot comes to rest by itself, as it has no other equilibrium inside its limits; --goal sets another")
	}
	return nil
}

func (d *draft) aimAt(goal []float64) {
	for j, body := range d.moving {
		d.home[body] = goal[j]
	}
}

func (d *draft) aimAtHighest(equilibria []equilibrium) {
	if len(equilibria) > 0 {
		d.aimAt(equilibria[0].position)
	}
}

// roundToEquilibrium reads 3.14 as π: a joint with no motor can rest only at the equilibrium itself.
func (d *draft) roundToEquilibrium() {
	goal := d.landscape.position()
	for _, e := range d.equilibria {
		if near := d.landscape.nearest(d.joints, e.position, goal); distance(near, goal) < goalRounding {
			d.aimAt(near)
		}
	}
}

// unbalanced returns a joint that has no motor and would need one at the goal, or −1.
func (d *draft) unbalanced() int {
	posed := d.robot.At(d.home)
	for j, joint := range d.joints {
		if !joint.driven && !joint.level && math.Abs(posed.Load(d.moving[j])) > levelLoad*joint.load {
			return j
		}
	}
	return -1
}

func (d *draft) checkGoal() {
	posed := d.robot.At(d.home)
	if j := d.unbalanced(); j >= 0 {
		d.warnf("the goal cannot be held: %s has no motor, and would need an effort of %.3g there", d.joints[j].Name, posed.Load(d.moving[j]))
	}
	for j, joint := range d.joints {
		if load := posed.Load(d.moving[j]); joint.driven && !joint.level && robot.Clip(load, joint.limits) != load {
			d.warnf("the goal cannot be held: %s would need an effort of %.3g there, which is past its limits", joint.Name, load)
		}
		if joint.Sprung {
			d.guessf("the goal and the ranges are chosen without the tendon or the nonlinear spring on %s, which learning includes", joint.Name)
		}
	}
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
