package starter_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/cmd/khjb/internal/starter"
	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func start(t *testing.T, path string, options starter.Options) (string, error) {
	t.Helper()
	robot, err := systems.ReadRobot(t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	options.Path = path
	text, _, err := starter.Write(robot, options)
	return text, err
}

// startProblem fails unless the text is a problem that holds all the phrases.
func startProblem(t *testing.T, path string, options starter.Options, phrases ...string) *core.Problem {
	t.Helper()
	text, err := start(t, path, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, phrase := range phrases {
		if !strings.Contains(strings.ReplaceAll(text, "\n#  ", ""), phrase) {
			t.Errorf("%q is missing from:\n%s", phrase, text)
		}
	}
	return parse(t, text)
}

func parse(t *testing.T, text string) *core.Problem {
	t.Helper()
	p, err := core.ParseProblem([]byte(text), "problem.yaml")
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return p
}

func save(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my: robot #1")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// chain returns a URDF of unit links that hang from one another. Each entry is the inside of a joint's tag.
func chain(joints ...string) string {
	text := `<robot name="r"><link name="l0"/>`
	for i, joint := range joints {
		text += fmt.Sprintf(`<link name="l%d"><inertial><origin xyz="0 0 -1"/><mass value="1"/><inertia ixx="0.1" iyy="0.1" izz="0.1"/></inertial></link>
			<joint %s<parent link="l%d"/><child link="l%[1]d"/><origin xyz="0 0 -1"/></joint>`, i+1, joint, i)
	}
	return text + "</robot>"
}

func hinge(name string) string { return `name="` + name + `" type="continuous">` }

func TestEquilibriaSayWhetherZeroIsUp(t *testing.T) {
	startProblem(t, testfiles.Repo("models/cartpole.urdf"), starter.Options{},
		"slider anywhere, hinge = 0: unstable, upright", "hinge = pi: stable, hanging down", "driven by a transmission", "limits: [-7, 7]")
	tilted := chain(hinge("a") + `<origin rpy="0.3 0 0"/>`)
	startProblem(t, save(t, tilted), starter.Options{}, "a = 2.84159: unstable", "a = -0.3: stable", "cos(a - 2.84159)", "Guess: the model gives no effort limit")
	startProblem(t, save(t, chain(hinge("a"), hinge("b"))), starter.Options{},
		"- a = pi, b = 0: unstable, upright\n# - a = pi, b = pi: unstable, partly up\n# - a = 0, b = pi: unstable, partly up\n# - a = 0, b = 0: stable")
	startProblem(t, save(t, chain(hinge("a")+`<axis xyz="0 0 1"/>`)), starter.Options{}, "a anywhere: neutral")
}

func TestTheCostIsLeastAtTheGoal(t *testing.T) {
	for goal, want := range map[string][]float64{
		"": {0, 0, 0, 0}, "-0.5,3.14": {-0.5, 0, math.Pi, 0}, "slider=1": {1, 0, 0, 0},
	} {
		options := starter.Options{Goal: strings.FieldsFunc(goal, func(r rune) bool { return r == ',' })}
		cost := problem.Of(startProblem(t, testfiles.Repo("models/cartpole.urdf"), options)).StateCost.Evaluator()
		if got := cost.Value(want); got > 1e-12 {
			t.Errorf("with the goal %q, the cost at %v is %g", goal, want, got)
		}
	}
	startProblem(t, testfiles.Repo("models/cartpole.urdf"), starter.Options{Goal: []string{"hinge=1"}}, "cannot be held: hinge has no motor")
}

func TestBadOptionsAreRefused(t *testing.T) {
	for want, options := range map[string]starter.Options{
		"1 positions for the 2 joints": {Goal: []string{"0"}},
		`"up" is not a position`:       {Goal: []string{"0", "up"}},
		"in radians":                   {Goal: []string{"0", "180"}},
		"its limits are [-4, 4]":       {Goal: []string{"slider=5"}},
		"twice":                        {Goal: []string{"slider=1", "slider=2"}},
		`--goal: joint "pole"`:         {Goal: []string{"pole=0"}},
		"it has slider, hinge":         {Joints: []string{"pole"}},
	} {
		if _, err := start(t, testfiles.Repo("models/cartpole.urdf"), options); err == nil ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnyJointNameMakesAProblem(t *testing.T) {
	for _, name := range []string{
		"on", "pi", "in", "sin", "null", "007", "1e3", "a_dot", "arm/joint-1", "a: b # c", "a&#10;cost: 0", "Gelenk ü", "肘", `&quot;'\`,
	} {
		spec := problem.Of(startProblem(t, save(t, chain(hinge("a"), hinge(name))), starter.Options{}))
		want := strings.NewReplacer("&#10;", "\n", "&quot;", `"`).Replace(name)
		if got := spec.States[2].Joint; got != want ||
			spec.StateCost.Evaluator().Value([]float64{math.Pi, 0, 1, 0}) == 0 {
			t.Errorf("joint %q became %q, with the cost %s", want, got, spec.Cost)
		}
	}
}

func TestALargeRobotIsPartlyHeld(t *testing.T) {
	arm := save(t, chain(hinge("a"), hinge("b"), `name="c" type="revolute"><limit lower="0.5" upper="2" effort="90" velocity="2"/>`,
		hinge("d"), hinge("e")))
	startProblem(t, arm, starter.Options{Joints: []string{"a", "b"}}, "{joint: c, at: 0.5}")
	startProblem(t, arm, starter.Options{Joints: []string{"c"}, Goal: []string{"c=1", "b=pi/2"}},
		"range: [0.5, 2], limits: [0.5, 2]", "range: [-2.5, 2.5], limits: [-2, 2]", "limits: [-90, 90]", "(c - 1)^2", "{joint: a, at: 0}", "{joint: b, at: pi/2}")
}

func TestOnlyJointsWithMotorsAreHeldUnasked(t *testing.T) {
	startProblem(t, save(t, chain(hinge("a"), hinge("b"), hinge("c"), hinge("d"))), starter.Options{}, "name: d_dot")
	arm := save(t, chain(hinge("a"), hinge("b"), hinge("c"), hinge("d"), hinge("e")))
	startProblem(t, arm, starter.Options{}, "only a and b move", "{joint: e, at: 0}")
	startProblem(t, arm, starter.Options{Driven: []string{"a", "b", "c"}}, "only c, d and e move")
	for want, options := range map[string]starter.Options{
		"4 of its joints have no motor (b, c, d, e)": {Driven: []string{"a"}},
		`joint "a" is held`:                          {Driven: []string{"a"}, Joints: []string{"b"}},
		`--driven: joint "f" is not in`:              {Driven: []string{"f"}},
	} {
		if _, err := start(t, arm, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAJointWithNoMotorIsBalancedAtTheGoal(t *testing.T) {
	options := starter.Options{Driven: []string{"a"}, Goal: []string{"a=2"}}
	startProblem(t, save(t, chain(hinge("a"), hinge("b"))), options, "cos(a - 2)", "cos(b - 1.14159)")
	// A sloping rail has no equilibrium, and is drawn at one end.
	rail := `name="x" type="prismatic"><axis xyz="0 1 0.1"/><limit lower="0" upper="2" effort="50"/>`
	startProblem(t, save(t, chain(rail, hinge("a"))), starter.Options{}, "(x - 1)^2", "cos(a - pi)")
}

func TestAPoleWithStopsIsTriedNearItsGoal(t *testing.T) {
	model := chain(`name="x" type="prismatic"><axis xyz="0 1 0"/>`, `name="a" type="revolute"><limit lower="2" upper="4"/>`)
	starts := problem.Of(startProblem(t, save(t, model), starter.Options{})).Run.Starts
	if len(starts) != 2 || starts[0][2] != 2.992 || starts[1][2] != 3.292 {
		t.Errorf("got the starts %v, want one on each side of π", starts)
	}
}

// wheelPendulum is an inverted pendulum driven by a reaction wheel.
const wheelPendulum = `<robot name="r"><link name="world"/>
	<link name="rod"><inertial><origin xyz="0 0 -0.1"/><mass value="0.2"/></inertial></link>
	<link name="disc"><inertial><mass value="0.3"/><inertia ixx="0.002" iyy="0.001" izz="0.001"/></inertial></link>
	<joint name="pivot" type="continuous"><parent link="world"/><child link="rod"/></joint>
	<joint name="wheel" type="continuous"><parent link="rod"/><child link="disc"/><origin xyz="0 0 -0.2"/><limit effort="0.4"/></joint></robot>`

func TestMotorsAreGuessedWhereTheFileNamesNone(t *testing.T) {
	p := startProblem(t, save(t, wheelPendulum), starter.Options{}, "every joint with an effort limit")
	if got := append(p.States(), p.Inputs()...); !slices.Equal(got,
		[]string{"pivot", "pivot_dot", "wheel_dot", "wheel_torque"}) {
		t.Errorf("got %v", got)
	}
	p = startProblem(t, save(t, chain(`name="x" type="prismatic"><axis xyz="0 1 0"/>`, hinge("a")+`<limit effort="9"/>`)), starter.Options{}, "a cart is taken to be driven")
	if got := p.Inputs(); !slices.Equal(got, []string{"x_force"}) {
		t.Errorf("got %v", got)
	}
}
