package identify

import (
	"fmt"
	"math"

	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/problem"
)

// statedFlaw is a key of an input that the problem gives, and the same number in a set.
type statedFlaw struct {
	key    string
	stated float64
	found  *float64
	slack  float64 // a difference that does not matter
}

func statedFlaws(spec *problem.Spec, set *flaws.Set) (all []statedFlaw) {
	for j, input := range spec.Inputs {
		a, reach := &set.Actuators[j], max(-input.Limits.Low, input.Limits.High)
		for _, f := range []statedFlaw{
			{"delay", input.Delay, &a.Delay, spec.Period}, {"lag", input.Lag, &a.Lag, spec.Period},
			{"dead_band", input.DeadBand, &a.DeadBand, statedBandSlack * reach},
		} {
			f.key = fmt.Sprintf("inputs[%d].%s", j, f.key)
			if spec.Has(f.key) {
				all = append(all, f)
			}
		}
	}
	return all
}

// keepStated gives the controller the actuators that the problem states. The fit has used what the logs show, since
// a log of measured efforts lacks the flaws that a command meets. The ensemble gets the worse of the two.
func (l *learner) keepStated(set *flaws.Set) *flaws.Set {
	for _, f := range statedFlaws(l.spec, set) {
		if math.Abs(*f.found-f.stated) > f.slack {
			l.Warnings = append(l.Warnings, fmt.Sprintf("%s is %g, which the controller allows for, but the logs show %.3g; remove the key, unless the logs hold measured efforts and not commands",
				f.key, f.stated, *f.found))
		}
		*f.found = f.stated
	}
	for _, member := range l.Ensemble {
		for _, f := range statedFlaws(l.spec, member.Flaws) {
			*f.found = max(*f.found, f.stated)
		}
	}
	return set
}
