package paths

import (
	"math"

	"github.com/khjb/khjb/core/internal/act/ilqr"
)

// brake acts while there is no plan. It minimises the running cost and the speeds over a short
// time, which keeps the robot in its ranges and slows it, until some stored path is within reach.
type brake struct {
	o       *ilqr.Optimiser
	search  *ilqr.Search
	planned bool
}

func newBrake(l *Library) *brake {
	g, grid := *l.goal, l.Grid
	g.Points = nil
	if len(l.goal.Points) > 0 {
		g.Points = append(g.Points, l.goal.Points[0])
		g.Points[0].Level = 0
	}
	step := grid.Work(l.task)
	grid.Steps = max(2, min(brakeSteps, actBudget(l.task, 1)/2/(step.Backward+ilqr.Trials*step.Forward)))
	grid.Least, grid.Stay = grid.Steps, 0
	o := ilqr.New(l.task, &g, grid)
	o.Drag = make([]float64, len(l.units))
	for i := range l.units {
		if l.task.Pairs.IsVelocity(i) {
			o.Drag[i] = brakeDrag * l.task.CostScale / (l.units[i] * l.units[i])
		}
	}
	return &brake{o: o, search: o.NewSearch(ilqr.CandidateTolerance)}
}

// work bounds that of one call of act.
func (b *brake) work() int { return b.o.Steps * (b.o.Work.Backward + ilqr.Trials*b.o.Work.Forward) }

func (b *brake) act(u, z []float64) {
	p := b.search.Path
	if b.planned {
		b.o.Advance(p, 1)
		copy(p.Z(0), z)
		b.o.Shoot(p)
	}
	if !b.planned || math.IsInf(p.Cost, 0) {
		b.o.Regulation(p, z, 0)
	}
	b.search.Restart()
	b.o.Iterate(b.search)
	b.o.Input(u, p, z)
	b.planned = true
}
