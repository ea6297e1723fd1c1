//go:build mujoco && gazebo

package systems_test

import (
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/sim/gazebo"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func init() { engines = append(engines, "gazebo") }

// Each way of placing things that SDF has. It names no gravity, which is then 9.8.
// No inertial is turned, because gz-physics 5.1 turns one twice. What we write for it never has one.
const tangledModel = `<model name="m"><pose>1 2 3 0.3 0.2 0.1</pose>
	<frame name="f"><pose degrees="true">0.1 0 0.2 10 20 30</pose></frame>
	<link name="a"><pose relative_to="f">0 0.3 0 0.5 0 0</pose><inertial><pose>0.1 0.2 0.3 0 0 0</pose><mass>2</mass>
		<inertia><ixx>0.3</ixx><iyy>0.4</iyy><izz>0.5</izz><ixy>0.02</ixy></inertia></inertial></link>
	<link name="b"><pose relative_to="j2" rotation_format="quat_xyzw">0 0 -0.5 0 0.6 0 0.8</pose></link>
	<link name="c"><pose>0.4 0 0 0 1 0</pose><inertial><mass>0.5</mass></inertial></link>
	<joint name="j1" type="revolute"><parent>world</parent><child>a</child><pose>0 0.1 0 0 0.7 0</pose>
		<axis><xyz>1 0 0</xyz><dynamics><damping>0.3</damping><spring_stiffness>2</spring_stiffness><spring_reference>0.4</spring_reference></dynamics></axis></joint>
	<joint name="j2" type="prismatic"><parent>a</parent><child>b</child><pose relative_to="a">0.2 0 0 0 0 1</pose>
		<axis><xyz expressed_in="__model__">0 0.6 0.8</xyz></axis></joint>
	<joint name="j3" type="revolute"><parent>b</parent><child>c</child><pose>0 0.2 0.1 0 0 0</pose><axis><xyz>0 0 1</xyz></axis></joint></model>`

func TestSDFIsReadAsGazeboReadsIt(t *testing.T) {
	world := func(content string) string { return `<sdf version="1.9"><world name="w">` + content + "</world></sdf>" }
	theirs, err := gazebo.Open(t.Context(), world(tangledModel), []string{"j1", "j2", "j3"})
	if err != nil {
		t.Fatal(err)
	}
	defer theirs.Close()
	dir := t.TempDir()
	write(t, dir, "whole.sdf", world(tangledModel))
	write(t, dir, "tangle/model.sdf", `<sdf version="1.9">`+tangledModel+"</sdf>")
	write(t, dir, "including.sdf",
		world("<include><uri>model://tangle</uri></include><include><uri>model://sun</uri></include>"))
	for _, system := range []string{"mujoco: whole.sdf", "gazebo: including.sdf"} {
		ours, _ := open(t, dir, jointProblem(system, "j1", "j2", "j3"))
		rapid.Check(t, func(t *rapid.T) {
			q, v, u, want := draw(t, "q", 3), draw(t, "v", 3), draw(t, "u", 3), make([]float64, 3)
			if err := theirs.Accelerate(want, q, v, u); err != nil {
				t.Fatal(err)
			}
			near(t, derivative(t, ours, []float64{q[0], v[0], q[1], v[1], q[2], v[2]}, u...),
				[]float64{v[0], want[0], v[1], want[1], v[2], want[2]}, 1e-5)
		})
	}
}

func TestGazeboRefusesWhatOnlyMuJoCoHas(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "model", mjcf("axis=", `armature="1" axis=`))
	_, _, err := tryOpen(t, dir, jointProblem("gazebo: model", "hinge"))
	mentions(t, err, "armature", "write `mujoco:`")
	system, _ := open(t, dir, jointProblem("mujoco: model", "hinge"))
	near(t, derivative(t, system, []float64{0, 0}, 3), []float64{0, 1.5}, 1e-9)
}

func TestTheEnginesFailureIsAnError(t *testing.T) {
	_, err := gazebo.Open(t.Context(), read(t, testfiles.Repo("models/pendulum.sdf")), []string{"elbow"})
	mentions(t, err, "exit status 1", "no joint elbow")

	t.Setenv("PATH", t.TempDir())
	if _, _, err := tryOpen(t, testfiles.Repo("models"), jointProblem("gazebo: pendulum.sdf",
		"hinge")); !errors.Is(err, gazebo.ErrAbsent) || !strings.Contains(err.Error(), "make gazebo") {
		t.Errorf("got %v, want to be told how to get the engine", err)
	}
}
