// Package loader turns parameters and policies into a drive's plans, for the controller node and the C library.
package loader

import (
	"errors"
	"fmt"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/drive"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/spec/acting"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Host is the program that a Loader works for.
type Host interface {
	// Admits says why a plan could not be installed now, if it could not.
	Admits(*drive.Plan) error
	// Install hands a plan to the drive. After an error the old one is still running.
	Install(*drive.Plan) error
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
	drive.Law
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
	law := drive.Law{
		Spec: problem.Of(policy.Problem()), Model: policy.Model().(drive.Model), Flaws: summary.Of(policy).Flaws,
	}
	return candidate{Law: law, source: source, policy: policy}, CheckFit(policy, source)
}

// Ready reports whether the drive has a plan.
func (l *Loader) Ready() bool { return l.running.Spec != nil }

// Policy returns the running policy, or nil, and where it came from.
func (l *Loader) Policy() (policy *core.Policy, source string) {
	return l.running.policy, l.running.source
}

func (l *Loader) install(next candidate, values param.Values) error {
	ahead := lookahead.In(values)
	if next.policy != nil && (next.Controller == nil || ahead != next.lookahead) {
		controller, solve := next.policy.PlainController, summary.Of(next.policy).Solve
		if ahead {
			controller = next.policy.Controller
		}
		next.Controller, next.lookahead = acting.Of(controller()), ahead
		// Only a lattice has a plain policy to fall back on.
		next.HasQuicker = ahead && solve.Lookahead > 0 && len(solve.Lattice) > 0
	}
	plan, err := planOf(next.Law, values)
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
	if err == nil && l.offered != nil {
		_ = l.install(*l.offered, values) // If it fails again, the Refusal stands.
	}
	return l.blame(next, err)
}

// Check says why Adopt would fail, and changes nothing.
func (l *Loader) Check(values param.Values, changed []string) error {
	next, err := l.choose(values, changed)
	if err != nil || next.Spec == nil {
		return err
	}
	plan, err := planOf(next.Law, values)
	if err == nil {
		err = l.Host.Admits(plan)
	}
	return l.blame(next, err)
}

// blame names the source of a new policy in an error.
func (l *Loader) blame(next candidate, err error) error {
	if err != nil && next.policy != nil && next.policy != l.running.policy {
		return fmt.Errorf("%s: %w", next.source, err)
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
	if settings := settingsOf(values); l.running.policy != nil || !settings.Excites() {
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
	return candidate{Law: drive.Law{Spec: problem.Of(p)}}, nil
}
