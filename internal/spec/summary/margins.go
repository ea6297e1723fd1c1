package summary

import (
	"fmt"
	"strings"

	"github.com/khjb/khjb/internal/spec/problem"
)

// Margins say how far the rig may differ from the learned model and its flaws, in one way at a time.
// Each is the largest step that was tried and passed, so the true margin is somewhat larger.
type Margins struct {
	Delay float64   `json:"delay"` // further seconds
	Noise []float64 `json:"noise"` // a further standard deviation of each reading, all at once
	// These are factors on all masses and inertias.
	Lighter float64 `json:"lighter"`
	Heavier float64 `json:"heavier"`
	// WholeRuns says that a run from the first start settles too. Otherwise only holding the goal was tried.
	WholeRuns bool `json:"whole_runs"`
}

// Describe puts them in words.
func (m *Margins) Describe(spec *problem.Spec) string {
	var noises []string
	for i, noise := range m.Noise[:min(len(m.Noise), len(spec.States))] {
		if noise > 0 {
			noises = append(noises, fmt.Sprintf("%.2g in %s", noise, spec.States[i].Name))
		}
	}
	text := fmt.Sprintf("%.3g s more delay; masses ×%.2g to ×%.3g; ", m.Delay, m.Lighter, m.Heavier)
	if noises == nil {
		text += "no more noise"
	} else {
		text += "more noise of " + strings.Join(noises, ", ")
	}
	if !m.WholeRuns {
		text += " (for holding the goal only)"
	}
	return text
}

// Ensemble is how runs went on other models that fit the logs about as well.
type Ensemble struct {
	Models  int `json:"models"`
	Runs    int `json:"runs"`
	Settled int `json:"settled"` // of those runs
}
