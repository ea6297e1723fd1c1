package joints

import (
	"math"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/testing/fixture"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

const period = fixture.Period

var tempo = Tempo{period, 10 * period}

func newMerger(t *testing.T) *Merger {
	layout, err := wiring.NewLayout(fixture.Problem(t), wiring.Robot{})
	if err != nil {
		t.Fatal(err)
	}
	return NewMerger(layout.States, func(string) {})
}

func TestOneStateAPeriodIsDueAtAnyRateJitterAndClock(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		gap := time.Duration(rapid.SampledFrom([]int{1000, 3000, 7000, 10_000, 25_000}).Draw(r, "gap")) *
			time.Microsecond
		tick := rapid.SampledFrom([]time.Duration{1, period / 2, 5 * period, time.Hour}).Draw(r, "resolution of the stamps")
		apart := rapid.Bool().Draw(r, "in separate messages")
		m, answers, elapsed := newMerger(t), 0, time.Duration(0)
		for at := gap; at <= 2*time.Second; at += gap {
			jittered := at + time.Duration(rapid.IntRange(0, 20).Draw(r, "jitter"))*gap/100
			groups := [][]string{{"cart", "pole"}}
			if apart {
				groups = [][]string{{"cart"}, {"pole"}}
			}
			for _, names := range groups {
				state := fixture.State(jittered.Truncate(tick), at.Seconds(), names...)
				if m.Add(Heard{state, 1, fixture.At(jittered)}, tempo) {
					answers, elapsed = answers+1, elapsed+m.Lap()
				}
			}
		}
		slack := 0.01
		if tick == 5*period { // Each change of a coarse stamp restarts the count by arrival.
			slack = 0.2
		}
		if want := float64(2 * time.Second / max(gap, period)); math.Abs(float64(answers)-want) > slack*want+1 {
			r.Fatalf("%d answers, want %g", answers, want)
		}
		if (elapsed - 2*time.Second).Abs() > max(min(tick, 5*period), gap, period)+2*period {
			r.Fatalf("the laps add up to %v", elapsed)
		}
	})
}

func TestASlowJointDoesNotSlowTheAnswers(t *testing.T) {
	m, answers := newMerger(t), 0
	for k := range time.Duration(200) {
		names := []string{"cart"}
		if k%5 == 0 {
			names = append(names, "pole")
		}
		for _, name := range names {
			if !m.Add(Heard{fixture.State((k+1)*period, 0, name), 1, fixture.At(k * period)}, tempo) {
				continue
			}
			if lap := m.Lap(); k >= 100 && lap == period {
				answers++
			}
		}
	}
	if answers != 100 {
		t.Errorf("%d answers a period apart, in 100 periods", answers)
	}
}

func TestCalibrationUndoesWhatTheRobotReports(t *testing.T) {
	spec := fixture.Problem(t)
	rapid.Check(t, func(r *rapid.T) {
		number, signs := rapid.Float64Range(-9, 9), rapid.SampledFrom([]float64{-1, 1})
		offset, sign := number.Draw(r, "offset"), signs.Draw(r, "sign")
		layout, err := wiring.NewLayout(spec, RobotOf(param.Values{
			"joints": []string{"pole", "cart"}, "calibration.cart.offset": offset, "calibration.cart.sign": sign,
		}))
		if err != nil {
			r.Fatal(err)
		}
		x, u := rapid.SliceOfN(number, 3, 3).Draw(r, "x"), number.Draw(r, "u")
		state := &msg.JointState{
			Name: []string{"pole", "cart"}, Position: []float64{x[2], offset + sign*x[0]},
			Velocity: []float64{math.NaN(), sign * x[1]},
		}
		m, got := NewMerger(layout.States, func(text string) { r.Fatal(text) }), make([]float64, 6)
		if !m.Add(Heard{JointState: state}, tempo) {
			r.Fatal("the first complete state is not due")
		}
		wiring.Calibrate(m.Fill(got, layout.States), layout.States)
		efforts := []float64{u}
		layout.Flip(efforts)
		layout.Spread(got[3:5], efforts)
		if err := layout.Gather(got[5:], got[3:5]); err != nil {
			r.Fatal(err)
		}
		if diff := cmp.Diff(append(x, 0, sign*u, u), got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
			r.Fatal(diff)
		}
	})
}
