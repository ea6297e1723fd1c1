package drive

import (
	"errors"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

var (
	// PolicyFile is the parameter that names a policy.
	PolicyFile = param.Declare("policy", "", "A policy file to start from. Setting it swaps that policy in.")

	lookahead   = param.Declare("lookahead", true, "Look ahead if the policy does. Without, answers come sooner and runs cost a little more.")
	problemFile = param.Declare("problem", "", "The problem whose joints and ranges excitation uses until there is a policy.")
)

// Host is the program that a Loader works for.
type Host interface {
	// Install hands a plan to the driver. After an error the old one is still running.
	Install(*Plan) error
	// Took is told of each new policy, once it is running.
	Took(policy *core.Policy, source string)
}

// Loader turns parameters and policies into plans. It reads files, so keep it off the control thread.
// One goroutine may use it at a time.
type Loader struct {
	Host Host
	// Refusal is why the last policy on the topic was not taken, if it was not.
	Refusal string

	running candidate
	offered *candidate // from the topic, and refused for the parameters' sake
}

// candidate is a law and where it came from.
type candidate struct {
	Law
	source    string
	policy    *core.Policy
	lookahead bool
}

// CheckFit refuses a policy that has failed its own check.
func CheckFit(policy *core.Policy, source string) error {
	s := summary.Of(policy)
	if !s.Fit {
		return fmt.Errorf("%s: %w: %s", source, core.ErrUnfit, s.Verdict)
	}
	return nil
}

func candidateOf(policy *core.Policy, source string) (candidate, error) {
	law := Law{Spec: problem.Of(policy.Problem()), Model: policy.Model().(Model), Flaws: summary.Of(policy).Flaws}
	return candidate{Law: law, source: source, policy: policy}, CheckFit(policy, source)
}

// Ready reports whether the driver has a plan.
func (l *Loader) Ready() bool { return l.running.Spec != nil }

// Policy returns the running policy, or nil, and where it came from.
func (l *Loader) Policy() (policy *core.Policy, source string) {
	return l.running.policy, l.running.source
}

func (l *Loader) install(next candidate, values param.Values) error {
	ahead := lookahead.In(values)
	if next.policy != nil && (next.Actor == nil || ahead != next.lookahead) {
		next.lookahead = ahead
		if ahead {
			next.Actor = next.policy.Controller()
		} else {
			next.Actor = next.policy.PlainController()
		}
	}
	plan, err := NewPlan(next.Law, values)
	if err == nil {
		err = l.Host.Install(plan)
	}
	if err != nil {
		return err
	}
	fresh := next.policy != l.running.policy
	l.running = next
	if fresh {
		l.offered, l.Refusal = nil, ""
		l.Host.Took(next.policy, next.source)
	}
	return nil
}

// Offer swaps in the policy of a message, and keeps its bytes.
func (l *Loader) Offer(file []byte, values param.Values) error {
	policy, err := core.ParsePolicy(file)
	var next candidate
	if err == nil {
		next, err = candidateOf(policy, "the topic")
	}
	if err == nil {
		err = l.install(next, values)
		if err != nil && l.running.policy == nil {
			l.offered = &next // It is latched only once, so keep it until the parameters are mended.
		}
	}
	if err != nil {
		l.Refusal = "refused the policy on the topic: " + err.Error()
		return errors.New(l.Refusal)
	}
	return nil
}

// Adopt takes new values of the parameters, or refuses them and keeps the old.
func (l *Loader) Adopt(values param.Values, changed []string) error {
	next, err := l.choose(values, changed)
	if err != nil {
		return err
	}
	if next.Spec != nil {
		err = l.install(next, values)
	}
	if err != nil && next.policy != nil && next.policy != l.running.policy {
		return fmt.Errorf("%s: %w", next.source, err)
	}
	if err == nil && l.offered != nil {
		_ = l.install(*l.offered, values) // If it fails again, the Refusal stands.
	}
	return err
}

// choose returns the law that the parameters ask for. It has no Spec if there is none yet.
func (l *Loader) choose(values param.Values, changed []string) (candidate, error) {
	path := PolicyFile.In(values)
	if path != "" && slices.Contains(changed, PolicyFile.Name()) {
		policy, err := core.LoadPolicy(path)
		if err != nil {
			return candidate{}, err
		}
		return candidateOf(policy, path)
	}
	if l.running.policy != nil || !anyPositive(amplitude.In(values)) {
		return l.running, nil
	}
	path = problemFile.In(values)
	if path == "" {
		return candidate{}, errors.New("excitation needs joints and ranges; set the parameter problem or policy first")
	}
	p, err := core.LoadProblem(path)
	if err != nil {
		return candidate{}, err
	}
	return candidate{Law: Law{Spec: problem.Of(p)}}, nil
}
