package main

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/files/destination"
	"github.com/khjb/khjb/internal/files/logs"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// ballastBytes are allocated and never touched, so they take no memory. With them the garbage collector runs a few
// times in a small learn, and not dozens.
const ballastBytes = 16 << 20

type learnOptions struct {
	output, report string
	asJSON         bool
}

func newLearnCommand() *cobra.Command {
	var options learnOptions
	cmd := &cobra.Command{
		Use:   "learn PROBLEM -o POLICY",
		Short: "Sample the system, solve for a policy, check it and save it",
		Long: `Sample the problem's system, learn its generator, solve for a policy and check it.
Only a policy that passes its check is saved. Otherwise an earlier file stays as it was.`,
		RunE: func(cmd *cobra.Command, args []string) error { return options.learn(cmd, args[0]) },
	}
	takeFiles(cmd, problemArgument)
	fileFlag(cmd, &options.output, "output", "o", "khjb", "save the policy in `FILE`")
	fileFlag(cmd, &options.report, "report", "", "html", "also write a report to `FILE`, even of a policy that fails its check")
	jsonFlag(cmd, &options.asJSON)
	return cmd
}

func (o *learnOptions) learn(cmd *cobra.Command, problemPath string) error {
	if o.output == "" {
		return misuse(cmd, "say where to save the policy, as in -o policy.khjb")
	}
	p, err := core.LoadProblem(problemPath)
	if err != nil {
		return err
	}
	if err := destination.Check(destination.FilesOf(p), o.output, o.report); err != nil {
		return err
	}
	ctx, meter, began := cmd.Context(), newMeter(cmd.ErrOrStderr()), time.Now()
	defer meter.clear()
	defer runtime.KeepAlive(make([]byte, ballastBytes))
	policy, unfit := learnFromSystem(ctx, p, meter)
	if unfit != nil && !errors.Is(unfit, core.ErrUnfit) {
		return unfit
	}
	result := learned{describe(policy), time.Since(began).Seconds()}
	meter.clear()
	if margins := result.Check.Margins; margins != nil {
		meter.note("margins, one at a time: " + margins.Describe(problem.Of(p)))
	}
	meter.warn(policy.Warnings())
	// The policy is saved last, so that no failure follows it.
	if o.report != "" {
		if err := writeReport(ctx, policy, o.output, o.report, meter); err != nil {
			return errors.Join(unfit, err)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if unfit != nil {
		unfit = fmt.Errorf("%w\nNothing was written to %s", unfit, o.output)
	} else if err := policy.Save(o.output); err != nil {
		return err
	}
	if o.asJSON {
		err = printJSON(cmd.OutOrStdout(), result)
	} else if unfit == nil {
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s.\nSaved %s: %d samples, %d centres, %.1f s.\n",
			printable(result.Verdict), o.output, result.Model.Samples, result.Solve.Centres, result.Seconds)
	}
	return errors.Join(unfit, err)
}

// learned is the result of learn.
type learned struct {
	description
	Seconds float64 `json:"seconds"`
}

func learnFromSystem(ctx context.Context, p *core.Problem, meter *meter) (*core.Policy, error) {
	if problem.Of(p).Has("system.logs") {
		set, err := logs.Load(ctx, p, meter.note)
		if err != nil {
			return nil, err
		}
		data, release, err := systems.Logged(ctx, p, set.Stretches, meter.note)
		if err != nil {
			return nil, err
		}
		defer release()
		policy, err := core.Learn(ctx, p, set.Shown(data), meter.show)
		if policy != nil {
			meter.note(describeLogs(p.States(), summary.Of(policy)))
			meter.note("flaws of the rig, as stated or measured from the logs: " + summary.Of(policy).Flaws.Describe(problem.Of(p)))
		}
		return policy, err
	}
	simulator, err := systems.Open(ctx, p, meter.note)
	if err != nil {
		return nil, err
	}
	defer simulator.Close()
	return core.Learn(ctx, p, core.Probed(simulator), meter.show)
}

// describeLogs says how far the logs bear a policy out.
func describeLogs(states []string, s *summary.Summary) string {
	f, misses := s.Model.Forecast, make([]string, len(states))
	for i, name := range states {
		misses[i] = fmt.Sprintf("%s by %.2g (a linear model: %.2g)", name, f.Model[i], f.Linear[i])
	}
	return fmt.Sprintf("over %g s of held-out logs the model misses %s; %.0f%% of the policy's path lies where the data constrains the model",
		f.Horizon, strings.Join(misses, ", "), 100*s.Check.Supported)
}
