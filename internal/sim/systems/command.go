package systems

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/khjb/khjb/internal/sim/child"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A command is the user's program, which answers a line of states and inputs with a line of derivatives,
// or, if the problem gives a step, with the state that much later.
type command struct {
	*child.Process
	spec *problem.Spec
}

func openCommand(ctx context.Context, spec *problem.Spec) (Simulator, error) {
	words := spec.System.Command
	program, err := findProgram(spec, words[0])
	if err != nil {
		return nil, spec.Errorf("system.command", "%w", err)
	}
	run := exec.Command(program, words[1:]...)
	run.Dir = filepath.Dir(spec.Path)
	run.Env = append(run.Environ(), "PYTHONUNBUFFERED=1")
	const longest = 1e9 // seconds that a Duration can hold
	process, err := child.Start(ctx, run, time.Duration(min(spec.System.Timeout, longest)*float64(time.Second)))
	if err != nil {
		return nil, spec.Errorf("system.command", "cannot start %q: %w; start a script through its interpreter, as in [python3, sim.py]", words[0], err)
	}
	return &command{process, spec}, nil
}

// findProgram looks for a bare name on the PATH, and otherwise beside the problem.
func findProgram(spec *problem.Spec, name string) (string, error) {
	if path, err := exec.LookPath(name); err == nil && name == filepath.Base(name) {
		return path, nil
	}
	if _, err := os.Stat(spec.Resolve(name)); err == nil {
		return filepath.Abs(spec.Resolve(name))
	}
	if strings.Contains(name, " ") {
		return "", fmt.Errorf("there is no program %q; put a comma between the program and each argument", name)
	}
	return "", fmt.Errorf("there is no program %q on the PATH or beside the problem file", name)
}

// Facts names the program in a verdict.
func (c *command) Facts() integrate.Facts {
	return integrate.Facts{Name: "the command `" + strings.Join(c.spec.System.Command, " ") + "`"}
}

func (c *command) Derivative(dst, x, u []float64) error {
	err := c.AskNumbers(dst, x, u)
	if i := slices.IndexFunc(dst, notFinite); err == nil && i >= 0 {
		err = c.Explain(fmt.Errorf("answered %g for %s at the state %.6g and input %.6g; it must be finite all over the states' ranges",
			dst[i], c.spec.States[i].Name, x, u))
	}
	if errors.Is(err, child.ErrSilent) {
		err = fmt.Errorf("%w\nIt must flush its output after each line. If it is only slow, raise system.timeout", err)
	}
	if err != nil {
		return c.spec.Errorf("system.command", "%s: %w", strings.Join(c.spec.System.Command, " "), err)
	}
	if c.spec.System.Step > 0 {
		differentiate(c.spec, dst, x)
	}
	return nil
}

// differentiate turns the state one step after x into (x⁺ − x)/step. The simulator may have wrapped its angles.
func differentiate(spec *problem.Spec, next, x []float64) {
	for i := range next {
		next[i] = spec.States[i].Difference(next[i], x[i]) / spec.System.Step
	}
}

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
