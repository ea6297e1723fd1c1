package starter

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r1"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/sim/systems"
)

// A landscape is a robot's potential energy and inertia, as functions of the positions q of the joints that move.
type landscape struct {
	model  *robot.Model
	home   []float64
	moving []int
}

// An equilibrium is where the robot can rest with no effort.
type equilibrium struct {
	position []float64
	energy   float64
	falls    int // the number of directions in which it is unstable
	rests    int // and stable
}

func (l *landscape) position() []float64 {
	q := make([]float64, len(l.moving))
	for j, body := range l.moving {
		q[j] = l.home[body]
	}
	return q
}

func (l *landscape) at(q []float64) *robot.Model {
	all := slices.Clone(l.home)
	for j, body := range l.moving {
		all[body] = q[j]
	}
	return l.model.At(all)
}

// loads writes the gradient of the potential.
func (l *landscape) loads(dst, q []float64) {
	posed := l.at(q)
	for j, body := range l.moving {
		dst[j] = posed.Load(body)
	}
}

func (l *landscape) curvature(q []float64) *mat.SymDense {
	n := len(q)
	jacobian := mat.NewDense(n, n, nil)
	fd.Jacobian(jacobian, l.loads, q, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-4})
	return mat.NewSymDense(n, jacobian.RawMatrix().Data)
}

// samples spreads points over a turn of each joint, or a metre either side of home, inside its stops.
func (l *landscape) samples(count int) [][]float64 {
	box := make([]r1.Interval, len(l.moving))
	for j, body := range l.moving {
		joint, reach := &l.model.Bodies[body].Joint, 1.0
		if joint.Kind == robot.Revolute {
			reach = 2 * math.Pi
			if joint.Stops == robot.Unlimited {
				reach = math.Pi
			}
		}
		box[j] = robot.Overlap(joint.Stops, r1.Interval{Min: l.home[body] - reach, Max: l.home[body] + reach})
	}
	return slices.Collect(systems.Spread(box, count))
}

// classify finds the greatest load on each joint, and so the joints that gravity does not act on.
func (l *landscape) classify(joints []joint) {
	loads := make([]float64, len(joints))
	for _, q := range l.samples(surveySamples) {
		l.loads(loads, q)
		for j := range joints {
			joints[j].load = max(joints[j].load, math.Abs(loads[j]))
		}
	}
	greatest := slices.MaxFunc(joints, func(a, b joint) int { return cmp.Compare(a.load, b.load) }).load
	for j := range joints {
		joint := &joints[j]
		joint.level = joint.load <= levelLoad*max(greatest, l.weightScale(j))
		joint.periodic = joint.Kind == robot.Revolute && joint.Stiffness == 0 && !joint.Sprung &&
			min(joint.Zero-joint.Stops.Min, joint.Stops.Max-joint.Zero) > farStops*2*math.Pi
	}
}

// weightScale is the load that joint j would bear if gravity acted squarely on what it carries.
func (l *landscape) weightScale(j int) float64 {
	var mass float64
	for i, body := range l.model.Bodies {
		if l.model.Carries(l.moving[j], i) {
			mass += body.Mass
		}
	}
	return gravity * math.Sqrt(mass*l.at(l.position()).MassMatrix(l.moving).At(j, j))
}

// equilibria returns those that Newton's method finds, the highest first. Level and pinned joints stay at home.
func (l *landscape) equilibria(joints []joint, pinned func(j int) bool) []equilibrium {
	loaded := &landscape{model: l.model, home: l.home}
	var indices []int
	for j, body := range l.moving {
		if !joints[j].level && !pinned(j) {
			loaded.moving, indices = append(loaded.moving, body), append(indices, j)
		}
	}
	if len(indices) == 0 {
		return []equilibrium{{position: l.position()}}
	}
	var found []equilibrium
	starts := loaded.samples(newtonStarts * len(indices) * len(indices))
	for _, q := range append([][]float64{loaded.position()}, starts...) {
		e, ok := loaded.settle(q)
		e.position = l.position()
		for i, j := range indices {
			e.position[j] = joints[j].tidy(q[i])
			room := min(e.position[j]-joints[j].Stops.Min, joints[j].Stops.Max-e.position[j])
			ok = ok && room >= 0 && (e.falls == 0 || room >= stopRoom)
		}
		if ok && !slices.ContainsFunc(found, func(other equilibrium) bool {
			return distance(l.nearest(joints, other.position, e.position), e.position) < samePlace
		}) {
			found = append(found, e)
		}
	}
	slices.SortStableFunc(found, func(a, b equilibrium) int {
		return cmp.Compare(float32(b.energy), float32(a.energy))
	})
	return found
}

// settle moves q to an equilibrium, and reports whether it reached one.
func (l *landscape) settle(q []float64) (e equilibrium, ok bool) {
	loads := mat.NewVecDense(len(q), nil)
	for range newtonSteps {
		l.loads(loads.RawVector().Data, q)
		var eigen mat.EigenSym
		if !eigen.Factorize(l.curvature(q), true) {
			break
		}
		var axes mat.Dense
		eigen.VectorsTo(&axes)
		values := eigen.Values(nil)
		flat, step := 1e-6*floats.Norm(values, math.Inf(1))+1e-10, mat.NewVecDense(len(q), nil)
		e = equilibrium{energy: l.at(q).Potential()}
		for i, value := range values {
			if math.Abs(value) <= flat {
				continue
			}
			step.AddScaledVec(step, -mat.Dot(axes.ColView(i), loads)/value, axes.ColView(i))
			if value < 0 {
				e.falls++
			} else {
				e.rests++
			}
		}
		if step.Norm(2) < 1e-9 {
			return e, loads.Norm(2) <= flat
		}
		floats.AddScaled(q, min(1, newtonStride/step.Norm(2)), step.RawVector().Data)
	}
	return e, false
}

// nearest returns the copy of an equilibrium, whole turns away or along level joints, that is nearest to q.
func (l *landscape) nearest(joints []joint, position, q []float64) []float64 {
	near := slices.Clone(position)
	for j := range joints {
		if joints[j].level {
			near[j] = q[j]
		} else if joints[j].periodic {
			near[j] += 2 * math.Pi * math.Round((q[j]-near[j])/(2*math.Pi))
		}
	}
	return near
}

func distance(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }
