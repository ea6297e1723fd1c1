package starter

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/mujoco"
	"github.com/khjb/khjb/internal/sim/robot"
)

// A joint is one that moves, with all that is chosen for it.
type joint struct {
	*robot.Joint
	periodic bool
	level    bool    // Neither gravity nor a spring acts on it.
	wheel    bool    // Nothing depends on its position, which is therefore no state.
	load     float64 // the greatest effort that they exert on it
	goal     float64

	driven     bool
	motorGuess string // why it is taken to have a motor, if the file does not say

	unit     float64     // a natural distance: a radian, or the length of the pendulum that it carries
	effort   float64     // a natural effort: one that moves it by unit in the time of a fall
	span     r1.Interval // of its position
	narrowed bool        // to keep clear of contact
	speed    float64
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
	for _, q := range d.landscape.samples(256) {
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
	const unhurried = 3 // rad/s, for a robot with nothing to fall under
	s.rate = cmp.Or(s.rate, unhurried)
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
	// A fall puts all its energy into one joint only if there is no other to share it with.
	margin := 1.5
	if swinging > 1 {
		margin = 1.2
	}
	for j := range d.joints {
		joint := &d.joints[j]
		joint.unit, joint.effort = 1, torque
		if joint.Kind == robot.Prismatic {
			joint.unit = min(9.81/(s.rate*s.rate), (joint.Stops.Max-joint.Stops.Min)/4)
			joint.effort = max(joint.load, s.inertia[j]*s.rate*s.rate*joint.unit)
		}
		if joint.periodic {
			joint.span = r1.Interval{Min: joint.goal - math.Pi, Max: joint.goal + math.Pi}
		} else {
			reach := rounded(4.5 * joint.unit)
			joint.span = robot.Overlap(joint.Stops, r1.Interval{Min: joint.goal - reach, Max: joint.goal + reach})
		}
		joint.limits = joint.Effort
		if math.IsInf(joint.limits.Min, 0) {
			joint.limits.Min = -rounded(joint.effort)
		}
		if math.IsInf(joint.limits.Max, 0) {
			joint.limits.Max = rounded(joint.effort)
		}
		joint.speed = max(margin*math.Sqrt(2*s.drop*s.lightness[j]), 2.5*s.rate*joint.unit)
		joint.wheel = d.isWheel(j)
		if joint.wheel { // It must store the momentum of half a swing.
			joint.speed = max(joint.speed, 2*min(joint.limits.Max, joint.effort)*s.lightness[j]/s.rate)
		}
		joint.speed = rounded(joint.speed)
	}
	d.keepToSpeedLimits()
	periods := []float64{0.02, 0.01, 0.005, 0.002, 0.001}
	d.period = periods[len(periods)-1]
	if i := slices.IndexFunc(periods, func(period float64) bool { return period*s.rate <= 0.05 }); i >= 0 {
		d.period = periods[i]
	}
	d.checkGoal()
	return nil
}

// keepToSpeedLimits applies the file's limits of speed to a robot that can lift itself, and so has no need to swing.
func (d *draft) keepToSpeedLimits() {
	if slices.ContainsFunc(d.joints, func(j joint) bool {
		return !j.driven ||
			min(-j.limits.Min, j.limits.Max) < 1.2*j.load
	}) {
		return
	}
	for j := range d.joints {
		if joint := &d.joints[j]; joint.Speed < joint.speed {
			joint.governed, joint.speed = true, rounded(1.25*joint.Speed)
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
	return d.joints[j].load < 1e-5*d.landscape.weightScale(j) && change.Norm(2) < 1e-5*before.Norm(2) &&
		slices.ContainsFunc(d.joints, func(other joint) bool { return !other.driven })
}

func (d *draft) checkGoal() {
	loads := make([]float64, len(d.joints))
	d.landscape.loads(loads, d.landscape.position())
	for j, joint := range d.joints {
		switch {
		case !joint.driven && !joint.level && math.Abs(loads[j]) > 1e-3*joint.load:
			d.warnf("the goal cannot be held: %s has no motor, and would need an effort of %.3g there", joint.Name, loads[j])
		case joint.driven && (loads[j] < joint.limits.Min || loads[j] > joint.limits.Max):
			d.warnf("the goal cannot be held: %s would need an effort of %.3g there, which is past its limits", joint.Name, loads[j])
		}
	}
}

// avoidContact narrows the positions towards the goal until no shapes touch: first each joint alone, then all.
func (d *draft) avoidContact() error {
	box := func(share float64, only int) []r1.Interval {
		spans := make([]r1.Interval, len(d.joints))
		for j, joint := range d.joints {
			spans[j] = joint.span
			if only == j || only == len(d.joints) && !joint.wheel {
				spans[j] = r1.Interval{
					Min: joint.goal + share*(joint.span.Min-joint.goal),
					Max: joint.goal + share*(joint.span.Max-joint.goal),
				}
			}
		}
		return spans
	}
	contact, err := d.robot.FindContact(d.home, d.moving, box(1, 0))
	if errors.Is(err, mujoco.ErrAbsent) || err == nil && contact == nil {
		return nil
	} else if err != nil {
		return err
	}
	for _, share := range []float64{0.85, 0.7, 0.55, 0.45, 0.35, 0.25, 0.15} {
		for only := range len(d.joints) + 1 {
			if only < len(d.joints) && d.joints[only].wheel {
				continue
			}
			// The search is of a wider box than the one kept, which later searches then find clear too.
			if other, err := d.robot.FindContact(d.home, d.moving, box(share+0.03, only)); err != nil {
				return err
			} else if other == nil {
				for j, span := range box(share, only) {
					if joint := &d.joints[j]; span != joint.span {
						joint.span, joint.periodic, joint.narrowed = span, false, true
					}
				}
				d.warnf("%v, so the positions are narrowed to stay clear; if the real parts pass each other, widen them and add `contact: ignore` to the system", contact)
				return nil
			}
		}
	}
	d.warnf("%v, and there is contact next to the goal too, so learning will refuse this problem: choose another goal, "+
		"or, if the real parts pass each other, add `contact: ignore` to the system", contact)
	return nil
}

// rounded keeps two significant digits of a positive number, rounding up.
func rounded(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return math.Ceil(x/unit-1e-9) * unit
}
