package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/textfile"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

const maxLineBytes = 64 << 10

func newActCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "act POLICY",
		Short: "Answer each line of states with a line of inputs",
		Long: `Read one comma-separated state a line, and answer each at once with a line of inputs.
Lines are consecutive periods of one run. An empty line starts a new run, and has no answer.
Leave the cell of a state with measured: false empty.`,
		Example: "  echo 3.14,0 | khjb act pendulum.khjb",
		RunE: func(cmd *cobra.Command, args []string) error {
			policy, err := core.LoadPolicy(args[0])
			if err != nil {
				return err
			}
			if s := summary.Of(policy); !s.Fit {
				return fmt.Errorf("%s: %w: %s", args[0], core.ErrUnfit, s.Verdict)
			}
			return act(policy, cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
	takeFiles(cmd, policyArgument)
	return cmd
}

func act(policy *core.Policy, in io.Reader, out io.Writer) error {
	controller, names := policy.Controller(), policy.Problem().States()
	x, u := make([]float64, len(names)), make([]float64, len(policy.Problem().Inputs()))
	lines, line := scanText(in), 1
	var answer []byte
	for ; lines.Scan(); line++ {
		text := strings.TrimSpace(lines.Text())
		if text == "" {
			controller.Reset()
			continue
		}
		err := parseState(x, withUnmeasured(strings.Split(text, ","), policy), names)
		if err == nil {
			err = controller.Act(u, x)
		}
		if err != nil {
			return fmt.Errorf("line %d of the input: %w", line, err)
		}
		answer = appendNumbers(answer[:0], u)
		if _, err := out.Write(append(answer, '\n')); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d of the input is over %d bytes; end each state with a new line", line, maxLineBytes)
	}
	return lines.Err()
}

// scanText tells the encoding from the bytes that come first, and never waits for more than a line.
func scanText(in io.Reader) *bufio.Scanner {
	buffered := bufio.NewReader(in)
	_, _ = buffered.Peek(2) // The scanner meets any error again.
	head, _ := buffered.Peek(buffered.Buffered())
	lines := bufio.NewScanner(textfile.Detect(head).NewDecoder().Reader(buffered))
	lines.Buffer(nil, maxLineBytes)
	return lines
}

// withUnmeasured fills the cells of the states that have no sensor, which the controller ignores.
func withUnmeasured(cells []string, policy *core.Policy) []string {
	for i, state := range problem.Of(policy.Problem()).States {
		if !state.Measured && i < len(cells) {
			cells[i] = "0"
		}
	}
	return cells
}

func parseState(dst []float64, cells, names []string) error {
	if len(cells) != len(dst) {
		return fmt.Errorf("expected %d comma-separated numbers (%s), and found %d", len(dst), strings.Join(names, ", "), len(cells))
	}
	for i, cell := range cells {
		value, err := strconv.ParseFloat(strings.TrimSpace(cell), 64)
		if err != nil || finite(value) == nil {
			return fmt.Errorf("%s is %.40q; it must be a finite number", names[i], cell)
		}
		dst[i] = value
	}
	return nil
}

// appendNumbers appends them with commas between, each exact to the last bit.
func appendNumbers(text []byte, numbers []float64) []byte {
	for i, value := range numbers {
		if i > 0 {
			text = append(text, ',')
		}
		text = strconv.AppendFloat(text, value, 'g', -1, 64)
	}
	return text
}
