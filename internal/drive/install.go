package drive

import (
	"fmt"
	"slices"

	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/spec/acting"
)

// Admits says why a plan cannot take over, if it cannot. Only with rewire, which
// is for an inactive drive, may it be for other joints than the last.
func (d *Drive) Admits(plan *Plan, rewire bool) error {
	if d.plan == nil || rewire {
		return nil
	}
	next, old := plan.Layout, d.plan.Layout
	switch {
	case next.Wiring() != old.Wiring():
		return fmt.Errorf("it is for other joints: it %s, but the controller %s; to change joints, deactivate and clean up first",
			next.Wiring(), old.Wiring())
	case d.Active() && !slices.Equal(next.Commanded, old.Commanded):
		return fmt.Errorf("joints cannot change from %s to %s while the controller is active; deactivate it first",
			wiring.List(old.Commanded), wiring.List(next.Commanded))
	}
	return nil
}

// Install makes a plan that it Admits take over between two samples. The state and the estimate carry on.
// It reports whether the plan reads other joints than the last.
func (d *Drive) Install(plan *Plan) (rewired bool) {
	old := d.plan
	d.plan, d.command = plan, make([]float64, len(plan.Layout.Commanded))
	rewired = old == nil || plan.Layout.Wiring() != old.Layout.Wiring()
	if rewired {
		inputs := func() []float64 { return slices.Clone(plan.SafeEffort) }
		d.last, d.nominal, d.applied, d.u, d.noise = inputs(), inputs(), inputs(), inputs(), inputs()
		d.step, d.exciter = acting.Step{Applied: inputs(), Nominal: inputs()}, newExciter(len(plan.SafeEffort))
	}
	moved := rewired || !slices.Equal(plan.Layout.States, old.Layout.States) ||
		!slices.Equal(plan.Layout.Inputs, old.Layout.Inputs)
	if moved || plan.Spec != old.Spec {
		d.monitor, d.x, d.tally.seen = newMonitor(plan), make([]float64, len(plan.Spec.States)), false
	}
	if !rewired && plan.Controller != nil && (moved || plan.Controller != old.Controller) {
		plan.Controller.Recall(old.memoryFor(plan))
	}
	return rewired
}

// memoryFor returns what the estimator knows, in the states and signs of another plan for the same joints.
func (p *Plan) memoryFor(next *Plan) *acting.Memory {
	if p.Controller == nil {
		return nil
	}
	memory := p.Controller.Memory()
	if memory == nil {
		return nil
	}
	from, to := p.Layout, next.Layout
	return memory.Moved(wiring.Moves(from.States, to.States), wiring.Moves(from.Inputs, to.Inputs))
}
