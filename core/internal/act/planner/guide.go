package planner

import "github.com/khjb/khjb/core/internal/act/ilqr"

// A Guide knows the whole box, however roughly, and tells the planner where to look. It gives warm starts, and may
// give the optimiser a terminal cost too: an [ilqr.Tail]. It adds its own work to that optimiser's Spent.
type Guide interface {
	// Suggest may fill in a path from z, which is the state and then the last input.
	Suggest(path *ilqr.Path, z []float64, s Status) Suggestion
	// Fallback sets the input while there is no plan.
	Fallback(u, z []float64)
	// Urgent reports whether a period is worth the whole budget.
	Urgent(s Status) bool
	// Reset says that there is no plan any more, so that all is worth trying again.
	Reset()
}

// Status is how the planner stands.
type Status struct {
	Plan     *ilqr.Path // nil if there is none
	Rejected int        // candidates since one was clearly better than the plan
}

// Suggestion is a guide's answer.
type Suggestion struct {
	// Iterations is the most that the path is worth. It is 0 if there is no path.
	Iterations int
	// Warm says that the path is an optimum from a state nearby, and is of no use if it diverges from that.
	Warm bool
	// Wait is the periods until the guide is asked again.
	Wait int
}

func (p *Planner) status() Status {
	if !p.planned {
		return Status{Rejected: p.rejected}
	}
	return Status{p.plan, p.rejected}
}
