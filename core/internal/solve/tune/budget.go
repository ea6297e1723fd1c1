package tune

import (
	"cmp"
	"fmt"
	"math"

	"github.com/khjb/khjb/core/internal/solve/lattice"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/problem"
)

// levelCount returns how many values of each input are tried at a centre: fewer as each costs more corners to read.
func levelCount(spec *problem.Spec) int {
	n, m := len(spec.States), len(spec.Inputs)
	switch {
	case spec.Solver.Levels > 0:
		return spec.Solver.Levels
	case m <= 1 && n <= 2:
		return 15
	case m <= 1 && n <= 4, m == 2 && n <= 3:
		return 7
	case m <= 1, m == 2 && n <= 4:
		return 5
	}
	return 3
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

// seconds returns the work to spend.
func seconds(spec *problem.Spec) float64 {
	return cmp.Or(spec.Solver.Seconds, usualSeconds[min(len(usualSeconds), len(spec.States))-1])
}

// canSearch reports whether the budget has room to compare settings.
func canSearch(spec *problem.Spec) bool { return seconds(spec) >= searchSeconds }

// coarsest returns the centres of the first stage, on the way to the finest.
func coarsest(spec *problem.Spec, finest float64) float64 {
	n := float64(len(spec.States))
	first := min(math.Pow(firstPerAxis, n), firstCentres)
	if !canSearch(spec) {
		first = min(first, finest/leastGrowth)
	}
	return min(finest, max(math.Pow(leastPerAxis, n), first))
}

// nextSize returns the centres of the next stage, on the way to the finest in equal steps.
func nextSize(spec *problem.Spec, size, finest float64) float64 {
	growth := max(leastGrowth, math.Pow(axisGrowth, float64(len(spec.States))))
	stages := math.Round(math.Log(finest/size) / math.Log(growth))
	if stages <= 1 {
		return finest
	}
	return finest / math.Pow(growth, stages-1)
}

// finest returns the most centres that the budgets allow.
func finest(t *plant.Task, horizon, stretch float64) float64 {
	spec := t.Spec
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
		tau := wholePeriods(t, cmp.Or(spec.Solver.Tau, stretch*naturalTau(t, centres)))
		centres = finestShare * seconds(spec) / secondsPerCentre(t, centres, tau, horizon/tau)
	}
	return max(math.Pow(leastPerAxis, n), min(centres, roomFor(spec), max(mostOnALine, math.Pow(mostPerAxis, n))))
}
