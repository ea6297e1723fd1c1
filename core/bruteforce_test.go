package core_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testslow"
)

// bruteForce is plain dynamic programming on a problem's true equations: a uniform grid over two states, and a list
// of inputs.
type bruteForce struct {
	spec   *problem.Spec
	system core.System
	cost   func(x []float64) float64
	value  []float64
}

const side = 201

// inputGrid lists every combination of count values of each input. An input without limits spans ±reach.
func inputGrid(spec *problem.Spec, count int, reach float64) [][]float64 {
	grid := [][]float64{{}}
	for _, input := range spec.Inputs {
		var longer [][]float64
		for _, value := range floats.Span(make([]float64, count), max(input.Limits.Low, -reach),
			min(input.Limits.High, reach)) {
			for _, u := range grid {
				longer = append(longer, append(slices.Clone(u), value))
			}
		}
		grid = longer
	}
	return grid
}

type landing struct {
	cell       int32
	a, b, cost float32
}

// land returns where a step ends, and what it costs.
func (d *bruteForce) land(x, u []float64, span float64) landing {
	at := slices.Clone(x)
	advance(d.system, at, u, span, span)
	cost := span * ((d.cost(x)+d.cost(at))/2 + d.effort(u))
	for i := range at {
		state := &d.spec.States[i]
		place := (state.Wrap(at[i]) - state.Range.Low) / state.Range.Width() * (side - 1)
		at[i] = max(0, min(side-1.0001, place))
		cost += 0.3 * math.Abs(place-at[i])
	}
	i, j := int(at[0]), int(at[1])
	return landing{int32(i*side + j), float32(at[0] - float64(i)), float32(at[1] - float64(j)), float32(cost)}
}

func (d *bruteForce) effort(u []float64) (cost float64) {
	for j, value := range u {
		cost += d.spec.Inputs[j].Weight * value * value
	}
	return cost
}

func (d *bruteForce) total(l landing) float64 {
	v, a, b := d.value[l.cell:], float64(l.a), float64(l.b)
	return float64(l.cost) + (1-a)*(v[0]+b*(v[1]-v[0])) + a*(v[side]+b*(v[side+1]-v[side]))
}

func solveByBruteForce(t *testing.T, p *core.Problem, inputs [][]float64, span float64) *bruteForce {
	spec := problem.Of(p)
	d := &bruteForce{spec, systemOf(t, p), spec.StateCost.Evaluator().Value, make([]float64, side*side)}
	var landings []landing
	for _, a := range floats.Span(make([]float64, side), spec.States[0].Range.Low, spec.States[0].Range.High) {
		for _, b := range floats.Span(make([]float64, side), spec.States[1].Range.Low, spec.States[1].Range.High) {
			for _, u := range inputs {
				landings = append(landings, d.land([]float64{a, b}, u, span))
			}
		}
	}
	// Where the goal is an orbit, the sweeps go round with it; the mean of the last half does not.
	next, mean, sweeps := make([]float64, side*side), make([]float64, side*side), 2*int(spec.Run.Duration/span*0.7)
	for sweep := range sweeps {
		for k := range next {
			least := math.Inf(1)
			for _, l := range landings[k*len(inputs):][:len(inputs)] {
				if total := d.total(l); total < least {
					least = total
				}
			}
			next[k] = least
		}
		d.value, next = next, d.value
		if 2*sweep >= sweeps {
			floats.AddScaled(mean, 2/float64(sweeps), d.value)
		}
	}
	d.value = mean
	return d
}

func (d *bruteForce) run(start []float64, inputs [][]float64, span float64) (cost float64) {
	x := slices.Clone(start)
	for range int(math.Round(d.spec.Run.Duration / d.spec.Period)) {
		least, best := math.Inf(1), inputs[0]
		for _, u := range inputs {
			if total := d.total(d.land(x, u, span)); total < least {
				least, best = total, u
			}
		}
		cost += d.spec.Period * (d.cost(x) + d.effort(best))
		advance(d.system, x, best, d.spec.Period, 0.005)
	}
	return cost
}

func TestExamplesAreWithinTwoPercentOfBruteForce(t *testing.T) {
	testslow.SkipIfShort(t)
	for _, example := range []struct {
		name   string
		levels int
		reach  float64
	}{
		{"leaning_arm", 15, 3}, {"lander", 17, 16}, {"ball_and_beam", 21, 4}, {"boat", 5, 1},
		{"shaken_pivot", 15, 6}, {"sticky_pendulum", 15, 2}, {"spinner", 15, 2}, {"fan_arm", 15, 1},
	} {
		t.Run(example.name, func(t *testing.T) {
			t.Parallel()
			policy := mustLearn(t, paramsText(t, "examples/"+example.name+".yaml"))
			p, starts := policy.Problem(), policy.Starts()
			ours, outcomes := runAll(t, policy, starts)
			span, fine := 2*p.Period(), inputGrid(problem.Of(p), 3*example.levels, example.reach)
			d, theirs := solveByBruteForce(t, p, inputGrid(problem.Of(p), example.levels, example.reach), span), 0.0
			for k, start := range starts {
				theirs += d.run(start, fine, span) / float64(len(starts))
				if !outcomes[k].Settled {
					t.Errorf("the run from %.3g does not settle", start)
				}
			}
			t.Logf("%s: cost %.5g, brute force %.5g (%+.2f%%); %q", example.name, ours, theirs, 100*(ours/theirs-1), policy.Warnings())
			if ours > 1.02*theirs || theirs > 1.1*ours {
				t.Errorf("the cost is %.5g, and by brute force %.5g", ours, theirs)
			}
		})
	}
}
