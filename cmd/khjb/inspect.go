package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/khjb/khjb/cmd/khjb/internal/report"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

func newInspectCommand() *cobra.Command {
	var asJSON, problemOnly bool
	cmd := &cobra.Command{
		Use:   "inspect POLICY",
		Short: "Print what a policy file holds",
		RunE: func(cmd *cobra.Command, args []string) error {
			policy, err := core.LoadPolicy(args[0])
			switch {
			case err != nil:
			case asJSON:
				err = printJSON(cmd.OutOrStdout(), describe(policy))
			case problemOnly:
				_, err = io.WriteString(cmd.OutOrStdout(), problem.Of(policy.Problem()).Text)
			default:
				err = printFacts(cmd.OutOrStdout(), policy)
			}
			return err
		},
	}
	takeFiles(cmd, policyArgument)
	jsonFlag(cmd, &asJSON)
	cmd.Flags().BoolVar(&problemOnly, "problem", false, "print only the problem file that it was learned from")
	cmd.MarkFlagsMutuallyExclusive("json", "problem")
	return cmd
}

// description is a policy as JSON.
type description struct {
	States []string `json:"states"`
	Inputs []string `json:"inputs"`
	Period float64  `json:"period"`
	Bytes  int      `json:"bytes"`
	summary.Summary
	Problem string `json:"problem"`
}

func describe(policy *core.Policy) description {
	p := policy.Problem()
	d := description{p.States(), p.Inputs(), p.Period(), len(policy.Bytes()), *summary.Of(policy), problem.Of(p).Text}
	d.Warnings = append([]string{}, d.Warnings...) // a list even when empty
	d.Model.Logs = nil                             // Only the report draws them.
	return d
}

func printFacts(w io.Writer, policy *core.Policy) error {
	s := summary.Of(policy)
	rows := [][]string{{"verdict", s.Verdict}}
	if !s.Fit {
		rows[0][1] = "UNFIT: " + s.Verdict
	}
	for _, warning := range s.Warnings {
		rows = append(rows, []string{"warning", warning})
	}
	for _, fact := range report.Facts(policy) {
		rows = append(rows, []string{fact.Label, fact.Text})
	}
	return printTable(w, append(rows, []string{"file", fmt.Sprintf("%d bytes", len(policy.Bytes()))}))
}
