package main

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/khjb/khjb/cmd/khjb/internal/report"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/atomicfile"
	"github.com/khjb/khjb/internal/files/destination"
)

func newReportCommand() *cobra.Command {
	var output string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "report POLICY -o FILE.html",
		Short: "Draw a policy, as one HTML file that works offline",
		RunE: func(cmd *cobra.Command, args []string) error {
			if output == "" {
				return misuse(cmd, "say where to write the report, as in -o report.html")
			}
			policy, err := core.LoadPolicy(args[0])
			if err != nil {
				return err
			}
			if err := destination.Check(args, output); err != nil {
				return err
			}
			if err := writeReport(cmd.Context(), policy, args[0], output, newMeter(cmd.ErrOrStderr())); err != nil {
				return err
			}
			if asJSON {
				return printJSON(cmd.OutOrStdout(), map[string]string{"report": output})
			}
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s.\n", output)
			return err
		},
	}
	takeFiles(cmd, policyArgument)
	fileFlag(cmd, &output, "output", "o", "html", "write the report to `FILE`")
	jsonFlag(cmd, &asJSON)
	return cmd
}

func writeReport(ctx context.Context, policy *core.Policy, policyPath, path string, meter *meter) error {
	meter.show(core.Progress{Stage: "drawing the report"})
	defer meter.clear()
	page, err := report.Page(ctx, policy, filepath.Base(policyPath))
	if err != nil {
		return err
	}
	return atomicfile.Write(path, page)
}
