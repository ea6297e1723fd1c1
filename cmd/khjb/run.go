package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/khjb/khjb/cmd/khjb/internal/animation"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/atomicfile"
	"github.com/khjb/khjb/internal/files/destination"
	"github.com/khjb/khjb/internal/files/logs"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

type runOptions struct {
	starts, csv, gif string
	asJSON           bool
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
	fileFlag(cmd, &options.csv, "csv", "", "csv", "save the trajectories in `FILE`, for PlotJuggler")
	fileFlag(cmd, &options.gif, "gif", "", "gif", "draw the first run as an animated GIF in `FILE`")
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
	if err := destination.Check(append(destination.FilesOf(p), policyPath, o.starts), o.csv, o.gif); err != nil {
		return err
	}
	ctx, meter := cmd.Context(), newMeter(cmd.ErrOrStderr())
	defer meter.clear()
	if s := summary.Of(policy); !s.Fit {
		meter.warn([]string{fmt.Sprintf("%v: %s", core.ErrUnfit, s.Verdict)})
	}
	starts, err := o.chooseStarts(ctx, p, policy, meter)
	if err != nil {
		return err
	}
	result, err := o.closeLoop(ctx, p, policy, starts, meter)
	if err != nil {
		return err
	}
	meter.clear()
	if o.asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	return result.print(cmd.OutOrStdout(), p.States())
}

func (o *runOptions) chooseStarts(
	ctx context.Context, p *core.Problem, policy *core.Policy, meter *meter,
) ([][]float64, error) {
	if o.starts != "" {
		return logs.ReadStates(ctx, p, o.starts, meter.note)
	} else if own := problem.Of(p).Run.Starts; len(own) > 0 {
		return own, nil
	}
	return policy.Starts(), nil
}

// closeLoop runs from each start, and writes the files that were asked for once all have run.
func (o *runOptions) closeLoop(
	ctx context.Context, p *core.Problem, policy *core.Policy, starts [][]float64, meter *meter,
) (*tally, error) {
	simulator, err := systems.Open(ctx, p, meter.note)
	if err != nil {
		return nil, err
	}
	defer simulator.Close()
	result, table := &tally{}, newTrajectories(p)
	var first *core.Outcome
	for k, start := range starts {
		meter.show(core.Progress{Stage: "running", Done: k, Total: len(starts)})
		outcome, err := core.Run(ctx, p, simulator, policy, start)
		if err == nil && o.csv != "" {
			err = table.add(outcome)
		}
		if err != nil {
			return nil, err
		}
		result.add(start, outcome)
		first = cmp.Or(first, outcome)
	}
	if o.gif != "" {
		meter.show(core.Progress{Stage: "drawing the first run"})
		file, err := animation.GIF(ctx, p, simulator, summary.Of(policy).Goal.State, first)
		if err == nil {
			err = atomicfile.Write(o.gif, file)
		}
		if err != nil {
			return nil, err
		}
	}
	if o.csv != "" {
		return result, atomicfile.Write(o.csv, table.text)
	}
	return result, nil
}
