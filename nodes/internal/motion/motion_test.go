package motion

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/khjb/khjb/internal/testing/fixture"
)

type still struct{}

func (still) Derivative(dst, _, _ []float64) error { clear(dst); return nil }

func TestTheDefaultStartHangs(t *testing.T) {
	if x, err := Start(fixture.Problem(t), still{}, nil); err != nil || !slices.Equal(x, []float64{0, 0, math.Pi}) {
		t.Error(x, err)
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
