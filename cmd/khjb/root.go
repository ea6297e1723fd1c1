package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
)

func newRootCommand() *cobra.Command {
	cobra.EnableCommandSorting = false // They are listed in the order of use.
	root := &cobra.Command{
		Use:   "khjb",
		Short: "Learn a near-optimal feedback policy from samples of a system",
		Example: `  khjb learn pendulum.yaml -o pendulum.khjb
  khjb run pendulum.yaml pendulum.khjb`,
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("khjb {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error { return misuse(cmd, "%w", err) })
	root.AddCommand(
		newInitCommand(),
		newLearnCommand(),
		newRunCommand(),
		newActCommand(),
		newInspectCommand(),
		newReportCommand(),
	)
	return root
}

// misuse returns an error about the command line, with the right form under it.
func misuse(cmd *cobra.Command, format string, args ...any) error {
	return fmt.Errorf("%w\nusage: %s (see %s --help)", fmt.Errorf(format, args...), cmd.UseLine(), cmd.CommandPath())
}

// A fileArgument is a positional argument, with the extensions that the shell offers for it.
type fileArgument struct {
	name       string
	extensions []string
}

var (
	problemArgument = fileArgument{"PROBLEM", []string{"yaml", "yml"}}
	policyArgument  = fileArgument{"POLICY", []string{"khjb"}}
)

// takeFiles makes a command check and complete its positional arguments.
func takeFiles(cmd *cobra.Command, files ...fileArgument) {
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) < len(files) {
			return misuse(cmd, "%s is missing", files[len(args)].name)
		} else if len(args) > len(files) {
			return misuse(cmd, "too many arguments: %s", strings.Join(args[len(files):], " "))
		}
		return nil
	}
	cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) >= len(files) {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return files[len(args)].extensions, cobra.ShellCompDirectiveFilterFileExt
	}
}

// fileFlag adds a flag that names a file.
func fileFlag(cmd *cobra.Command, path *string, name, short, extension, usage string) {
	cmd.Flags().StringVarP(path, name, short, "", usage)
	cobra.CheckErr(cmd.MarkFlagFilename(name, extension))
}

func jsonFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print the result as JSON")
}
