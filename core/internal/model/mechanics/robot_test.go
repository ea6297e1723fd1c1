package mechanics_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// link is a joint and a body of point masses, in the frame of its parent.
type link struct {
	parent                        int // −1 for the world
	kind                          rune
	offset, axis                  r3.Vec
	points                        [3]r3.Vec
	viscous, dry, slip, stiffness float64
}

// robot is simulated by Newton's law on each point mass, with no Lagrangian.
type robot struct {
	links []link
	place []int // of each joint among the states
	gains []float64
}

// newRobot takes a letter for each joint: H is a hinge that turns freely, h one with a range, and s a slider.
func newRobot(random *rand.Rand, kinds string, tree, shuffled, friction bool) *robot {
	vector := func() r3.Vec {
		return r3.Scale(0.3, r3.Vec{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()})
	}
	r := &robot{gains: []float64{0.5 + random.Float64(), -0.5 - random.Float64()}[:min(2, len(kinds))]}
	for i, kind := range kinds {
		l := link{parent: i - 1, kind: kind, offset: vector(), axis: r3.Unit(vector()), slip: 1}
		l.points = [3]r3.Vec{vector(), vector(), vector()}
		if tree && i > 1 {
			l.parent = i - 2
		}
		if friction {
			l.viscous, l.dry, l.slip = 0.2*random.Float64(), 0.2+random.Float64(), 0.02+0.2*random.Float64()
		}
		if friction && kind != 'H' {
			l.stiffness = 5 * random.Float64()
		}
		r.links, r.place = append(r.links, l), append(r.place, i)
	}
	if shuffled {
		r.place = random.Perm(len(kinds))
	}
	return r
}

func (r *robot) problem() string {
	n := len(r.links)
	states := make([]string, 2*n)
	for i, l := range r.links {
		extent := map[rune]string{'H': "periodic: true", 'h': "range: [-1.2, 1.5]", 's': "range: [-0.5, 0.7]"}[l.kind]
		states[2*r.place[i]] = fmt.Sprintf("{name: q%d, %s}", i, extent)
		states[2*r.place[i]+1] = fmt.Sprintf("{name: v%d, range: [-4, 4]}", i)
	}
	inputs := []string{"{name: a, limits: [-5, 5], weight: 1}", "{name: b, limits: [-5, 5], weight: 1}"}
	return fmt.Sprintf("states: [%s]\ninputs: [%s]\ncost: q0^2\nperiod: 0.01\n",
		strings.Join(states, ", "), strings.Join(inputs[:len(r.gains)], ", "))
}

// efforts returns what each joint must exert for some accelerations.
func (r *robot) efforts(x, accelerations []float64) []float64 {
	type frame struct {
		turn                              func(r3.Vec) r3.Vec
		origin, axis, spin, angular, push r3.Vec
	}
	carried := func(f frame, arm r3.Vec) r3.Vec {
		return r3.Add(f.push, r3.Add(r3.Cross(f.angular, arm), r3.Cross(f.spin, r3.Cross(f.spin, arm))))
	}
	frames := []frame{{turn: func(v r3.Vec) r3.Vec { return v }, push: r3.Vec{Z: 9.81}}}
	efforts := make([]float64, len(r.links))
	for i, l := range r.links {
		q, v, a := x[2*r.place[i]], x[2*r.place[i]+1], accelerations[i]
		parent := frames[l.parent+1]
		f, arm := parent, parent.turn(l.offset)
		f.axis = parent.turn(l.axis)
		sweep := r3.Cross(parent.spin, r3.Scale(v, f.axis))
		if l.kind == 's' {
			arm = r3.Add(arm, r3.Scale(q, f.axis))
			f.push = r3.Add(carried(parent, arm), r3.Add(r3.Scale(a, f.axis), r3.Scale(2, sweep)))
		} else {
			f.push = carried(parent, arm)
			f.spin = r3.Add(f.spin, r3.Scale(v, f.axis))
			f.angular = r3.Add(f.angular, r3.Add(r3.Scale(a, f.axis), sweep))
			f.turn = func(p r3.Vec) r3.Vec { return parent.turn(r3.Rotate(p, q, l.axis)) }
		}
		f.origin = r3.Add(parent.origin, arm)
		frames = append(frames, f)
		efforts[i] += l.viscous*v + l.dry*math.Tanh(v/l.slip) + l.stiffness*(q-0.1)
		for _, point := range l.points {
			force, at := carried(f, f.turn(point)), r3.Add(f.origin, f.turn(point))
			for j := i; j >= 0; j = r.links[j].parent {
				motion := frames[j+1].axis
				if r.links[j].kind != 's' {
					motion = r3.Cross(motion, r3.Sub(at, frames[j+1].origin))
				}
				efforts[j] += r3.Dot(motion, force)
			}
		}
	}
	return efforts
}

func (r *robot) Derivative(dst, x, u []float64) error {
	n := len(r.links)
	bias, mass, force := r.efforts(x, make([]float64, n)), mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for j := range n {
		unit := make([]float64, n)
		unit[j] = 1
		for i, effort := range r.efforts(x, unit) {
			mass.Set(i, j, effort-bias[i])
		}
		force.SetVec(j, -bias[j])
		if j < len(u) {
			force.SetVec(j, r.gains[j]*u[j]-bias[j])
		}
	}
	err := force.SolveVec(mass, mat.VecDenseCopyOf(force))
	for i, place := range r.place {
		dst[2*place], dst[2*place+1] = x[2*place+1], force.AtVec(i)
	}
	return err
}
