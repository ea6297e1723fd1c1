package starter

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/khjb/khjb/internal/sim/robot"
)

// chooseJoints sets the joints that move, those that are held, and those that are driven.
func (d *draft) chooseJoints() (err error) {
	if d.moving, err = d.find("--joints", d.Joints); err != nil {
		return err
	}
	driven, err := d.find("--driven", d.Driven)
	if err != nil {
		return err
	}
	if len(d.moving) > maxJoints {
		return fmt.Errorf("--joints names %d joints, and the limit is %d: the work grows exponentially with each", len(d.moving), maxJoints)
	}
	if len(d.Joints) == 0 {
		if d.moving, err = d.guessJoints(driven); err != nil {
			return err
		}
	}
	d.held = slices.DeleteFunc(d.robot.Movable(), func(body int) bool {
		return slices.Contains(d.moving, body) || d.robot.Bodies[body].Joint.Mimic != nil
	})
	if len(d.Joints) > 0 {
		d.held = append(d.held, d.robot.Welded()...)
	}
	if err := cmp.Or(d.robot.Follow(d.home, d.moving), d.robot.CheckSupport(d.moving, d.held)); err != nil {
		return err
	}
	for _, body := range d.moving {
		joint := joint{Joint: &d.robot.Bodies[body].Joint}
		if d.locked(body) {
			return fmt.Errorf("joint %q is locked, since both of its limits are %g: part them, or leave it out with --joints", joint.Name, joint.Stops.Min)
		}
		d.joints = append(d.joints, joint)
	}
	d.landscape = &landscape{d.robot.Model, d.home, d.moving}
	for _, q := range d.landscape.samples(4) {
		if err := d.landscape.at(q).CheckInertia(d.moving); err != nil {
			return d.robot.File.Explain(err)
		}
	}
	return d.chooseMotors(driven)
}

func (d *draft) find(flag string, names []string) (bodies []int, err error) {
	for _, name := range names {
		body, err := d.robot.Find(strings.TrimSpace(name), "the model")
		if err != nil {
			return nil, fmt.Errorf("%s: %w", flag, err)
		}
		if !slices.Contains(bodies, body) {
			bodies = append(bodies, body)
		}
	}
	return bodies, nil
}

func (d *draft) locked(body int) bool {
	stops := d.robot.Bodies[body].Joint.Stops
	return stops.Min == stops.Max
}

// guessJoints takes all of a small robot. It holds only what a motor can hold, such as a gripper's tied fingers,
// or the later joints of a long arm.
func (d *draft) guessJoints(driven []int) ([]int, error) {
	all := slices.DeleteFunc(d.robot.Movable(), d.locked)
	if len(all) == 0 {
		return d.robot.Movable(), nil
	}
	if len(driven) == 0 {
		driven, _ = d.robot.GuessMotors(all)
	}
	powered := func(body int) bool { return d.robot.Powered(body, driven) }
	chosen := slices.DeleteFunc(slices.Clone(all), func(body int) bool { return d.robot.Tied(body) && powered(body) })
	if len(chosen) < 2 { // Holding most of the robot is the user's decision.
		chosen = all
	}
	if len(chosen) > maxJoints {
		var err error
		if chosen, err = d.choosePart(chosen, powered); err != nil {
			return nil, err
		}
	}
	if len(chosen) < len(all) {
		d.guessf("of the %d joints, only %s move, and their motors must hold the others; --joints chooses which", len(all), d.listMoving(chosen))
	}
	return chosen, nil
}

func (d *draft) listMoving(bodies []int) string {
	last := len(bodies) - 1
	if last == 0 {
		return d.robot.List(bodies)
	}
	return d.robot.List(bodies[:last]) + " and " + d.robot.List(bodies[last:])
}

// choosePart takes every joint that has no motor, and the motor nearest above the first of them.
// Of a robot whose joints all have motors, it takes the first two.
func (d *draft) choosePart(all []int, powered func(body int) bool) ([]int, error) {
	motors := slices.DeleteFunc(slices.Clone(all), func(body int) bool { return !powered(body) })
	passive := slices.DeleteFunc(slices.Clone(all), powered)
	if len(passive) == 0 {
		return motors[:2], nil
	} else if len(passive) >= maxJoints {
		return nil, fmt.Errorf("%d of its joints have no motor (%s), and a problem from `khjb init` moves at most %d joints: "+
			"name those that move with --joints, if the robot has the rest locked, or else the motors with --driven", len(passive), d.robot.List(passive), maxJoints)
	}
	motor := d.robot.Carrier(passive[0], motors)
	if motor == robot.World {
		motor = motors[max(0, slices.IndexFunc(motors, func(body int) bool { return d.robot.Touches(body, passive) }))]
	}
	return slices.Sorted(slices.Values(append(passive, motor))), nil
}

// chooseMotors believes the user, then the file, and guesses only if neither names a motor.
func (d *draft) chooseMotors(driven []int) error {
	for _, body := range driven {
		if len(d.Joints) > 0 && !slices.Contains(d.moving, body) {
			return fmt.Errorf("--driven: joint %q is held, since only %s move: add it to --joints, or leave it out", d.robot.Bodies[body].Joint.Name, d.listMoving(d.moving))
		}
	}
	why := ""
	if len(driven) == 0 {
		driven, why = d.robot.GuessMotors(d.moving)
	}
	if len(driven) == 0 {
		return fmt.Errorf("the file gives no motor to %s: add a joint that has one to --joints, or, if the robot has a motor that the file lacks, name its joint with --driven", d.robot.List(d.moving))
	}
	for j, body := range d.moving {
		joint := &d.joints[j]
		joint.driven = slices.Contains(driven, body)
		switch {
		case len(d.Driven) > 0:
			joint.motor = joint.Name + " is driven, as was asked."
		case why != "":
			joint.motor = "Guess: " + robot.MotorGuess + why + "."
		default:
			joint.motor = joint.Name + " is driven by " + joint.DrivenBy + "."
		}
		if joint.driven && joint.Effort.Min >= joint.Effort.Max {
			return fmt.Errorf("the motor of joint %q can give no effort but %g: check its limits and its gear, or leave it out with --driven", joint.Name, joint.Effort.Min)
		}
	}
	return nil
}

func (d *draft) carriesOthers(j int) bool {
	return slices.ContainsFunc(d.moving, func(body int) bool {
		return body != d.moving[j] && d.robot.Carries(d.moving[j], body)
	})
}
