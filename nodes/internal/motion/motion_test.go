package motion

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/fixture"
)

type still struct{}

func (still) Derivative(dst, _, _ []float64) error { clear(dst); return nil }

func TestTheDefaultStartHangs(t *testing.T) {
	if x, err := Start(fixture.Problem(t), still{}, nil); err != nil || !slices.Equal(x, []float64{0, 0, math.Pi}) {
		t.Error(x, err)
	}
}

type integrator struct{}

func (integrator) Derivative(dst, _, u []float64) error {
	copy(dst, u)
	return nil
}

func TestTheRobotHasTheFlawsThatItsProblemStates(t *testing.T) {
	spec, err := problem.Parse([]byte(`{states: [{name: x, range: [-9, 9], resolution: 0.25}], cost: x^2, period: 0.1,
  inputs: [{name: u, weight: 1, delay: 0.3, dead_band: 1}]}`), "p.yaml")
	if err != nil {
		t.Fatal(err)
	}
	robot, err := NewRobot(spec, integrator{})
	if err != nil {
		t.Fatal(err)
	}
	err = errors.Join(robot.Reset([]float64{0}), robot.Command([]float64{3}))
	for range 10 {
		err = errors.Join(err, robot.Step())
	}
	if got := robot.Report().Position[0]; err != nil || got != 1.5 {
		t.Errorf("got %v and %v, want 2 for 0.7 s, to the nearest count", got, err)
	}
}

// actions runs a pacer for 300 ms, and returns when it did each thing.
func actions(p Pacer, commands []int, stalled func(ms int) bool) map[Action][]int {
	done := map[Action][]int{}
	for ms := range 300 {
		now := time.UnixMilli(int64(ms))
		if slices.Contains(commands, ms) {
			p.Commanded(now)
		}
		if !stalled(ms) {
			action, _ := p.Next(now)
			done[action] = append(done[action], ms)
		}
	}
	return done
}

func TestLockstepTakesOneStepForAllTheAnswersToARepeatedState(t *testing.T) {
	done := actions(Pacer{Lockstep: true}, []int{101, 103, 140}, func(int) bool { return false })
	if !slices.Equal(done[Repeat], []int{0, 100, 240}) || !slices.Equal(done[Step], []int{131, 140}) {
		t.Errorf("repeats at %v, and steps at %v", done[Repeat], done[Step])
	}
}

func TestRealTimeKeepsItsPhaseButDoesNotCatchUpOnAStall(t *testing.T) {
	done := actions(Pacer{Interval: 40 * time.Millisecond}, nil, func(ms int) bool {
		return ms == 40 ||
			100 < ms && ms < 230
	})
	if want := []int{41, 80, 230, 250, 290}; !slices.Equal(done[Step], want) {
		t.Errorf("steps at %v, want %v", done[Step], want)
	}
}
