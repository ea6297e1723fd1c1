//go:build mujoco

package starter_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/cmd/khjb/internal/starter"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func caseFile(name string) string { return testfiles.Repo("bench/cases/models/" + name) }

func openSystem(t *testing.T, p *core.Problem) systems.Simulator {
	t.Helper()
	system, err := systems.Open(t.Context(), p, nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { system.Close() })
	return system
}

func TestEachCaseIsWrittenAsItsFileHasIt(t *testing.T) {
	for _, c := range []struct {
		file           string
		options        starter.Options
		states, inputs int
		phrase, guess  string // in the problem; on standard error and in the verdict
	}{
		{file: "free_elbow.xml", states: 6, inputs: 1},
		{"free_elbow.xml", starter.Options{Joints: []string{"cart", "first"}}, 4, 1, "{joint: second, at: 0}", "must have them locked: second"},
		{file: "furuta.urdf", states: 4, inputs: 2, guess: "--driven"},
		{"furuta.urdf", starter.Options{Driven: []string{"yaw"}}, 4, 1, "name: yaw_torque", "speed limit"},
		{"zero_effort.sdf", starter.Options{}, 4, 1, "name: driven_torque", "no effort limit"},
		{file: "delay.xml", states: 2, inputs: 1, phrase: "delay: 0.15}"},
		{file: "disabled_motor.xml", states: 2, inputs: 1, phrase: "limits: [-0.5, 0.5]"},
		{file: "tendon_motor.xml", states: 2, inputs: 1, phrase: "limits: [-0.4, 0.4]"},
		{file: "placeholder.urdf", states: 2, inputs: 1, guess: "cannot fit in their shapes"},
		{file: "stops.xml", states: 2, inputs: 1, phrase: "range: [-1, 5.5], limits: [-1, 5.5]"},
		{file: "position_only.urdf", states: 2, inputs: 1, guess: "take no effort"},
	} {
		t.Run(c.file, func(t *testing.T) {
			robot, err := systems.ReadRobot(t.Context(), caseFile(c.file), nil)
			if err != nil {
				t.Fatal(err)
			}
			c.options.Path = caseFile(c.file)
			text, warnings, err := starter.Write(robot, c.options)
			if err != nil {
				t.Fatal(err)
			}
			p := parse(t, text)
			if len(p.States()) != c.states || len(p.Inputs()) != c.inputs || !strings.Contains(text, c.phrase) {
				t.Errorf("want %d states, %d inputs and %q in:\n%s", c.states, c.inputs, c.phrase, text)
			}
			for _, guesses := range [][]string{warnings, openSystem(t, p).(integrate.Machine).Facts().Guesses} {
				if !strings.Contains(strings.Join(guesses, "\n"), c.guess) || c.guess == "" && len(guesses) > 0 {
					t.Errorf("got the guesses %q, want %q", guesses, c.guess)
				}
			}
		})
	}
}

func TestCasesThatAreRefused(t *testing.T) {
	for file, want := range map[string]string{
		"balancer.urdf":        "mobile robot",
		"zero_mass.urdf.xacro": "left at their defaults: m:=0.",
	} {
		if _, err := start(t, caseFile(file), starter.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", file, err, want)
		}
	}
}

func readCase(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(caseFile(name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestABalancerOnAStandIsNotMobile(t *testing.T) {
	const stand = `<link name="world"/><joint name="stand" type="fixed"><parent link="world"/><child link="chassis"/></joint></robot>`
	bolted := strings.Replace(readCase(t, "balancer.urdf"), "</robot>", stand, 1)
	startProblem(t, save(t, bolted), starter.Options{}, "left_wheel_torque")
}

// The example's equations must keep the books of energy: only the motors, turning against the body, do work.
func TestTheBalancerExampleBalances(t *testing.T) {
	text, err := os.ReadFile(testfiles.Repo("params/examples/balancer.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	energy := func(x []float64) float64 {
		sin, cos := math.Sincos(x[2])
		forward, up, spin := x[1]+0.1*cos*x[3], -0.1*sin*x[3], x[1]/0.04
		return (forward*forward+up*up+0.004*x[3]*x[3]+0.1*x[1]*x[1]+8e-5*spin*spin)/2 + 9.81*0.1*cos
	}
	x, rates := []float64{0, 0.7, 0.5, -2}, make([]float64, 4)
	if err := openSystem(t, parse(t, string(text))).Derivative(rates, x, []float64{0.3}); err != nil {
		t.Fatal(err)
	}
	later := slices.Clone(x)
	for i := range later {
		later[i] += 1e-8 * rates[i]
	}
	if got, want := (energy(later)-energy(x))/1e-8, 0.3*(x[1]/0.04-x[3]); math.Abs(got-want) > 1e-4 {
		t.Errorf("the energy grows at %g W, and the motors give %g W", got, want)
	}
	checkEnd(t, learnAndRun(t, string(text), 1, 0.5, 0, 0.4, 0), 0, 0, 0, 0)
}

func TestARotorAddsToTheInertia(t *testing.T) {
	rates := make([]float64, 2)
	system := openSystem(t, startProblem(t, caseFile("rotor.sdf"), starter.Options{}))
	err := system.Derivative(rates, []float64{0, 0}, []float64{1})
	if want := 1 / (0.004 + 0.5*0.3*0.3 + 0.0001*50*50); err != nil || math.Abs(rates[1]-want) > 1e-9 {
		t.Errorf("got the acceleration %g and %v, want %g", rates[1], err, want)
	}
}

func TestCasesLearnUnedited(t *testing.T) {
	for _, file := range []string{"stops.xml", "rotor.sdf", "tendon_motor.xml", "delay.xml"} {
		t.Run(file, func(t *testing.T) { checkEnd(t, run(t, caseFile(file), 0.3, 0, 0), math.Pi, 0) })
	}
	t.Run("gantry.xml", func(t *testing.T) {
		checkEnd(t, run(t, caseFile("gantry.xml"), 1, 0.4, 0, -0.4, 0), 0, 0, 0, 0)
	})
	t.Run("held_ball.sdf", func(t *testing.T) {
		text, err := start(t, caseFile("held_ball.sdf"), starter.Options{Joints: []string{"pivot"}})
		if err != nil {
			t.Fatal(err)
		}
		checkEnd(t, learnAndRun(t, text, 0.3, 0, 0), math.Pi, 0)
	})
}

func TestTheVerdictSaysWhereFrictionParksTheCart(t *testing.T) {
	text, err := start(t, caseFile("sticky.xml"), starter.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p := parse(t, text)
	policy, err := core.Learn(t.Context(), p, core.Probed(openSystem(t, p)), nil)
	if err != nil {
		t.Fatal(err)
	}
	if verdict := summary.Of(policy).Verdict; !strings.Contains(verdict, "dry friction parks cart up to 0.0") {
		t.Errorf("got the verdict %q", verdict)
	}
}

func TestABallJointIsHeldOnlyIfAsked(t *testing.T) {
	path := save(t, `<mujoco><worldbody><body><joint name="arm" axis="0 1 0"/><geom size="0.1" pos="0 0 -1" mass="1"/>
		<body pos="0 0 -1"><joint name="wrist" type="ball"/><geom size="0.1" pos="1 0 0" mass="1"/></body></body></worldbody></mujoco>`)
	if _, err := start(t, path, starter.Options{}); err == nil || !strings.Contains(err.Error(), `"wrist" is a ball`) {
		t.Errorf("got %v", err)
	}
	p := startProblem(t, path, starter.Options{Joints: []string{"arm"}}, "{joint: wrist, at: 0}")
	runner, err := openSystem(t, p).(integrate.Machine).NewRunner()
	if err != nil {
		t.Fatal(err)
	}
	defer runner.Close()
	x := []float64{0, 0}
	if runner.Reset(x) != nil || runner.Period(x, []float64{0}) != nil ||
		math.Abs(x[1]/problem.Of(p).Period-9.81/3.008) > 0.01 {
		t.Errorf("after a period the state is %v, which is not that of one rigid body", x)
	}
}

func TestATendonOnOneJointGivesItStops(t *testing.T) {
	model := strings.Replace(readCase(t, "tendon_motor.xml"), `name="belt"><joint joint="pivot" coef="1"`, `name="belt" range="-10 2"><joint joint="pivot" coef="-2"`, 1)
	startProblem(t, save(t, model), starter.Options{}, "limits: [-1, 5]", "limits: [-0.8, 0.8]")
}

func TestThePeriodIsAWholeNumberOfTheFilesSteps(t *testing.T) {
	for step, want := range map[string]string{"0.004": "period: 0.008\n", "0.025": "period: 0.025\n"} {
		model := strings.NewReplacer(`"0.001"`, `"`+step+`"`, "-0.3", "-0.6").Replace(readCase(t, "stops.xml"))
		startProblem(t, save(t, model), starter.Options{}, want)
	}
}
