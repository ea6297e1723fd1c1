// Package paths solves the HJB equation along optimal trajectories, which are its characteristics.
//
// A lattice needs centres all over the box, and runs visit little of it. Here the centres lie on paths that iLQR
// has optimised, and each holds V, ∇V and ∇²V (after Atkeson and Stephens, "Random sampling of states in dynamic
// programming", 2008). The actor warm-starts from the most promising of those paths.
package paths

import (
	"cmp"
	"errors"

	"github.com/khjb/khjb/core/internal/act/ilqr"
	"github.com/khjb/khjb/core/internal/act/planner"
	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/solve/value"
	"github.com/khjb/khjb/core/internal/task/goal"
	"github.com/khjb/khjb/core/internal/task/plant"
)

// record is a stored path. Only every spacing-th state is kept, since the inputs give the others.
type record struct {
	inputs []float32 // of each step
	states []float32 // z at steps 0, spacing, 2·spacing, …
	// expansions holds V, Vx and the upper triangle of Vxx at the first of those states, which are the centres.
	expansions []float32
	// While the library grows: the rounds in which the path was found, and in which its start was last solved.
	found, visited int
}

func (r *record) cost() float64 { return float64(r.expansions[0]) }
func (r *record) bytes() int    { return 4 * (len(r.inputs) + len(r.states) + len(r.expansions)) }

// Library is the value function. It is immutable once prepared.
type Library struct {
	Grid ilqr.Grid `json:"grid"`
	// Arrival is the multiple of LQR's level under which a path may end. That level must hold in the worst
	// direction, and an optimal path comes in along the best; the actor plans on until LQR does take over.
	Arrival float64 `json:"arrival"`
	// Typical is the cost of a usual path.
	Typical float64 `json:"typical"`

	Budget planner.Budget `json:"budget"` // Files before version 3 have none.
	// Neighbourhood is how many centres the planner's guide appraises in one search.
	Neighbourhood int `json:"neighbourhood"`

	// Lattice, if not nil, knows the whole box, however roughly. It gives V and the plain policy, its runs are
	// tried as candidates, and it acts while there is no plan. The paths then hand over to LQR by their own Goal.
	Lattice value.Function `json:"lattice,omitempty"`
	Goal    *goal.Goal     `json:"goal,omitempty"`
	// Nested is only in version 2 files with a lattice. It holds the paths' own fields.
	Nested *Library `json:"paths,omitempty"`

	// The arrays of the file. sizes has the steps and the centres of each path.
	sizes, inputs, states, expansions []float32

	task    *plant.Task
	goal    *goal.Goal
	arrival *goal.Goal // the goal, with its levels at Arrival
	m, size int
	units   []float64 // half of each range
	records []record
	// roughSubstep is the integrator's step while the library grows. The planner corrects what that misses.
	roughSubstep float64
	index
}

// Arrays points to the lattice's, and then to the paths.
func (l *Library) Arrays() (arrays []any) {
	if l.Lattice != nil {
		arrays = l.Lattice.Arrays()
	}
	return append(arrays, &l.sizes, &l.inputs, &l.states, &l.expansions)
}

func (l *Library) expansionSize() int { return 1 + l.size + l.size*(l.size+1)/2 }

func (l *Library) bind(t *plant.Task, g *goal.Goal) {
	l.task, l.goal, l.m, l.size = t, g, len(t.Spec.Inputs), goal.Size(t)
	l.units = nil
	for _, side := range space.Box(t.Spec) {
		l.units = append(l.units, side.Width()/2)
	}
	l.arrival = g.Scaled(l.Arrival)
}

var errMismatch = errors.New("the paths do not match the problem's states and inputs")

// Prepare checks a library that was read from a file, and builds its index.
func (l *Library) Prepare(t *plant.Task, g *goal.Goal) error {
	if old := l.Nested; old != nil {
		l.Grid, l.Arrival, l.Typical, l.Nested = old.Grid, old.Arrival, old.Typical, nil
	}
	if l.Lattice != nil {
		if l.Goal == nil {
			return errMismatch
		}
		if err := errors.Join(l.Goal.Check(t), l.Lattice.Prepare(t, g)); err != nil {
			return err
		}
		g = l.Goal
	}
	l.bind(t, g)
	if err := l.Grid.Check(t); err != nil {
		return err
	}
	if len(l.sizes)%2 != 0 || !(l.Typical > 0 && l.Arrival >= 1) || supports(t.Spec) != nil {
		return errMismatch
	}
	if err := l.unpack(); err != nil {
		return err
	}
	l.Neighbourhood = max(valueCentres, min(searchCentres, cmp.Or(l.Neighbourhood, oldCentres)))
	if l.Budget == (planner.Budget{}) {
		l.Budget = l.newBudget()
	}
	l.buildIndex()
	return l.Budget.Check()
}

// unpack points the records into the arrays of the file.
func (l *Library) unpack() error {
	l.records = make([]record, len(l.sizes)/2)
	inputs, states, expansions, fits := l.inputs, l.states, l.expansions, true
	take := func(array *[]float32, count int) (part []float32) {
		fits = fits && count <= len(*array)
		if fits {
			part, *array = (*array)[:count], (*array)[count:]
		}
		return part
	}
	for i := range l.records {
		steps, centres := l.sizes[2*i], l.sizes[2*i+1]
		if steps < 1 || steps > float32(l.Grid.Steps) || centres < 1 || centres > float32(anchors(int(steps))) {
			return errMismatch
		}
		l.records[i] = record{
			inputs: take(&inputs, int(steps)*l.m), states: take(&states, anchors(int(steps))*l.size),
			expansions: take(&expansions, int(centres)*l.expansionSize()),
		}
	}
	if !fits || len(inputs)+len(states)+len(expansions) > 0 {
		return errMismatch
	}
	return nil
}

// pack is the reverse of unpack.
func (l *Library) pack() {
	var inputs, states, expansions int
	for _, r := range l.records {
		inputs, states, expansions = inputs+len(r.inputs), states+len(r.states), expansions+len(r.expansions)
	}
	l.sizes, l.inputs = nil, make([]float32, 0, inputs)
	l.states, l.expansions = make([]float32, 0, states), make([]float32, 0, expansions)
	for _, r := range l.records {
		l.sizes = append(l.sizes, float32(len(r.inputs)/l.m), float32(len(r.expansions)/l.expansionSize()))
		l.inputs, l.states = append(l.inputs, r.inputs...), append(l.states, r.states...)
		l.expansions = append(l.expansions, r.expansions...)
	}
}

func (l *Library) newOptimiser() *ilqr.Optimiser {
	return ilqr.New(l.task, l.arrival, l.Grid)
}

func (l *Library) newGuide() rollout.Actor {
	if l.Lattice == nil {
		return nil
	}
	return l.Lattice.Actor(false)
}

// anchors returns how many states of a path are stored.
func anchors(steps int) int { return (steps + spacing - 1) / spacing }

// store returns the record of a path, and false if single precision cannot hold it.
func (l *Library) store(o *ilqr.Optimiser, p *ilqr.Path) (r record, ok bool) {
	width, centres := l.expansionSize(), 1
	all := make([]float32, anchors(p.Steps)*width)
	o.Expand(p, func(k int, value float64) {
		if k%spacing != 0 {
			return
		}
		if value > tailShare*p.Cost && (o.Regulated() || 2*k < p.Steps) {
			centres = max(centres, k/spacing+1)
		}
		expansion := appendSingles(append(all[k/spacing*width:][:0], float32(value)), o.Vx())
		for i := range l.size {
			expansion = appendSingles(expansion, o.Vxx(i)[i:])
		}
	})
	r = record{
		inputs: make([]float32, 0, p.Steps*l.m), states: make([]float32, 0, anchors(p.Steps)*l.size),
		expansions: append([]float32(nil), all[:centres*width]...),
	}
	for k := range p.Steps {
		r.inputs = appendSingles(r.inputs, p.U(k))
		if k%spacing == 0 {
			r.states = appendSingles(r.states, p.Z(k))
		}
	}
	return r, small.Finite(r.inputs) && small.Finite(r.states) && small.Finite(r.expansions)
}

// load fills in a path from a centre onwards.
func (l *Library) load(o *ilqr.Optimiser, p *ilqr.Path, c centre) {
	r, first := &l.records[c.path], int(c.place)*spacing
	p.Steps, p.Elapsed = len(r.inputs)/l.m-first, 0
	for k := range p.Steps {
		if k%spacing == 0 {
			copyDoubles(p.Z(k), r.states[(first+k)/spacing*l.size:])
		}
		copyDoubles(p.U(k), r.inputs[(first+k)*l.m:])
		o.Step(p, k)
	}
	o.Price(p)
	o.Stiffen(p, false)
	o.Fit(p)
	o.Lift(p)
	o.Spent += p.Steps * o.Work.Forward
}

func appendSingles(dst []float32, values []float64) []float32 {
	for _, value := range values {
		dst = append(dst, float32(value))
	}
	return dst
}

func copyDoubles(dst []float64, values []float32) {
	for i := range dst {
		dst[i] = float64(values[i])
	}
}
