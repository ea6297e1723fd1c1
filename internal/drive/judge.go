package drive

import (
	"errors"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/spec/acting"
)

var consequences = [events]string{
	faulted:    "; sending the safe effort",
	mismatched: "; sending the safe effort until the controller is activated again",
	tripped:    "; deactivating",
}

// judge returns the event that the sample in x is. If that is sampled, u is the policy's input.
func (d *Drive) judge() event {
	var failure error
	repeat := d.state == driving && d.elapsed == 0 && d.monitor.repeats(d.x)
	if d.state != latched && !repeat {
		failure = d.think()
	}
	verdict, cause := sampled, ""
	// note keeps the gravest event. safe is the one that the reaction GoSafe makes of a finding.
	note := func(reaction Reaction, safe event, finding, warning string) {
		if reaction == Deactivate {
			safe = tripped
		}
		if reaction == Continue || reaction == Warn {
			d.complain(finding + warning)
		} else if safe > verdict {
			verdict, cause = safe, finding+consequences[safe]
		}
	}
	if i := d.plan.strayed(d.x); i >= 0 {
		d.tally.outside = d.plan.Spec.States[i].Name
		note(d.plan.Outside, faulted, d.plan.outsideTexts[i], ", where the policy is a guess")
	}
	if finding, passes := d.monitor.finding(); finding != "" {
		// Under the safe effort a dead motor looks well, so looking well is no reason to resume.
		safe := mismatched
		if passes {
			safe = faulted
		}
		d.tally.mismatch = finding
		note(d.plan.Mismatch, safe, finding, "")
	}
	if failure != nil {
		note(GoSafe, faulted, failure.Error(), "")
	}
	if verdict != sampled {
		d.tally.fault = cause
		d.complain(cause)
	}
	if verdict >= mismatched {
		d.cause = cause
	}
	return verdict
}

// think gives the policy its step, and shows the monitor the same.
func (d *Drive) think() error {
	p := d.plan
	if p.Controller == nil {
		copy(d.u, p.SafeEffort)
		p.Layout.Flip(d.u)
		d.monitor.observe(acting.Step{Readings: d.x}, nil)
		return nil
	}
	elapsed := max(d.elapsed, p.Period/shortestStep)
	d.step.Readings, d.step.Elapsed = d.x, elapsed.Seconds()
	share := min(1, d.expiredAt.Seconds()/elapsed.Seconds())
	for j, input := range p.Layout.Inputs {
		d.step.Applied[j] = input.Sign * (d.applied[j] + (1-share)*(d.last[j]-d.applied[j]))
		d.step.Nominal[j] = input.Sign * d.nominal[j]
	}
	if d.state == waiting && d.monitor.thaws(d.x) { // All that the estimator has been told of late is false.
		p.Controller.Reset()
	}
	err := p.Controller.Act(d.u, d.step)
	if err == nil && slices.ContainsFunc(d.u, func(u float64) bool { return !(math.Abs(u) <= math.MaxFloat64) }) {
		err = errors.New("the policy's effort is not finite")
	}
	if err != nil {
		d.monitor.observe(d.step, nil)
		return err
	}
	d.monitor.observe(d.step, p.Controller)
	return nil
}
