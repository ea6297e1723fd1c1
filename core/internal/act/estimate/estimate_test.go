package estimate_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core/internal/act/estimate"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/core/internal/testing/testplant"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/testing/testrig"
)

// regulator is LQR, and keeps the states that it was asked about.
type regulator struct {
	task  *plant.Task
	goal  *goal.Goal
	delta []float64
	asked [][]float64 // if not nil
}

func newRegulator(t *testing.T, text string) *regulator {
	task := testplant.Learn(t, text)
	g, err := goal.Find(task)
	if err != nil {
		t.Fatal(err)
	}
	return &regulator{task: task, goal: g, delta: make([]float64, len(task.Spec.States))}
}

func (r *regulator) Act(u []float64, step acting.Step) {
	x := step.Readings
	if r.asked != nil {
		r.asked = append(r.asked, slices.Clone(x))
	}
	r.goal.Points[0].Offset(r.delta, r.task.Spec, x)
	r.goal.Points[0].Act(u, r.task.Spec, r.delta)
}

func (*regulator) Reset() {}

// world is a rig that is simulated here, in steps of a tenth of a period, with no code of package flaws.
type world struct {
	late  []int // each input's delay, in those steps
	sense func(readings []float64)
	// These change the input, and add to the rates.
	input func(u, x []float64)
	rates func(rates []float64)
	limit float64 // if not 0, commands are cut to it after the controller
}

func (w world) run(r *regulator, actor rollout.Actor, x []float64, periods int) (states [][]float64) {
	const parts = 10
	p, rate := r.task.Plant(0), make([]float64, len(x))
	var commands [][]float64
	for k := range periods {
		readings, command := slices.Clone(x), make([]float64, len(w.late))
		states = append(states, slices.Clone(x))
		if w.sense != nil {
			w.sense(readings)
		}
		step := acting.Step{Readings: readings}
		if w.limit > 0 && k > 0 {
			step.Applied = commands[k-1]
		}
		actor.Act(command, step)
		if w.limit > 0 {
			command[0] = max(-w.limit, min(w.limit, command[0]))
		}
		commands = append(commands, command)
		for tick := k * parts; tick < (k+1)*parts; tick++ {
			u := make([]float64, len(w.late))
			for j, late := range w.late {
				if tick >= late {
					u[j] = commands[(tick-late)/parts][j]
				}
			}
			if w.input != nil {
				w.input(u, x)
			}
			p.Flow(x, u, p.Spec.Period/parts)
			if w.rates != nil {
				w.rates(rate)
				floats.AddScaled(x, p.Spec.Period/parts, rate)
			}
		}
	}
	return states
}

func TestWithoutFlawsThePolicyActsByItself(t *testing.T) {
	r := newRegulator(t, testrig.Pendulum)
	r.asked = [][]float64{}
	estimate.Behind(r.task, r.goal, nil, r).Act([]float64{0}, acting.Step{Readings: []float64{0.1, 2}})
	if !slices.Equal(r.asked[0], []float64{0.1, 2}) {
		t.Errorf("it is asked about %g", r.asked)
	}
}

func TestThePolicyIsAskedAboutTheStateAtWhichItsInputActs(t *testing.T) {
	r := newRegulator(t, `{states: [{name: q, range: [-2, 2]}, {name: v, range: [-4, 4]}], cost: q^2 + v^2, period: 0.02,
inputs: [{name: u, weight: 0.1}, {name: w, weight: 1}], system: {equations: [v + w, 4*q + u]}}`)
	set := flaws.None(r.task.Spec)
	set.Actuators[0].Delay, set.Actuators[1].Delay = 0.14, 0.04
	r.asked = [][]float64{}
	actor := estimate.Behind(r.task, r.goal, set, r)
	states := world{late: []int{70, 20}, limit: 3}.run(r, actor, []float64{0.5, 0}, 60)
	for k, state := range states[7:] {
		if !floats.EqualApprox(r.asked[k], state, 1e-4) {
			t.Fatalf("in period %d it is asked about %.4f, and the state becomes %.4f", k, r.asked[k], state)
		}
	}
}

func TestTheCartpoleBalancesWithNoOffset(t *testing.T) {
	r := newRegulator(t, testrig.Cartpole)
	counts := [4]float64{0: 6.0 / 4096, 2: 2 * math.Pi / 4096}
	for name, c := range map[string]struct {
		world
		zero     float64
		actuator flaws.Actuator
	}{
		"a delay of 12.5 periods": {world: world{late: []int{125}}, actuator: flaws.Actuator{Delay: 0.0625}},
		"a wrong zero":            {world: world{late: []int{0}}, zero: 0.04},
		"a tilted rail": {
			world: world{late: []int{0}, input: func(u, _ []float64) { u[0] += 0.03 * 9.81 }}, zero: 0.03,
		},
		"a wind on the pole": {world: world{late: []int{0}, rates: func(rates []float64) { rates[3] = 0.5 }}},
		"a dead band and dry friction": {
			world: world{late: []int{0}, input: func(u, x []float64) {
				u[0] = math.Copysign(max(0, math.Abs(u[0])-1), u[0]) - 0.8*math.Tanh(x[1]/0.005)
			}},
			actuator: flaws.Actuator{
				DeadBand: 1, Friction: flaws.Friction{State: 1, Size: 0.8, Width: 0.005, Blend: 99},
			},
		},
	} {
		set := &flaws.Set{
			Sensors:   []flaws.Sensor{{Resolution: counts[0]}, {Absent: true}, {Resolution: counts[2]}, {Absent: true}},
			Actuators: []flaws.Actuator{c.actuator},
		}
		c.sense = func(readings []float64) {
			readings[2] += c.zero
			for i, count := range counts {
				readings[i] = count * math.Round(readings[i]/count) // A speed becomes NaN.
			}
		}
		actor := estimate.Behind(r.task, r.goal, set, r)
		for _, x := range c.run(r, actor, []float64{0.1, 0, 0.02, 0}, 3000)[2400:] {
			if !(math.Abs(x[0]) < 0.05 && math.Abs(x[3]) < 0.2) {
				t.Errorf("with %s, it is at %.3f", name, x)
				break
			}
		}
		u, step := make([]float64, 1), acting.Step{Readings: make([]float64, 4), Elapsed: 0.012}
		if count := testing.AllocsPerRun(10, func() { actor.Act(u, step) }); count > 0 {
			t.Errorf("with %s, acting allocates %g times", name, count)
		}
	}
}

func TestTheEstimateFollowsAJumpAtOnce(t *testing.T) {
	r := newRegulator(t, testrig.Pendulum)
	set := &flaws.Set{Sensors: []flaws.Sensor{{Resolution: 0.01}, {Absent: true}}, Actuators: make([]flaws.Actuator, 1)}
	actor, x := estimate.Behind(r.task, r.goal, set, r), make([]float64, 2)
	world{late: []int{0}}.run(r, actor, []float64{0, 0}, 100)
	states := world{late: []int{0}}.run(r, actor, []float64{0.1, 2}, 8)
	actor.Estimate(x)
	if last := states[len(states)-1]; math.Abs(x[0]-last[0]) > 0.02 || math.Abs(x[1]-last[1]) > 0.4 {
		t.Errorf("the estimate is %.3f, and the state %.3f", x, last)
	}
}

// ramp adds 0.5 to the last input that it is told of.
type ramp struct{ told []float64 }

func (r *ramp) Act(u []float64, step acting.Step) {
	u[0] = 0.5
	if step.Nominal != nil {
		r.told = append(r.told, step.Nominal[0])
		u[0] += step.Nominal[0]
	}
}

func (*ramp) Reset() {}

func TestThePolicyIsToldWhatTheGuardLetThrough(t *testing.T) {
	r := newRegulator(t, `{states: [{name: x, range: [-2, 2], limits: [-1, 1]}], cost: x^2, period: 0.05,
inputs: [{name: u, weight: 0.1, limits: [-9, 9]}], system: {equations: [u - 2*x]}}`)
	flawed := func(a flaws.Actuator) *flaws.Set {
		return &flaws.Set{Sensors: make([]flaws.Sensor, 1), Actuators: []flaws.Actuator{a}}
	}
	lagging := 0.0
	for name, c := range map[string]struct {
		world
		set *flaws.Set
	}{
		"no flaws": {world{late: []int{0}}, nil},
		"a delay and a dead band": {
			world{late: []int{25}, input: func(u, _ []float64) {
				u[0] = math.Copysign(max(0, math.Abs(u[0])-1), u[0])
			}},
			flawed(flaws.Actuator{Delay: 0.125, DeadBand: 1}),
		},
		"dry friction": {
			world{late: []int{0}, input: func(u, x []float64) { u[0] -= 0.8 * math.Tanh(x[0]/0.1) }},
			flawed(flaws.Actuator{Friction: flaws.Friction{Size: 0.8, Width: 0.1, Blend: 99}}),
		},
		"a lag": {
			world{late: []int{0}, input: func(u, _ []float64) {
				lagging += (lagging - u[0]) * math.Expm1(-0.005/0.1)
				u[0] = lagging
			}},
			flawed(flaws.Actuator{Lag: 0.1}),
		},
	} {
		policy := &ramp{}
		states := c.run(r, estimate.Behind(r.task, r.goal, c.set, policy), []float64{0}, 600)
		highest := slices.MaxFunc(states, slices.Compare)[0]
		// At the limit, ẋ = 0 takes u = 2.
		if last := policy.told[len(policy.told)-1]; highest > 1 || highest < 0.99 || math.Abs(last-2) > 0.01 {
			t.Errorf("with %s, x reaches %.5f, and the policy is told of an input of %.4f", name, highest, last)
		}
	}
}
