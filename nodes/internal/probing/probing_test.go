package probing

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/testing/fixture"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

type system struct{ failure error }

func (s system) Derivative(dst, x, u []float64) error {
	copy(dst, []float64{x[1], u[0], -x[0]})
	return s.failure
}

// exchange runs a round. Copies says how often each message is delivered.
func exchange(
	t *testing.T, rows int, copies func() int, systems ...system,
) (samples []core.Sample, answers int, result error) {
	spec := fixture.Problem(t)
	for k := range rows {
		samples = append(samples, core.Sample{
			State: []float64{float64(k), 2, 3}, Input: []float64{4}, Derivative: make([]float64, 3),
		})
	}
	var simulators []*Answerer
	for _, s := range systems {
		simulators = append(simulators, &Answerer{Spec: spec, System: s})
	}
	var asker Asker
	result = errors.New("the round never ended")
	asker.Ask(spec, samples, func(err error) { result = err })
	for now := time.Unix(0, 0); asker.Waiting() && now.Unix() < 3600; now = now.Add(50 * time.Millisecond) {
		due := asker.Due(now, len(simulators))
		for _, simulator := range simulators {
			for _, probes := range due {
				for range copies() {
					if err := simulator.Hear(probes); err != nil {
						t.Fatal(err)
					}
				}
			}
		}
		for _, simulator := range simulators {
			if answer := simulator.Next(); answer != nil {
				answers++
				for range copies() {
					_ = asker.Hear(answer, now) // Warnings are expected.
					for _, other := range simulators {
						other.Overhear(answer)
					}
				}
			}
		}
	}
	return samples, answers, result
}

func once() int { return 1 }

func TestLostAndDoubledMessagesChangeNothing(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		pattern, k := append(rapid.SliceOfN(rapid.IntRange(0, 2), 0, 12).Draw(r, "copies"),
			slices.Repeat([]int{1}, 30)...), 0
		copies := func() int { k++; return pattern[k%len(pattern)] }
		samples, _, err := exchange(t, rapid.IntRange(0, 1500).Draw(r, "rows"), copies,
			make([]system, rapid.IntRange(1, 3).Draw(r, "simulators"))...)
		for k, s := range samples {
			if !slices.Equal(s.Derivative, []float64{2, 4, -float64(k)}) {
				r.Fatalf("row %d is %v", k, s.Derivative)
			}
		}
		if err != nil {
			r.Fatal(err)
		}
	})
}

func TestSimulatorsShareTheWork(t *testing.T) {
	if _, answers, err := exchange(t, 20*batchRows, once, system{}, system{}, system{}); err != nil || answers != 20 {
		t.Errorf("%d answers to 20 batches: %v", answers, err)
	}
}

func TestOnlyAFailureOfEverySimulatorEndsTheRound(t *testing.T) {
	broken := system{errors.New("out of licences")}
	if _, _, err := exchange(t, 1000, once, broken, broken, broken, system{}); err != nil {
		t.Error(err)
	}
	if _, _, err := exchange(t, 1000, once, broken); err == nil || !strings.Contains(err.Error(), "out of licences") {
		t.Error(err)
	}
}

func TestAListenerKeepsEachGoodSampleOnce(t *testing.T) {
	spec := fixture.Problem(t)
	l := NewListener(spec)
	good := msg.Samples{
		Probes: msg.Probes{
			StateNames: spec.StateNames(), InputNames: spec.InputNames(), States: []float64{1, 2, 3},
			Inputs: []float64{4},
		},
		Derivatives: []float64{5, 6, 7},
	}
	short, foreign := good, good
	short.Derivatives, foreign.Problem = nil, "another"
	if l.Hear(&short) == nil || l.Hear(&foreign) == nil || l.Hear(&good) != nil || l.Hear(&good) != nil {
		t.Error("it complains of the wrong messages")
	}
	good.States[0] = 0 // A subscription reuses its message.
	if heard := l.Samples(); len(heard) != 1 || heard[0].State[0] != 1 {
		t.Errorf("heard %v", heard)
	}
}
