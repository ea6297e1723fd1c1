package main

import (
	"fmt"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/problem"
	"github.com/khjb/khjb/internal/summary"
	"github.com/khjb/khjb/internal/systems"
)

type runOptions struct {
	starts string
	asJSON bool
}

func newRunCommand() *cobra.Command {
	var options runOptions
	cmd := &cobra.Command{
		Use:   "run PROBLEM POLICY",
		Short: "Close the loop on the problem's system, and print the cost",
		Long: `Close the loop on the problem's system, and print each run's cost and whether it settled.
The starts come from --starts, or else from the problem's run.starts, or else are chosen to suit it.`,
		RunE: func(cmd *cobra.Command, args []string) error { return options.run(cmd, args[0], args[1]) },
	}
	takeFiles(cmd, problemArgument, policyArgument)
	fileFlag(cmd, &options.starts, "starts", "", "csv", "read the starts from the CSV `FILE`, one a row")
	jsonFlag(cmd, &options.asJSON)
	return cmd
}

func (o *runOptions) run(cmd *cobra.Command, problemPath, policyPath string) error {
	p, err := core.LoadProblem(problemPath)
	if err != nil {
		return err
	}
	policy, err := core.LoadPolicy(policyPath)
	if err != nil {
		return err
	}
	ctx, meter := cmd.Context(), newMeter(cmd.ErrOrStderr())
	defer meter.clear()
	if s := summary.Of(policy); !s.Fit {
		meter.warn([]string{fmt.Sprintf("%v: %s", core.ErrUnfit, s.Verdict)})
	}
	starts, err := o.chooseStarts(p, policy)
	if err != nil {
		return err
	}
	simulator, err := systems.Open(ctx, p, meter.note)
	if err != nil {
		return err
	}
	defer simulator.Close()
	var result tally
	for k, start := range starts {
		meter.show(core.Progress{Stage: "running", Done: k, Total: len(starts)})
		outcome, err := core.Run(ctx, p, simulator, policy, start)
		if err != nil {
			return err
		}
		result.add(start, outcome)
	}
	meter.clear()
	if o.asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	return result.print(cmd.OutOrStdout(), p.States())
}

func (o *runOptions) chooseStarts(p *core.Problem, policy *core.Policy) ([][]float64, error) {
	if o.starts != "" {
		return readStarts(o.starts, p.States())
	} else if own := problem.Of(p).Run.Starts; len(own) > 0 {
		return own, nil
	}
	return policy.Starts(), nil
}

// tally is the result of run. A cost is nil if the state blew up.
type tally struct {
	MeanCost *float64 `json:"mean_cost"`
	Settled  int      `json:"settled"`
	Left     int      `json:"left"`
	Runs     []oneRun `json:"runs"`
	total    float64
}

type oneRun struct {
	Start   []float64 `json:"start"`
	Cost    *float64  `json:"cost"`
	Settled bool      `json:"settled"`
	Left    bool      `json:"left"`
}

func (t *tally) add(start []float64, o *core.Outcome) {
	t.Runs = append(t.Runs, oneRun{start, finite(o.Cost), o.Settled, o.Left})
	t.total += o.Cost
	t.MeanCost = finite(t.total / float64(len(t.Runs)))
	if o.Settled {
		t.Settled++
	}
	if o.Left {
		t.Left++
	}
}

func (t *tally) print(w io.Writer, states []string) error {
	rows := [][]string{append(append([]string{"run"}, states...), "cost", "outcome")}
	for k, run := range t.Runs {
		row := []string{fmt.Sprint(k + 1)}
		for _, value := range run.Start {
			row = append(row, fmt.Sprintf("%.4g", value))
		}
		rows = append(rows, append(row, formatCost(run.Cost), run.outcome()))
	}
	if err := printTable(w, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "Mean cost %s; %d of %d runs settled; %d left the ranges.\n", formatCost(t.MeanCost), t.Settled, len(t.Runs), t.Left)
	return err
}

func (r oneRun) outcome() string {
	text := "did not settle"
	if r.Cost == nil {
		return "blew up"
	} else if r.Settled {
		text = "settled"
	}
	if r.Left {
		text += ", left the ranges"
	}
	return text
}

func formatCost(cost *float64) string {
	if cost == nil {
		return fmt.Sprint(math.Inf(1))
	}
	return fmt.Sprintf("%.6g", *cost)
}
