package main

import (
	"bufio"
	"encoding/json"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
)

func TestLearnSavesTheLibrarysPolicy(t *testing.T) {
	d := newDesk(t)
	stdout, stderr, err := d.try("learn cart.yaml -o new.khjb --json", "")
	var result learned
	if err != nil || json.Unmarshal([]byte(stdout), &result) != nil {
		t.Fatalf("%v\n%s%s", err, stdout, stderr)
	}
	if !result.Fit || !slices.Equal(result.States, []string{"x", "v"}) || result.Bytes != len(cartPolicy()) ||
		result.Seconds <= 0 {
		t.Errorf("got %s", stdout)
	}
	if d.read("new.khjb") != string(cartPolicy()) {
		t.Error("the file differs from core.Learn's")
	}
	if !strings.Contains(stderr, "sampling\n") || strings.ContainsAny(stderr, "\r\x1b") {
		t.Errorf("progress off a terminal must be plain lines, not %q", stderr)
	}
}

func TestFailedLearnLosesNothing(t *testing.T) {
	d := newDesk(t)
	d.write("typo.yaml", strings.Replace(cart, "period", "perod", 1))
	d.write("nan.yaml", strings.Replace(cart, "[v, push]", "[sqrt(v), push]", 1))
	for line, words := range map[string]string{
		"learn typo.yaml -o cart.khjb":                        `"period"`,
		"learn nan.yaml -o cart.khjb":                         "finite",
		"learn absent.yaml -o cart.khjb":                      "absent.yaml",
		"learn cart.yaml":                                     "-o policy.khjb",
		"learn -o cart.khjb":                                  "PROBLEM is missing",
		"learn cart.yaml -o ./cart.yaml":                      "it is an input",
		"learn cart.yaml -o absent/new.khjb":                  "no folder absent",
		"learn cart.yaml -o .":                                "is a folder",
		"learn cart.yaml -o cart.khjb --report cart.khjb":     "two outputs",
		"learn cart.yaml -o cart.khjb --report absent/r.html": "no folder absent",
		"report cart.khjb -o cart.khjb":                       "it is an input",
		"run cart.yaml cart.khjb --csv cart.khjb":             "it is an input",
	} {
		d.refuse(line, "", words)
	}
	d.expectUntouched()
}

func TestUnfitPolicyIsReportedAndNotSaved(t *testing.T) {
	d := newDesk(t)
	d.write("weak.yaml", `{states: [{name: x, range: [-4, 4]}], inputs: [{name: u, weight: 0.01, limits: [-1, 1]}],
cost: (x - 3)^2, period: 0.05, system: {equations: [u - x]}, solver: {seconds: 0.1}}`)
	d.refuse("learn weak.yaml -o cart.khjb --report why.html", "", "failed its check")
	d.expectUntouched()
	if !strings.Contains(d.read("why.html"), "Do not run this policy") {
		t.Error("the report does not warn")
	}
}

func TestInterruptedLearnLosesNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a program cannot send Ctrl-C here")
	}
	for stage, problem := range map[string]string{
		"solving":  strings.Replace(cart, "seconds: 0.1", "seconds: 600", 1),
		"sampling": strings.Replace(cart, "equations: [v, push]", "command: [sleep, '600']", 1),
	} {
		d := newDesk(t)
		d.write("slow.yaml", problem)
		cmd := d.command("learn slow.yaml -o cart.khjb")
		progress, _ := cmd.StderrPipe()
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		for lines := bufio.NewScanner(progress); lines.Scan(); {
			if strings.HasPrefix(lines.Text(), stage) {
				_ = cmd.Process.Signal(os.Interrupt)
			}
		}
		if err := cmd.Wait(); cmd.ProcessState.ExitCode() != exitInterrupted {
			t.Errorf("while %s: got %v", stage, err)
		}
		d.expectUntouched()
	}
}
