package audit

import (
	"fmt"
	"math"

	"github.com/khjb/khjb/internal/spec/problem"
)

func (a *audit) shareOfPeriod() string {
	return fmt.Sprintf("%.0f%%", math.Ceil(100*a.summary.Solve.WorstCall/a.Task.Spec.Period))
}

// judgeTiming warns of a call that leaves under half of its period for reading and sending.
func (a *audit) judgeTiming() {
	solve := &a.summary.Solve
	if solve.WorstCall <= a.Task.Spec.Period/2 || len(a.Task.Spec.Inputs) == 0 {
		return
	}
	fix := fmt.Sprintf("raise period to %.2g s", 2.1*solve.WorstCall)
	if solve.Lookahead > 0 && solve.Solver != problem.Paths {
		fix += ", or set solver.lookahead to off"
	}
	a.warn("a call can take %.2g ms, which is %s of the period; to act in real time, %s", 1e3*solve.WorstCall, a.shareOfPeriod(), fix)
}
