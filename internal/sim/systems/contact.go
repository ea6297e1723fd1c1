package systems

import (
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r1"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/khjb/khjb/internal/sim/mujoco"
	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A Contact is a pair of shapes that touch.
type Contact struct {
	Names [2]string
	Where string // the joints' positions
}

func (c *Contact) String() string {
	return fmt.Sprintf("%q touches %q at %s", c.Names[0], c.Names[1], c.Where)
}

// FindContact looks for shapes that touch while the moving joints are inside box and the rest at home.
// It returns nil if there are none, and mujoco.ErrAbsent if it cannot look.
func (r *Robot) FindContact(home []float64, moving []int, box []r1.Interval) (*Contact, error) {
	scene, err := r.inMuJoCo(home, moving)
	if err != nil {
		return nil, err
	}
	defer scene.Close()
	var pairs []mujoco.Touch
	times, first := map[mujoco.Touch]int{}, map[mujoco.Touch][]float64{}
	for position := range Spread(box, contactSamples) {
		touches, err := scene.Touches(position)
		if err != nil {
			return nil, err
		}
		for _, touch := range touches {
			times[touch]++
			if times[touch] == 1 {
				pairs, first[touch] = append(pairs, touch), position
			}
		}
	}
	drawn, err := scene.Touches(make([]float64, len(moving)))
	if err != nil {
		return nil, err
	}
	for _, pair := range pairs {
		a, b := pair.Bodies[0], pair.Bodies[1]
		if r.Carrier(a, moving) == r.Carrier(b, moving) {
			continue
		}
		contact := &Contact{Names: pair.Names, Where: r.Describe(moving, first[pair])}
		if r.File.Format == robot.MJCF { // It says itself which shapes collide.
			return contact, nil
		}
		// Shapes that never part were drawn overlapping, as at an axle. So were those of a link and its parent,
		// unless the parent stands still, like a wall, and the two are drawn apart.
		one, other := &r.Bodies[min(a, b)], &r.Bodies[max(a, b)]
		axle := other.Parent == min(a, b) &&
			(r.Carrier(other.Parent, moving) != robot.World || slices.Contains(drawn, pair))
		if times[pair] < contactSamples && !axle && !(one.Permeable && other.Permeable) {
			contact.Names = [2]string{one.Name, other.Name}
			return contact, nil
		}
	}
	return nil, nil
}

func (l *layout) checkContact() error {
	if !mujoco.Present {
		l.robot.Notef("contact is not looked for, because that takes MuJoCo")
		return nil
	}
	contact, err := l.robot.FindContact(l.home, l.moving, l.reaches())
	switch {
	case err != nil:
		return l.errorf("%w", err)
	case contact == nil:
	case l.spec.System.Contact == problem.IgnoreContact:
		l.robot.Notef("contact is ignored, as the problem asks, although %v", contact)
	default:
		return l.errorf("%v, and contact inside the states' ranges is not supported: narrow the range or the limits of those positions, "+
			"or, if the real parts pass each other, add `contact: ignore` to the system", contact)
	}
	return nil
}

// Spread yields the same count points, evenly spread over the box, on every call.
func Spread(box []r1.Interval, count int) iter.Seq[[]float64] {
	points := mat.NewDense(count, len(box), nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUniform(box, nil), Src: rand.NewPCG(1, 1)}.Sample(points)
	return func(yield func([]float64) bool) {
		for i := 0; i < count && yield(points.RawRowView(i)); i++ {
		}
	}
}
