package core_test

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testslow"
)

const swing = `
states:
  - {name: theta, periodic: true}
  - {name: w, range: [-12, 12]}
inputs: [{name: u, limits: [-1.5, 1.5], weight: 0.5}]
cost: 60*(1 - cos(theta)) + w^2
period: 0.02
system: {equations: [w, (4.905*sin(theta) - 0.1*w + u)/0.3342]}
run: {duration: 10}
solver: {seconds: 0.2, lookahead: off}
`

func replaced(text string, pairs ...string) string {
	return strings.NewReplacer(pairs...).Replace(text)
}

// Each problem is refused with some advice. A user who does just that, with the numbers given, then gets a pass.
func TestFollowingTheAdviceOfARefusalGivesAPass(t *testing.T) {
	testslow.SkipIfShort(t)
	const coarse = "centres: 150, handover: off, lookahead: off"
	secondInput := []string{"weight: 0.01}", "weight: 0.01}, {name: w, limits: [-9, 9], weight: 0.01}"}
	for _, c := range []struct {
		name, text string
		advice     string   // a regular expression
		follow     []string // pairs of strings to replace; $1 is the advice's number
	}{
		{
			"missing motor", edited("[v, u]", "[-x, u - v]", "10*x^2", "(x - 1.5)^2 + v^2"),
			"no input moves x; add an input", append([]string{"[-x,", "[w - x,"}, secondInput...),
		}, {
			"one motor for two equal falls", edited("[v, u]", "[x + u, v + u]", "10*x^2", "x^2 + v^2"),
			"no input can act on.*add an input", append([]string{"v + u]", "v + w]"}, secondInput...),
		}, {
			"a sum that no input changes", edited("[v, u]", "[u, -u]", "10*x^2", "x^2 + v^2"),
			"no input acts on one of the motions.*add an input", append([]string{"-u]", "w - u]"}, secondInput...),
		}, {
			"impossible start",
			edited("name: x,", "name: x, limits: [-2, 2],", "duration: 6", "duration: 6, starts: [[1, 0], [1.9, 2.9]]"),
			`nothing can save run.starts\[1\].*remove that start`, []string{", [1.9, 2.9]", ""},
		}, {
			"mostly impossible starts", edited("[v, u]", "[v, 6*x + u]"),
			"starts no input keeps . in its range; widen the inputs' limits", []string{"limits: [-2, 2]", "limits: [-30, 30]"},
		}, {
			"short runs", edited("duration: 6", "duration: 1"),
			`lengthen run.duration to ([\d.]+)`, []string{"duration: 1", "duration: $1"},
		}, {
			"weak motor", replaced(swing, "[-1.5, 1.5]", "[-0.05, 0.05]"),
			"too weak beside .* widen their limits", []string{"[-0.05, 0.05]", "[-2, 2]"},
		}, {
			"narrow range", replaced(swing, "[-12, 12]", "[-2, 2]"),
			"take w to the end of its range; widen it", []string{"[-2, 2]", "[-12, 12]"},
		}, {
			"goal too heavy to hold", edited("[v, u]", "[v, u - 3*x - v]", "10*x^2", "10*(x - 1.5)^2 + 20*v^2"),
			"holding that takes u = ([\\d.]+), beyond its limits .* widen them", []string{"limits: [-2, 2]", "limits: [-2, 2*$1]"},
		}, {
			"tight tolerance",
			edited("seconds: 0.2", coarse, "name: x,", "name: x, tolerance: 0.002,", "10*x^2", "10*(x - 0.33)^2"),
			`set the tolerance of x to ([\d.]+)`, []string{"tolerance: 0.002", "tolerance: $1"},
		}, {
			"coarse solve", replaced(swing, "seconds: 0.2", "centres: 36"),
			"raise solver.centres", []string{"centres: 36", "centres: 5000"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := tryLearning(t, c.text)
			if !errors.Is(err, core.ErrUnfit) {
				t.Fatalf("the error is %v", err)
			}
			match := regexp.MustCompile(c.advice).FindStringSubmatch(err.Error())
			if match == nil {
				t.Fatalf("the error is %v; want it to say %q", err, c.advice)
			}
			mustLearn(t, strings.ReplaceAll(replaced(c.text, c.follow...), "$1", match[len(match)-1]))
		})
	}
}

func TestFollowingTheAdviceOfAWarningEndsIt(t *testing.T) {
	const coarse = "centres: 400, handover: off, lookahead: off"
	for _, c := range []struct {
		name, text, advice string
		follow             []string
	}{
		{
			"chatter", edited("10*x^2", "10*abs(x + v)", "0.01", "1e-5", "seconds: 0.2", coarse),
			"chatters.*raise its weight", []string{"1e-5", "0.3"},
		}, {
			"far from the best", replaced(swing, "seconds: 0.2", "centres: 120", "duration: 10", "duration: 20"),
			"not near the best.*raise solver.centres", []string{"centres: 120", "centres: 10000"},
		}, {
			"narrow range", edited("duration: 6", "duration: 9, starts: [[1.6, 1.5]]"),
			"x reaches .* widen its range", []string{"range: [-2, 2]", "range: [-4, 4]"},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			advice := regexp.MustCompile(c.advice)
			if policy := mustLearn(t, c.text); !advice.MatchString(strings.Join(policy.Warnings(), "\n")) {
				t.Fatalf("%s; the warnings are %q; want %q", summary.Of(policy).Verdict, policy.Warnings(), c.advice)
			}
			after := mustLearn(t, replaced(c.text, c.follow...)).Warnings()
			if advice.MatchString(strings.Join(after, "\n")) {
				t.Errorf("the warnings are still %q", after)
			}
		})
	}
}
