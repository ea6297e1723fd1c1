package audit

import (
	"fmt"

	"github.com/khjb/khjb/core/internal/plant"
)

// breach is how far a state is past a limit.
type breach struct {
	depth float64 // as a share of the range; 0 if there is no breach
	state int
	value float64
}

func worse(a, b breach) breach {
	if b.depth > a.depth {
		return b
	}
	return a
}

func breachAt(p *plant.Plant, x []float64) (worst breach) {
	for i := range x {
		state := &p.Spec.States[i]
		depth := max(state.Limits.Low-x[i], x[i]-state.Limits.High) / state.Range.Width()
		worst = worse(worst, breach{depth, i, x[i]})
	}
	return worst
}

func (b breach) describe(t *plant.Task) string {
	state := t.Spec.States[b.state]
	return fmt.Sprintf("%s reaches %.4g, past its limit of %g", state.Name, b.value, state.Limits.Clip(b.value))
}
