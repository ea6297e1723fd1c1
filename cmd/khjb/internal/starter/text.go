package starter

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/robot"
)

type page struct{ strings.Builder }

func (p *page) linef(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

// commentf wraps a comment. The model's own words stay inside it, whatever characters they hold.
func (p *page) commentf(indent, format string, args ...any) {
	const width = 110
	line := indent + "#"
	for _, word := range strings.FieldsFunc(fmt.Sprintf(format, args...), func(r rune) bool {
		return r == ' ' ||
			!unicode.IsPrint(r)
	}) {
		if len(line)+len(word) >= width && line != indent+"#" {
			p.linef("%s", line)
			line = indent + "#  "
		}
		line += " " + word
	}
	p.linef("%s", line)
}

func (d *draft) text() string {
	p, names := &page{}, d.names()
	p.commentf("", "A first problem for %s. Check the limits and the cost, and then:", filepath.Base(d.Path))
	p.linef("#   khjb learn problem.yaml -o policy.khjb")
	for _, note := range slices.Concat(d.robot.Notes, d.warnings) {
		p.commentf("", "- %s.", note)
	}
	d.writeEquilibria(p)
	d.writeStates(p, names)
	d.writeInputs(p, names)
	d.writeCost(p, names)
	p.linef("\n# Seconds between commands. Guess: a twentieth of the time of a fall, or less. Use your control loop's.")
	p.linef("period: %s", digits(d.period, 12))
	d.writeSystem(p)
	d.writeStarts(p)
	return p.String()
}

func (d *draft) writeEquilibria(p *page) {
	const shown = 16
	p.linef("\n# Equilibria, the highest first:")
	for _, e := range d.equilibria[:min(shown, len(d.equilibria))] {
		var places []string
		for j, joint := range d.joints {
			if joint.level {
				places = append(places, joint.Name+" anywhere")
			} else {
				places = append(places, joint.Name+" = "+position(e.position[j]))
			}
		}
		kind := "unstable, partly up"
		switch {
		case e.falls+e.rests == 0:
			kind = "neutral, as gravity does not act on it"
		case e.falls == 0:
			kind = "stable, hanging down"
		case e.rests == 0:
			kind = "unstable, upright"
		}
		p.commentf("", "- %s: %s", strings.Join(places, ", "), kind)
	}
	if len(d.equilibria) == 0 {
		p.linef("# - none")
	}
	p.commentf("", "%s", d.goalSource)
}

func (d *draft) writeStates(p *page, names []jointNames) {
	p.linef("\n# The policy is learned inside these ranges. Guess: the velocities cover a fall from the top.")
	p.linef("states:")
	rubs := slices.ContainsFunc(d.joints, func(j joint) bool { return j.Friction > 0 })
	for j, joint := range d.joints {
		extent := "range: " + interval(joint.span)
		switch {
		case joint.wheel:
			p.commentf("  ", "%s is a balanced wheel, so its position does not matter.", joint.Name)
		case joint.periodic:
			extent = "periodic: true"
		case joint.narrowed:
			p.commentf("  ", "Narrowed, to stay clear of contact.")
			extent += ", limits: " + interval(joint.span)
		case joint.Stops != robot.Unlimited:
			p.commentf("  ", "The policy stays inside the joint's limits wherever it can.")
			extent += ", limits: " + interval(joint.Stops)
		default:
			p.commentf("  ", "Guess: room enough to swing in.")
		}
		if rubs && joint.level && !joint.wheel {
			p.commentf("  ", "Guess: dry friction stops it short of the goal, and this near will do.")
			extent += ", tolerance: " + weight(stickingShare*(joint.span.Max-joint.span.Min))
		}
		if !joint.wheel {
			p.linef("  - {name: %s, joint: %s, of: position, %s}", names[j].position, scalar(joint.Name), extent)
		}
		extent = "range: " + interval(r1.Interval{Min: -joint.speed, Max: joint.speed})
		if joint.governed {
			p.commentf("  ", "The model limits this speed.")
			extent += ", limits: " + interval(r1.Interval{Min: -joint.Speed, Max: joint.Speed})
		} else if joint.Speed < joint.speed {
			p.commentf("  ", "The model allows a speed of %s. To keep to that, add limits: [-%[1]s, %[1]s].", number(joint.Speed))
		}
		p.linef("  - {name: %s, joint: %s, of: velocity, %s}", names[j].velocity, scalar(joint.Name), extent)
	}
}

func (d *draft) writeInputs(p *page, names []jointNames) {
	p.linef("\n# Efforts at the joints, in N·m or N. Each costs weight·effort² a second. Guess: the weights.")
	p.linef("inputs:")
	for j, joint := range d.joints {
		if !joint.driven {
			continue
		}
		p.commentf("  ", "%s", joint.motor)
		if joint.limits != joint.Effort {
			p.commentf("  ", "Guess: the model gives no effort limit. PUT YOUR MOTOR'S HERE.")
		}
		flaws := ""
		if joint.Delay > 0 {
			flaws = ", delay: " + number(joint.Delay)
		}
		if joint.Lag > 0 {
			flaws += ", lag: " + number(joint.Lag)
		}
		usual := min(joint.effort, weakMotor*max(-joint.limits.Min, joint.limits.Max))
		p.linef("  - {name: %s, joint: %s, limits: %s, weight: %s%s}", names[j].effort, scalar(joint.Name), interval(joint.limits), weight(effortCost/(usual*usual)), flaws)
	}
}

func (d *draft) writeCost(p *page, names []jointNames) {
	var places, speeds []string
	swings := slices.ContainsFunc(d.joints, func(j joint) bool { return !j.level })
	for j, joint := range d.joints {
		offset := names[j].position
		if goal := position(joint.goal); goal[0] == '-' {
			offset += " + " + goal[1:]
		} else if goal != "0" {
			offset += " - " + goal
		}
		square, speed := float64(angleCost)/2, float64(swingCost)
		if joint.level && swings {
			square, speed = placeCost, travelCost
		}
		switch {
		case joint.wheel:
		case joint.periodic:
			places = append(places, fmt.Sprintf("%s*(1 - cos(%s))", weight(2*square), offset))
		case offset == names[j].position:
			places = append(places, fmt.Sprintf("%s*%s^2", weight(square/(joint.unit*joint.unit)), offset))
		default:
			places = append(places, fmt.Sprintf("%s*(%s)^2", weight(square/(joint.unit*joint.unit)), offset))
		}
		speeds = append(speeds, fmt.Sprintf("%s*%s^2", weight(speed/(joint.brisk*joint.brisk)), names[j].velocity))
	}
	p.linef("\n# The cost of a second in a state. The goal is wherever it is least. Guess: its weights.")
	p.linef("cost: %s", strings.Join(append(places, speeds...), " + "))
}

func (d *draft) writeSystem(p *page) {
	p.linef("\nsystem:\n  %s: %s", cmp.Or(d.Engine, "mujoco"), scalar(d.Path))
	if len(d.Args) > 0 {
		p.linef("  args:")
	}
	for _, arg := range d.Args {
		p.linef("    - %s", scalar(arg))
	}
	if len(d.held) > 0 {
		p.linef("  # These joints are rigid here, so the robot must hold them at the same positions.\n  hold:")
	}
	for _, body := range d.held {
		p.linef("    - {joint: %s, at: %s}", scalar(d.robot.Bodies[body].Joint.Name), position(d.home[body]))
	}
}

func (d *draft) writeStarts(p *page) {
	if d.nearby == 0 {
		return
	}
	p.linef("\n# Guess: the robot cannot rise after a fall, so the policy is tried from near the goal.\nrun:\n  starts:")
	for _, side := range []float64{-d.nearby, d.nearby} {
		var start []string
		for _, joint := range d.joints {
			if !joint.wheel {
				start = append(start, digits(robot.Clip(joint.goal+side*joint.unit, joint.span), 4))
			}
			start = append(start, "0")
		}
		p.linef("    - [%s]", strings.Join(start, ", "))
	}
}
