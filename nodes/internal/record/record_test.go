package record

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/khjb/khjb/internal/base/clock"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/testing/fixture"
)

func TestEachStateGetsTheCommandThatFollowedIt(t *testing.T) {
	spec := fixture.Problem(t)
	layout, err := wiring.NewLayout(spec, wiring.Robot{})
	if err != nil {
		t.Fatal(err)
	}
	var rows [][3]float64
	r := New(layout, true, func(stamp time.Duration, x, u []float64) {
		rows = append(rows, [3]float64{stamp.Seconds(), x[0], u[0]})
	}, func(string) {})
	at := func(t time.Time) clock.Trip { return clock.Trip{Sent: t, Received: t} }
	// All the commands are handed over first, as after a stall.
	r.Command([]float64{20}, at(time.UnixMilli(2500)))
	r.Command([]float64{40}, at(time.UnixMilli(4500)))
	r.Command([]float64{1, 2}, at(time.UnixMilli(5500)))
	for _, second := range []int64{1, 2, 3, 3, 4, 5, 6} {
		state := fixture.State(time.Duration(second)*time.Second, float64(-second), "pole", "cart")
		state.Velocity = nil
		r.State(joints.Heard{JointState: state}, at(time.Unix(second, 0)))
	}
	r.Flush(time.Unix(7, 0))
	// The input is not known before the first command, nor after the bad one.
	if diff := cmp.Diff([][3]float64{{2, -2, 20}, {3, -3, 20}, {4, -4, 40}}, rows); diff != "" {
		t.Error(diff)
	}
}
