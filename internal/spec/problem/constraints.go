package problem

import (
	"fmt"
	"math"
	"strings"

	"github.com/khjb/khjb/internal/spec/expression"
)

// maxConditions bounds the entries of constraints. Each is evaluated at every step of a plan.
const maxConditions = 64

// Condition is one inequality that the states must keep: an end of a state's limits, or part of a constraint.
type Condition struct {
	Key  string // in the file, such as constraints[0] or states[1].limits
	Text string // such as iL <= 12
	// Margin is positive where the condition holds. It is nil for a limit, whose margin is Side·(Limit − x[State]).
	Margin      *expression.Expression
	State       int
	Side, Limit float64
}

// Uses reports whether the condition mentions a state.
func (c *Condition) Uses(state int) bool {
	if c.Margin == nil {
		return state == c.State
	}
	return c.Margin.Uses(state)
}

func (s *Spec) compileConditions() error {
	if len(s.Constraints) > maxConditions {
		return s.Errorf("constraints", "has %d entries; the limit is %d", len(s.Constraints), maxConditions)
	}
	s.Conditions = nil
	for i, state := range s.States {
		for _, end := range []struct {
			side, limit float64
			symbol      string
		}{{-1, state.Limits.Low, ">="}, {1, state.Limits.High, "<="}} {
			if !math.IsInf(end.limit, 0) {
				s.Conditions = append(s.Conditions, Condition{
					Key: fmt.Sprintf("states[%d].limits", i), State: i, Side: end.side, Limit: end.limit,
					Text: fmt.Sprintf("%s %s %g", state.Name, end.symbol, end.limit),
				})
			}
		}
	}
	for k, text := range s.Constraints {
		key := fmt.Sprintf("constraints[%d]", k)
		margins, err := expression.ParseCondition(text, s.StateNames())
		if err != nil {
			return s.conditionError(key, text, err)
		}
		for _, margin := range margins {
			s.Conditions = append(s.Conditions, Condition{Key: key, Text: strings.TrimSpace(text), Margin: margin})
		}
	}
	return nil
}

func (s *Spec) conditionError(key, text string, err error) error {
	if strings.Count(text, "(") > strings.Count(text, ")") {
		return s.Errorf(key, "%q has an open bracket; close it, or in a [ ] list put quotes round a condition that holds a comma", text)
	}
	if _, withInputs := expression.ParseCondition(text, append(s.StateNames(), s.InputNames()...)); withInputs == nil {
		return s.Errorf(key, "mentions an input; it may use states only, and an input has limits of its own")
	}
	return s.Errorf(key, "%w", err)
}
