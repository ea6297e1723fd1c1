package starter

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A joint is one that moves, with all that is chosen for it.
type joint struct {
	*robot.Joint
	periodic bool
	level    bool    // Neither gravity nor a spring acts on it.
	wheel    bool    // Nothing depends on its position, which is therefore no state.
	load     float64 // the greatest effort that they exert on it
	goal     float64

	driven bool
	motor  string // a sentence on why it is driven

	unit     float64     // a natural distance: a radian, or the length of the pendulum that it carries
	effort   float64     // a natural effort: one that moves it by unit in the time of a fall
	span     r1.Interval // of its position
	narrowed bool        // to keep clear of contact
	speed    float64
	brisk    float64     // the speed that costs swingCost or travelCost
	governed bool        // It keeps to the file's limit of speed.
	limits   r1.Interval // of its effort
}

// tidy brings an angle into (−π, π], and rounds what is all but a whole number of quarter turns.
func (j *joint) tidy(position float64) float64 {
	if j.Kind == robot.Prismatic {
		return math.Round(position*1e6) / 1e6
	}
	if quarters := math.Round(position / (math.Pi / 2)); math.Abs(position-quarters*math.Pi/2) < 1e-4 {
		position = quarters * math.Pi / 2
	}
	if j.periodic {
		position -= 2 * math.Pi * math.Ceil(position/(2*math.Pi)-0.5-1e-9)
	}
	return position
}

// clearOfStops moves a position in the outer quarter of the joint's travel, on either side, to its middle.
func (j *joint) clearOfStops(position float64) float64 {
	middle, width := (j.Stops.Min+j.Stops.Max)/2, j.Stops.Max-j.Stops.Min
	if !math.IsInf(width, 0) && math.Abs(position-middle) > width/4 {
		return middle
	}
	return position
}

// strength returns the effort that the joint's motor can give both ways.
func (j *joint) strength() float64 { return min(-j.limits.Min, j.limits.Max) }

// A survey is what the scales are worked out from.
type survey struct {
	drop      float64   // in potential energy, from the highest position to the lowest
	rate      float64   // of a fall or a swing, in rad/s
	inertia   []float64 // that each joint feels at the goal with the others held
	lightness []float64 // the greatest acceleration of each joint under a unit effort, with the others free
}

func (d *draft) survey() survey {
	n := len(d.joints)
	s := survey{inertia: make([]float64, n), lightness: make([]float64, n)}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, q := range d.landscape.samples(surveySamples) {
		posed := d.landscape.at(q)
		lowest, highest = min(lowest, posed.Potential()), max(highest, posed.Potential())
		var inverse mat.Dense
		_ = inverse.Inverse(posed.MassMatrix(d.moving)) // It was checked; a poor condition number does no harm here.
		for j := range n {
			s.lightness[j] = max(s.lightness[j], inverse.At(j, j))
		}
	}
	s.drop = highest - lowest
	mass := d.robot.At(d.home).MassMatrix(d.moving)
	for j, joint := range d.joints {
		s.inertia[j] = mass.At(j, j)
		if !joint.level {
			s.rate = max(s.rate, math.Sqrt(joint.load/s.inertia[j]))
		}
	}
	s.rate = cmp.Or(s.rate, defaultRate)
	return s
}

// chooseScales sizes the ranges, the efforts and the period by the robot's own fall.
func (d *draft) chooseScales() error {
	s := d.survey()
	var torque float64
	swinging := 0
	for j, joint := range d.joints {
		if joint.Kind == robot.Revolute {
			torque = max(torque, cmp.Or(joint.loadIfAny(), s.inertia[j]*s.rate*s.rate))
			if !joint.level {
				swinging++
			}
		}
	}
	margin := loneSwing
	if swinging > 1 {
		margin = sharedSwing
	}
	for j := range d.joints {
		joint := &d.joints[j]
		joint.unit, joint.effort = 1, torque
		if joint.Kind == robot.Prismatic {
			joint.unit = min(gravity/(s.rate*s.rate), (joint.Stops.Max-joint.Stops.Min)/4)
			joint.effort = max(joint.load, s.inertia[j]*s.rate*s.rate*joint.unit)
		}
		if joint.periodic {
			joint.span = r1.Interval{Min: joint.goal - math.Pi, Max: joint.goal + math.Pi}
		} else {
			reach := rounded(travel * joint.unit)
			if joint.Kind == robot.Revolute && !joint.level && joint.Stiffness == 0 {
				reach = 2 * math.Pi // It must swing to either side of hanging.
			}
			joint.span = robot.Overlap(joint.Stops, r1.Interval{Min: joint.goal - reach, Max: joint.goal + reach})
		}
		joint.limits = joint.Effort
		if math.IsInf(joint.limits.Min, 0) {
			joint.limits.Min = -rounded(joint.effort)
		}
		if math.IsInf(joint.limits.Max, 0) {
			joint.limits.Max = rounded(joint.effort)
		}
		joint.speed = max(margin*math.Sqrt(2*s.drop*s.lightness[j]), travelSpeed*s.rate*joint.unit)
		joint.wheel = d.isWheel(j)
		if joint.wheel { // It must store the momentum of half a swing.
			joint.speed = max(joint.speed, 2*min(joint.limits.Max, joint.effort)*s.lightness[j]/s.rate)
		}
		joint.speed = rounded(joint.speed)
	}
	d.keepToSpeedLimits()
	for j := range d.joints {
		joint := &d.joints[j]
		joint.brisk = joint.speed
		if len(d.joints) > 2 && !joint.level {
			joint.brisk = min(joint.speed, briskSwing*s.rate*joint.unit)
		}
	}
	d.choosePeriod(s.rate)
	d.checkGoal()
	return nil
}

// choosePeriod takes a usual period that is short against a fall, and is a whole number of the file's own steps.
func (d *draft) choosePeriod(rate float64) {
	d.period = periods[len(periods)-1]
	if i := slices.IndexFunc(periods, func(period float64) bool { return period*rate <= periodMax }); i >= 0 {
		d.period = periods[i]
	}
	step := d.robot.Step
	if step > 0 {
		d.period = step * max(1, math.Floor(d.period/step+1e-6))
	}
	for _, joint := range d.joints {
		if joint.driven {
			d.period *= max(1, math.Ceil(joint.Delay/d.period/problem.MaxDelayPeriods))
		}
	}
}

// chooseStarts keeps runs near the goal of a robot that falls onto a stop, or a contact, and cannot rise from there.
func (d *draft) chooseStarts() error {
	hangs := slices.ContainsFunc(d.equilibria, func(e equilibrium) bool {
		for j, joint := range d.joints {
			if !joint.periodic && robot.Clip(e.position[j], joint.span) != e.position[j] {
				return false
			}
		}
		return e.falls == 0
	})
	stuck := slices.IndexFunc(d.joints, func(j joint) bool {
		return !j.level && !j.periodic && j.Kind == robot.Revolute && (!j.driven || j.strength()-j.Friction < j.load)
	})
	if hangs || stuck < 0 {
		return nil
	}
	var strength, swinging float64
	for _, joint := range d.joints {
		if joint.driven {
			strength = max(strength, joint.strength()/joint.effort)
		}
		if !joint.level {
			swinging++
		}
	}
	// A motor holds a lean of about its strength, in radians. Each further pole makes that much harder.
	d.nearby = min(nearStart, max(strength, nearStart)/2) / (swinging * swinging * swinging)
	d.guessf("%s cannot swing right round or lift itself, so the policy is tried only from near the goal, and may not rise after a fall", d.joints[stuck].Name)
	return nil
}

// keepToSpeedLimits applies the file's limits of speed to a robot that can lift itself, and so has no need to swing.
func (d *draft) keepToSpeedLimits() {
	if slices.ContainsFunc(d.joints, func(j joint) bool {
		return !j.driven || j.strength() < strongMotor*j.load
	}) {
		return
	}
	for j := range d.joints {
		if joint := &d.joints[j]; joint.Speed < joint.speed {
			joint.governed, joint.speed = true, rounded(overspeed*joint.Speed)
		}
	}
}

func (j *joint) loadIfAny() float64 {
	if j.level {
		return 0
	}
	return j.load
}

// isWheel reports whether joint j spins a balanced wheel, in order to move another joint.
func (d *draft) isWheel(j int) bool {
	if joint := &d.joints[j]; !joint.periodic || !joint.level || !joint.driven || len(d.joints) == 1 ||
		d.carriesOthers(j) {
		return false
	}
	q := d.landscape.position()
	before := d.landscape.at(q).MassMatrix(d.moving)
	q[j]++
	var change mat.Dense
	change.Sub(d.landscape.at(q).MassMatrix(d.moving), before)
	return d.joints[j].load < wheelImbalance*d.landscape.weightScale(j) &&
		change.Norm(2) < wheelImbalance*before.Norm(2) &&
		slices.ContainsFunc(d.joints, func(other joint) bool { return !other.driven })
}

// rounded keeps two significant digits of a positive number, rounding up.
func rounded(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Ceil(x/unit-1e-9) * unit
}
