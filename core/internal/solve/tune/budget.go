package tune

import (
	"cmp"
	"fmt"
	"math"

	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/internal/spec/problem"
)

// levelCount returns how many values of each input are tried at a centre.
func levelCount(spec *problem.Spec) int {
	if spec.Solver.Levels > 0 {
		return spec.Solver.Levels
	}
	inputs, corners := float64(len(spec.Inputs)), math.Exp2(float64(len(spec.States)))
	if inputs <= 1 && len(spec.States) <= 2 {
		return fineLevels
	}
	count := usualLevels
	if spec.Solver.Centres > 0 || spec.Solver.Lattice != nil {
		count -= 2 // The memory goes to the centres that were asked for.
	}
	for count > 3 && math.Pow(float64(count), inputs)*corners > mostReads {
		count -= 2 // An odd count has a level in the middle.
	}
	return count
}

func combinations(spec *problem.Spec) float64 {
	return math.Pow(float64(levelCount(spec)), float64(len(spec.Inputs)))
}

// roomFor returns the centres that fit in the memory budget.
func roomFor(spec *problem.Spec) float64 {
	return min(mostCentres, memoryShare*spec.Solver.Memory*1e9/lattice.Bytes(len(spec.States), combinations(spec)))
}

// affordable refuses a problem whose smallest lattice, or the one it asks for, is over its memory budget.
func affordable(spec *problem.Spec) error {
	n := len(spec.States)
	key, centres := "states", math.Pow(leastPerAxis, float64(n))
	what, fix := fmt.Sprintf("the coarsest useful lattice over %d states and %d inputs", n, len(spec.Inputs)), "hold some joints fixed (about 6 states are within reach)"
	if spec.Solver.Lattice != nil {
		key, centres, what, fix = "solver.lattice", 1, "this lattice", "use fewer centres"
		for _, count := range spec.Solver.Lattice {
			centres *= float64(count)
		}
	} else if spec.Solver.Centres > 0 {
		key, centres, what, fix = "solver.centres", max(float64(spec.Solver.Centres), math.Pow(3, float64(n))), "this lattice", "use fewer centres"
	}
	if need := centres * lattice.Bytes(n, combinations(spec)) / memoryShare / 1e9; need > spec.Solver.Memory {
		return spec.Errorf(key, "%s has %.3g centres and needs %.3g GB, and solver.memory allows %g GB; %s, or raise solver.memory", what, centres, need, spec.Solver.Memory, fix)
	} else if centres > mostCentres {
		return spec.Errorf(key, "%s has %.3g centres, and the limit is %.3g; %s", what, centres, float64(mostCentres), fix)
	}
	if levels := combinations(spec); levels > mostLevels {
		return spec.Errorf("inputs", "have %.3g combinations of levels, and the limit is %d; use fewer inputs, or lower solver.levels", levels, mostLevels)
	}
	return nil
}

// seconds returns the most work to spend.
func seconds(spec *problem.Spec) float64 {
	return cmp.Or(spec.Solver.Seconds, mostSeconds)
}

// adaptive reports whether trials decide how fine a lattice is worth solving.
// With no inputs they cannot: V is then the result, and every lattice gives the same runs.
func adaptive(spec *problem.Spec) bool {
	return spec.Solver.Seconds == 0 && spec.Solver.Centres == 0 && spec.Solver.Lattice == nil && len(spec.Inputs) > 0
}

// coarsest returns the centres of the first stage, on the way to the finest.
func coarsest(spec *problem.Spec, finest float64) float64 {
	n := float64(len(spec.States))
	first := min(math.Pow(firstPerAxis, max(2, n)), firstCentres, finest/growth)
	return min(finest, max(math.Pow(leastPerAxis, n), first))
}

// nextSize returns the centres of the next stage, and those of the finest as the budget now stands.
func (t *tuner) nextSize(size float64) (next, most float64) {
	most = max(size, t.finest(t.horizon))
	switch stages := math.Round(math.Log(most/size) / math.Log(growth)); {
	case stages <= 1:
		return most, most
	case adaptive(t.task.Spec):
		return size * growth, most
	default:
		return most / math.Pow(growth, stages-1), most
	}
}

// finest returns the most centres that the budgets allow.
func (t *tuner) finest(horizon float64) float64 {
	spec := t.task.Spec
	if spec.Solver.Lattice != nil {
		centres := 1.0
		for _, count := range spec.Solver.Lattice {
			centres *= float64(count)
		}
		return centres
	}
	if spec.Solver.Centres > 0 {
		return float64(spec.Solver.Centres)
	}
	n, centres := float64(len(spec.States)), 1e5
	for range 4 { // τ depends on the centres, and only weakly.
		centres *= finestShare * seconds(spec) / t.solveSeconds(centres, horizon)
	}
	return max(math.Pow(leastPerAxis, n), min(centres, roomFor(spec), max(mostOnALine, math.Pow(mostPerAxis, n))))
}

// trialRuns returns how many of a candidate's runs a trial makes.
func (t *tuner) trialRuns(c *candidate) int {
	solving := t.solveSeconds(lattice.Centres(c.settings.Axes), t.horizon)
	most := min(usualRuns, max(usualRuns/2, solving/t.runSeconds(c)))
	return int(max(leastTrialRuns, min(most, runsShare*seconds(t.task.Spec)/t.runSeconds(c))))
}

// checkRuns returns how many of a candidate's runs the check should make at first.
func (t *tuner) checkRuns(c *candidate) int {
	share, most := runsShare, float64(mostCheckRuns)
	if t.task.Spec.Solver.Seconds == 0 {
		share, most = checkShare, usualRuns
	}
	return int(max(leastCheckRuns, min(most, share*seconds(t.task.Spec)/t.runSeconds(c))))
}
