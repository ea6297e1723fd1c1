package report

import (
	"fmt"
	"slices"
)

// verdict answers, in plain words, what an owner asks before a policy moves a motor.
type verdict struct {
	Grade, Headline string // The grade is a class in page.css.
	Settling, Model string
	Changes         []string
}

func (s *subject) verdict() verdict {
	v := verdict{Grade: "good", Headline: "This policy passed its check", Settling: s.Verdict + ".", Model: s.judgeModel(), Changes: s.Warnings}
	if !s.Fit {
		v.Grade, v.Headline = "bad", "Do not run this policy: it failed its check"
		v.Settling = fmt.Sprintf("%.0f of %d runs settle on %s.", s.Check.Settled*float64(s.Check.Runs), s.Check.Runs, s.Check.Place())
		v.Changes = append([]string{s.Verdict}, s.Warnings...)
	} else if len(s.Warnings) > 0 {
		v.Grade, v.Headline = "doubtful", "This policy passed its check, with warnings"
	}
	if s.Check.Left > 0 {
		v.Settling += fmt.Sprintf(" On the way, %s of them leave a state's range or limits.", percent(s.Check.Left))
	}
	return v
}

func (s *subject) judgeModel() string {
	if len(s.Model.Errors) == 0 {
		return "Its error was not measured."
	}
	worst := slices.Max(s.Model.Errors)
	text := fmt.Sprintf("On data that it has not seen, it misses the motion by %s at worst (%s).",
		percent(worst), s.spec.States[slices.Index(s.Model.Errors, worst)].Name)
	if s.Model.Forecast != nil {
		// Noise counts as a miss, so a grade would mislead.
		return fmt.Sprintf("%s That includes the logs' noise. %s of the policy's path lies where the data constrains the model.", text, percent(s.Check.Supported))
	}
	switch {
	case worst < 0.005:
		return "Very good. " + text
	case worst < 0.03:
		return "Good. " + text
	case worst < 0.15:
		return "Rough. " + text
	}
	return "Poor. " + text
}
