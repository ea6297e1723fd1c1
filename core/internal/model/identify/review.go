package identify

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// review refuses a model in which no input does anything, and warns of one that explains little.
func (l *learner) review(ctx context.Context) error {
	const advice = "check that the column is the input that was applied, that nobody moved the robot by hand, and that no state is missing"
	spec, misses := l.spec, l.Summary.Errors
	var idle []string
	for j, input := range spec.Inputs {
		if !slices.ContainsFunc(l.kernel, func(row *regression) bool { return row != nil && row.dependsOn(ctx, j) }) {
			idle = append(idle, fmt.Sprintf("%s explains none of the recorded motion, so its effect (G) cannot be learned; %s", input.Name, advice))
		}
	}
	if len(idle) > 0 && len(idle) == len(spec.Inputs) {
		return cmp.Or(ctx.Err(), spec.Errorf("system.logs", "%s", idle[0]))
	}
	l.Warnings = append(l.Warnings, idle...)
	l.Warnings = append(l.Warnings, l.raw.scaleWarnings()...)
	if worst := floats.MaxIdx(misses); misses[worst] > poorForecast {
		l.Untrusted = append(l.Untrusted, fmt.Sprintf("the model misses %.0f%% of the change of %s over %g s on held-out stretches, so the policy is not to be trusted; record larger motions, and %s",
			100*misses[worst], spec.States[worst].Name, l.Summary.Forecast.Horizon, advice))
	}
	input, share, err := l.inputUncertainty(ctx)
	if share > uncertainInput && idle == nil {
		l.Warnings = append(l.Warnings, fmt.Sprintf("the effect of %s (G) is uncertain by %.0f%%, for the recordings hardly tell it from friction; record more, with inputs that vary at random",
			spec.Inputs[input].Name, 100*share))
	}
	return cmp.Or(err, ctx.Err())
}

// inputUncertainty returns the input whose effect is least certain, and by what share.
func (l *learner) inputUncertainty(ctx context.Context) (input int, share float64, err error) {
	if l.rigid == nil {
		return l.inputSensitivity(ctx, l.kernel)
	}
	input, share = newSpread(l.spec, l.fit.Model(), l.Ensemble).ofInputs(evenly(l.candidates, massStates))
	return input, share, nil
}
