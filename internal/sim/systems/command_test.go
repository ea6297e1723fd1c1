package systems_test

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func TestThePythonExamples(t *testing.T) {
	if _, err := exec.LookPath("python3"); err != nil {
		t.Skip("there is no python3")
	}
	// A step of 2 ms moves the angle's rate by a step's worth of acceleration.
	for name, tolerance := range map[string]float64{"derivative.yaml": 1e-12, "stepping.yaml": 0.02} {
		p, err := core.LoadProblem(testfiles.Repo("examples/command/" + name))
		if err != nil {
			t.Fatal(err)
		}
		system, err := systems.Open(t.Context(), p, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer system.Close()
		for _, x := range [][]float64{{0.5, -2}, {3.1, 9}} {
			near(t, derivative(t, system, x, 1), pendulumRates(x, 1), tolerance)
		}
	}
}

const commandProblem = `
states: [{name: angle, periodic: true}, {name: speed, range: [-1, 1]}]
inputs: [{name: u, weight: 1}]
cost: speed^2
period: 0.1
system:
  command: [sh, sim.sh]
`

func TestAProblemWithNoSystemIsReadButNotOpened(t *testing.T) {
	text, _, _ := strings.Cut(commandProblem, "system:")
	p, err := core.ParseProblem([]byte(text), "problem.yaml")
	if err != nil {
		t.Fatal(err)
	}
	_, err = systems.Open(t.Context(), p, nil)
	mentions(t, err, "problem.yaml: system: give one of")
}

func TestAnswersAreReadAsProgramsPrintThem(t *testing.T) {
	for _, answer := range []string{`1.5,-2\n`, `1.5, -2e0\r\n`, `\n1.5 -2\n`, `[1.5, -2.]\n`, `(1.5, -2)\n`, `+1.5,-2,\n`} {
		dir := t.TempDir()
		write(t, dir, "sim.sh", "while read line; do printf '"+answer+"'; done")
		system, _ := open(t, dir, commandProblem)
		near(t, derivative(t, system, []float64{0, 0}, 0), []float64{1.5, -2}, 0)
	}
}

func TestAStepperMayWrapItsAngles(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "sim.sh", "while read line; do echo -3.1,0.75; done")
	system, _ := open(t, dir, commandProblem+"  step: 0.1")
	near(t, derivative(t, system, []float64{3.1, 0.5}, 0), []float64{0.8318530718, 2.5}, 1e-9)
}

// startFamily begins a script that has a child, and writes down both their process numbers.
const startFamily = "sleep 1000 & echo $$ $! > pids; seq 100 >&2; echo last words >&2\n"

func TestABadCommandIsExplainedAndEnded(t *testing.T) {
	for name, c := range map[string]struct{ script, want string }{
		"hangs":         {"sleep 1000", "no answer in"},
		"is blank":      {"while :; do echo; sleep 0.01; done", "no answer in"},
		"dies":          {"read line; exit 3", "exit status 3"},
		"crashes":       {"read line; kill -SEGV $$", "segmentation fault"},
		"greets":        {"read line; echo Welcome; sleep 1000", `"Welcome"`},
		"is short":      {"read line; echo 1; sleep 1000", "must print 2 numbers"},
		"is long":       {"read line; echo 1,2,3; sleep 1000", "must print 2 numbers"},
		"answers twice": {`read line; printf '1,2\n3,4\n'; sleep 1000`, "with several"},
		"floods":        {"read line; cat /dev/zero", "a line of over"},
		"gives nan":     {"sleep 0.2; read line; echo 0,nan; read line", "NaN for speed"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir, text := t.TempDir(), commandProblem
			if c.want == "no answer in" {
				text += "  timeout: 2"
			}
			write(t, dir, "sim.sh", startFamily+c.script)
			system, _ := open(t, dir, text)
			err := system.Derivative(make([]float64, 2), []float64{0, 0}, []float64{0})
			mentions(t, err, "problem.yaml:7: system.command", c.want, "100\n    last words")
			system.Close()
			awaitEnd(t, dir)
		})
	}
}

func TestCancellingEndsACommand(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "sim.sh", startFamily+"read line; echo 0,0; sleep 1000")
	p, err := core.LoadProblem(write(t, dir, "problem.yaml", commandProblem))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	system, err := systems.Open(ctx, p, nil)
	if err != nil {
		t.Fatal(err)
	}
	defer system.Close()
	derivative(t, system, []float64{0, 0}, 0)
	time.AfterFunc(50*time.Millisecond, cancel)
	if err := system.Derivative(make([]float64, 2), []float64{0, 0}, []float64{0}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the cancellation", err)
	}
	awaitEnd(t, dir)
}

func TestClosingEndsACommandThatWillNotGo(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "sim.sh", "trap '' TERM INT HUP\n"+startFamily+"read line; echo 0,0; sleep 1000")
	system, _ := open(t, dir, commandProblem)
	derivative(t, system, []float64{0, 0}, 0)
	system.Close()
	awaitEnd(t, dir)
}

func TestACommandDoesNotOutliveOurSuddenDeath(t *testing.T) {
	const variable = "KHJB_TEST_DIE_IN"
	if dir := os.Getenv(variable); dir != "" {
		system, _ := open(t, dir, commandProblem)
		derivative(t, system, []float64{0, 0}, 0)
		os.Exit(3)
	}
	dir := t.TempDir()
	write(t, dir, "sim.sh", startFamily+"read line; echo 0,0; sleep 1000")
	dying := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	dying.Env = append(os.Environ(), variable+"="+dir)
	mentions(t, dying.Run(), "exit status 3")
	awaitEnd(t, dir)
}

func TestACommandIsLookedForBesideTheProblem(t *testing.T) {
	dir := t.TempDir()
	for command, want := range map[string]string{"[absent]": `no program "absent"`, "[sh sim.sh]": "put a comma"} {
		_, _, err := tryOpen(t, dir, strings.Replace(commandProblem, "[sh, sim.sh]", command, 1))
		mentions(t, err, want)
	}
	write(t, dir, "sim.sh", "#!/bin/sh\nread line; echo 1,2")
	for _, command := range []string{"[sim.sh]", "[./sim.sh]"} {
		system, _ := open(t, dir, strings.Replace(commandProblem, "[sh, sim.sh]", command, 1))
		near(t, derivative(t, system, []float64{0, 0}, 0), []float64{1, 2}, 0)
	}
}

// awaitEnd fails unless the processes of startFamily are gone, or are dead and waiting to be collected.
func awaitEnd(t *testing.T, dir string) {
	t.Helper()
	pids, err := os.ReadFile(filepath.Join(dir, "pids"))
	if err != nil {
		t.Fatal(err)
	}
	for pid := range strings.FieldsSeq(string(pids)) {
		for deadline := time.Now().Add(20 * time.Second); ; time.Sleep(10 * time.Millisecond) {
			if status, err := os.ReadFile("/proc/" + pid + "/stat"); err != nil || strings.Contains(string(status), ") Z ") {
				break
			} else if time.Now().After(deadline) {
				t.Fatalf("a process is left: %s", status)
			}
		}
	}
}
