package record

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/khjb/khjb/nodes/internal/fixture"
	"github.com/khjb/khjb/nodes/internal/joints"
)

func TestEachStateGetsTheCommandThatFollowedIt(t *testing.T) {
	spec := fixture.Problem(t)
	layout, err := joints.DefaultLayout(spec)
	if err != nil {
		t.Fatal(err)
	}
	var rows [][3]float64
	r := New(spec, layout, true, func(stamp time.Duration, x, u []float64) {
		rows = append(rows, [3]float64{stamp.Seconds(), x[0], u[0]})
	}, func(string) {})
	// All the commands are handed over first, as after a stall.
	r.Command([]float64{20}, time.UnixMilli(2500))
	r.Command([]float64{40}, time.UnixMilli(4500))
	r.Command([]float64{1, 2}, time.UnixMilli(5500))
	for _, second := range []int64{1, 2, 3, 3, 4, 5, 6} {
		state := fixture.State(time.Duration(second)*time.Second, float64(-second), "pole", "cart")
		state.Velocity = nil
		r.State(joints.Heard{JointState: state}, time.Unix(second, 0))
	}
	// The input is not known before the first command, nor after the bad one.
	if diff := cmp.Diff([][3]float64{{2, -2, 20}, {3, -3, 20}, {4, -4, 40}}, rows); diff != "" {
		t.Error(diff)
	}
}
