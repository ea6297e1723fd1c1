//go:build ros

package main

import (
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/ros/drive"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/ros/rcl"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// law is what the driver follows: a policy or, for excitation alone, just a problem.
type law struct {
	source    string
	spec      *problem.Spec
	policy    *core.Policy
	actor     drive.Actor
	lookahead bool
}

func lawOf(policy *core.Policy, source string) (law, error) {
	if s := summary.Of(policy); !s.Fit {
		return law{}, fmt.Errorf("%s: %w: %s", source, core.ErrUnfit, s.Verdict)
	}
	return law{source: source, spec: problem.Of(policy.Problem()), policy: policy}, nil
}

// install hands a law to the driver. After an error the old one is still running.
func (c *controller) install(next law, values param.Values) error {
	if ahead := lookahead.In(values); next.policy != nil && (next.actor == nil || ahead != next.lookahead) {
		next.lookahead = ahead
		if ahead {
			next.actor = next.policy.Controller()
		} else {
			next.actor = next.policy.PlainController()
		}
	}
	plan, err := drive.NewPlan(next.spec, next.actor, values)
	if err == nil {
		err = c.driver.Install(plan, c.lifecycle.State() == rcl.Unconfigured)
	}
	if err != nil {
		return err
	}
	if next.policy != c.running.policy {
		c.Infof("took the policy from %s", next.source)
		for _, warning := range next.policy.Warnings() {
			c.Note(warning)
		}
		c.offered, c.refusal = nil, ""
		c.Loop.Post(debug.FreeOSMemory) // The old policy's, which would otherwise be kept for a long time.
	}
	c.running = next
	return nil
}

func (c *controller) hearPolicy(m *msg.Policy, _ rcl.Arrival) {
	file := m.Data
	m.Data = nil // The policy keeps the bytes.
	policy, err := core.ParsePolicy(file)
	var next law
	if err == nil {
		next, err = lawOf(policy, "the topic")
	}
	if err == nil {
		if err = c.install(next, c.Values()); err != nil && c.running.policy == nil {
			c.offered = &next // It is latched only once, so keep it until the parameters are mended.
		}
	}
	if err != nil {
		c.refusal = "refused the policy on the topic: " + err.Error()
		c.Errorf("%s", c.refusal)
	}
	c.activateIfArmed()
}

func (c *controller) Adopt(values param.Values, changed []string) error {
	next, err := c.choose(values, changed)
	if err == nil && next.spec != nil {
		err = c.install(next, values)
	}
	if err == nil && c.offered != nil && c.install(*c.offered, values) != nil {
		c.Complain(c.refusal)
	}
	if err != nil && next.policy != nil && next.policy != c.running.policy {
		return fmt.Errorf("%s: %w", next.source, err)
	}
	if err == nil {
		c.activateIfArmed()
	}
	return err
}

// choose returns the law that the parameters ask for. It has no spec if there is none yet.
func (c *controller) choose(values param.Values, changed []string) (law, error) {
	if path := policyFile.In(values); path != "" && slices.Contains(changed, policyFile.Name()) {
		policy, err := core.LoadPolicy(path)
		if err != nil {
			return law{}, err
		}
		return lawOf(policy, path)
	}
	if c.running.policy != nil || !drive.Excites(values) {
		return c.running, nil
	}
	path := problemFile.In(values)
	if path == "" {
		return law{}, errors.New("excitation needs joints and ranges; set the parameter problem or policy first")
	}
	p, err := core.LoadProblem(path)
	if err != nil {
		return law{}, err
	}
	return law{spec: problem.Of(p)}, nil
}
