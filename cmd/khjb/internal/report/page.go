// Package report shows a policy to its owner: in words, and as a page of charts.
package report

import (
	"bytes"
	"context"
	_ "embed"
	"html/template"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

var (
	//go:embed page.html
	pageText string
	//go:embed page.css
	pageStyle string
)

// subject is the policy that is being drawn.
type subject struct {
	*summary.Summary
	policy *core.Policy
	spec   *problem.Spec
	axes   []axis // one for each state
	runs   []run
}

func newSubject(policy *core.Policy) *subject {
	s := &subject{Summary: summary.Of(policy), policy: policy, spec: problem.Of(policy.Problem())}
	s.axes = stateAxes(s.spec, s.Goal.State)
	return s
}

// A figure is a chart with its heading.
type figure struct {
	Title  string
	SVG    template.HTML
	Legend []legendEntry // The page lays it out, so it wraps and never covers the chart.
}

type legendEntry struct{ Text, Colour string }

// A pane is one of several sets of figures that the reader picks from.
type pane struct {
	Name, Note string
	Figures    []figure
}

// Page returns an HTML file that needs nothing else, drawn from the policy alone.
func Page(ctx context.Context, policy *core.Policy, title string) ([]byte, error) {
	s := newSubject(policy)
	var err error
	if s.runs, err = s.rollOut(ctx); err != nil {
		return nil, err
	}
	maps, err := s.mapPanes(ctx)
	if err != nil {
		return nil, err
	}
	page, err := template.New("page").Parse(pageText)
	if err != nil {
		return nil, err
	}
	var html bytes.Buffer
	err = page.Execute(&html, map[string]any{
		"Title": title, "Style": template.CSS(pageStyle), "Verdict": s.verdict(), "Facts": Facts(policy),
		"Problem": s.spec.Text,
		"Maps":    maps, "Runs": s.runPanes(), "Learning": s.learningFigures(), "Errors": s.errorTable(),
		"Logs": s.logPanes(),
	})
	return html.Bytes(), err
}
