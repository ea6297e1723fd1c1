package core_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testslow"
)

func TestTheVerdictGivesTheWorstCallAndWarnsIfItCannotFit(t *testing.T) {
	testslow.SkipIfShort(t)
	const fast = `
states: [{name: x, range: [-3, 1.5], limits: [-inf, 1]}, {name: v, range: [-2, 2], limits: [-1.5, 1.5]}]
inputs: [{name: force, limits: [-2, 2], weight: 0.01}]
cost: 10*(x - 0.95)^2
solver: {seconds: 0.1}
`
	for rest, fits := range map[string]bool{
		"period: 0.001\nsystem: {equations: [v, force - 0.1*v]}":               true,
		"period: 0.00002\nsystem: {equations: [1000*v, 1000*(force - 0.1*v)]}": false,
	} {
		policy := mustLearn(t, fast+rest)
		s := summary.Of(policy)
		share := s.Solve.WorstCall / policy.Problem().Period()
		warned := slices.ContainsFunc(s.Warnings, func(w string) bool { return strings.Contains(w, "real time") })
		if s.Solve.Lookahead == 0 || share <= 0.5 != fits || warned == fits || !strings.Contains(s.Verdict, "% of the period") {
			t.Errorf("%s: a call takes %.2g of a period; the verdict is %q, with %q", rest, share, s.Verdict, s.Warnings)
		}
	}
}
