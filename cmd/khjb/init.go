package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/khjb/khjb/cmd/khjb/internal/starter"
	"github.com/khjb/khjb/internal/sim/systems"
)

var engines = []string{"mujoco", "gazebo"}

func newInitCommand() *cobra.Command {
	var options starter.Options
	cmd := &cobra.Command{
		Use:   "init MODEL [NAME:=VALUE...]",
		Short: "Print a commented problem file for a URDF, xacro, SDF or MJCF model",
		Long: `Print a first problem for a robot model: its joints, motors, equilibria, ranges and a cost.
Each guess is marked in a comment, and one that can make the policy wrong also goes to standard error.
NAME:=VALUE is an argument of a xacro file.`,
		Example: `  khjb init robot.urdf > problem.yaml
  khjb init furuta.urdf --driven yaw > problem.yaml
  khjb init arm.xacro prefix:=left_ --joints left_elbow --goal pi/2 > problem.yaml`,
		RunE: func(cmd *cobra.Command, args []string) error { return initialise(cmd, args[0], args[1:], options) },
	}
	takeFiles(cmd, fileArgument{"MODEL", []string{"urdf", "xacro", "sdf", "world", "xml"}})
	takeModel := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		for _, arg := range args[min(1, len(args)):] {
			if !strings.Contains(arg, ":=") {
				return misuse(cmd, "%q is not a xacro argument, written NAME:=VALUE; lists take commas, as in --goal 3.14,0", arg)
			}
		}
		return takeModel(cmd, args[:min(1, len(args))])
	}
	cmd.Flags().StringSliceVar(&options.Goal, "goal", nil, "the `POSITIONS` to reach, in order (pi,0) or by joint (elbow=0.5); by default the highest equilibrium")
	cmd.Flags().StringSliceVar(&options.Joints, "joints", nil, "the `NAMES` of the joints that move, by default all of up to four; the rest are held")
	cmd.Flags().StringSliceVar(&options.Driven, "driven", nil, "the `NAMES` of the joints that have a motor; by default those that the model names")
	cmd.Flags().StringVar(&options.Engine, "engine", engines[0], "the physics `ENGINE`: mujoco or gazebo")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("engine",
		cobra.FixedCompletions(engines, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

func initialise(cmd *cobra.Command, path string, args []string, options starter.Options) (err error) {
	if options.Engine != engines[0] && options.Engine != engines[1] {
		return misuse(cmd, "--engine is %q; choose mujoco or gazebo", options.Engine)
	}
	robot, err := systems.ReadRobot(cmd.Context(), path, args)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	// Nothing says where the output will be saved, so only an absolute path is sure to lead to the model.
	options.Args = args
	if options.Path, err = filepath.Abs(path); err != nil {
		return err
	}
	text, notes, err := starter.Write(robot, options)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	meter := newMeter(cmd.ErrOrStderr())
	for _, note := range notes {
		meter.note(path + ": " + note)
	}
	_, err = io.WriteString(cmd.OutOrStdout(), text)
	return err
}
