//go:build mujoco

package systems_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/khjb/khjb/internal/testing/testfiles"
)

// mjcf returns a unit mass hanging on a unit rod from the joint "hinge", after replacing pairs of texts.
func mjcf(edits ...string) string {
	return strings.NewReplacer(edits...).Replace(`<mujoco><worldbody><body name="rod" pos="0 0 2"><joint name="hinge" axis="0 1 0"/>
		<inertial pos="0 0 -1" mass="1" diaginertia="0 0 0"/><geom name="bob" pos="0 0 -1" size="0.1"/></body></worldbody></mujoco>`)
}

// urdf is the same robot.
func urdf(edits ...string) string {
	return strings.NewReplacer(edits...).Replace(`<robot name="r"><link name="world"/>
		<link name="rod"><inertial><origin xyz="0 0 -1"/><mass value="1"/></inertial>
			<collision><origin xyz="0 0 -1"/><geometry><sphere radius="0.1"/></geometry></collision></link>
		<joint name="hinge" type="continuous"><parent link="world"/><child link="rod"/><axis xyz="0 1 0"/></joint></robot>`)
}

const (
	finger = `<link name="finger"/><joint name="grip" type="continuous"><parent link="rod"/><child link="finger"/>`
	wall   = `<link name="wall"><collision><origin xyz="1 0 0"/><geometry><box size="0.1 1 1"/></geometry></collision></link>
		<joint name="bolt" type="fixed"><parent link="world"/><child link="wall"/></joint></robot>`
	floor = `<worldbody><geom name="floor" type="plane" size="1 1 1" pos="0 0 1.5"/>`
)

// stand is a post at x. At 0 the pendulum is drawn inside it.
func stand(x float64) string {
	return fmt.Sprintf(`<collision><origin xyz="%g 0 -1"/><geometry><box size="0.1 0.1 2"/></geometry></collision>`, x)
}

// Each is at q = 1, v = 2 and u = 3, where the plain pendulum accelerates at 3 − g·sin 1.
func TestWhatAModelMayHave(t *testing.T) {
	gravity := 9.81 * math.Sin(1)
	for name, c := range map[string]struct {
		model, keys string
		extra       float64
		note        string
	}{
		"a gear":         {mjcf("</mujoco>", `<actuator><motor joint="hinge" gear="100" ctrlrange="-0.001 0.001"/></actuator></mujoco>`), "", 0, "effort limits [-0.1, 0.1]"},
		"a servo":        {mjcf("</mujoco>", `<actuator><position name="p" joint="hinge" kp="50"/></actuator></mujoco>`), "", 0, "servo laws"},
		"stops":          {mjcf(`axis=`, `range="-30 30" axis=`), "", 0, "limits [-0.5236, 0.5236]"},
		"a reference":    {mjcf(`axis=`, `ref="90" stiffness="2" axis=`), "", gravity - 9.81*math.Sin(1-math.Pi/2) - 2, ""},
		"MJCF friction":  {mjcf(`axis=`, `frictionloss="0.5" axis=`), "", -0.5, "dry friction"},
		"URDF friction":  {urdf("</joint>", `<dynamics friction="0.5" damping="0.1"/></joint>`), "", -0.7, "dry friction"},
		"URDF limits":    {urdf("continuous", "revolute", "</joint>", `<limit lower="-0.5" upper="0.5" effort="0.1" velocity="1"/></joint>`), "", 0, "speed limit 1"},
		"no weight":      {urdf("</robot>", `<gazebo reference="rod"><gravity>false</gravity></gazebo></robot>`), "", gravity, "gravity is off"},
		"half a weight":  {mjcf(`name="rod"`, `name="rod" gravcomp="0.5"`), "", gravity / 2, ""},
		"an odd inertia": {urdf("</inertial>", `<inertia ixx="5" iyy="0" izz="1"/></inertial>`), "", 0, "no solid has"},
		"absent assets": {mjcf("<worldbody>", `<asset><mesh file="gone.stl"/><texture name="t" type="2d" file="gone.png"/></asset><worldbody>`,
			"</body>", `<geom type="mesh" mesh="gone"/></body>`), "", 0, "give no mass: gone"},
		"an overlap":      {urdf(`<link name="world"/>`, `<link name="world">`+stand(0)+`</link>`), "", 0, ""},
		"a loose object":  {mjcf("</worldbody>", `<body name="toy" pos="5 0 0"><freejoint/><geom size="1"/></body></worldbody>`), "", 0, `"toy" is held`},
		"ignored contact": {mjcf("<worldbody>", floor), ", contact: ignore", 0, "contact is ignored"},
		"a held mimic": {urdf("</robot>", finger+`</joint><link name="thumb"/><joint name="pinch" type="continuous"><parent link="rod"/><child link="thumb"/>
			<mimic joint="grip" multiplier="-2" offset="0.1"/></joint></robot>`), ", hold: [{joint: grip, at: 0.2}]", 0, "pinch at -0.3"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			inEachEngine(t, func(t *testing.T, engine string) {
				dir := t.TempDir()
				write(t, dir, "model", c.model)
				system, notes := open(t, dir, jointProblem(engine+": model"+c.keys, "hinge"))
				near(t, derivative(t, system, []float64{1, 2}, 3), []float64{2, 3 - gravity + c.extra}, 1e-7)
				mentions(t, notes, c.note)
			})
		})
	}
}

func TestWhatAModelMayNotHave(t *testing.T) {
	for _, c := range [][]string{
		{mjcf(`<body name="rod"`, `<body><freejoint name="root"/><geom size="1"/><body name="rod"`, "</body>", "</body></body>"), `"root"`, "floating base"},
		{urdf("continuous", "floating"), `"hinge"`, "floating base"},
		{mjcf(`axis="0 1 0"`, `type="ball"`), `"hinge" is a ball joint`, "one revolute joint for each axis"},
		{mjcf("</mujoco>", `<equality><connect name="pin" body1="rod" anchor="0 0 -1"/></equality></mujoco>`), `"pin"`, "closed chain"},
		{urdf("</robot>", `<joint name="again" type="fixed"><parent link="world"/><child link="rod"/></joint></robot>`), `"again"`, "closed chain"},
		{urdf("</robot>", finger+`<mimic joint="hinge"/></joint></robot>`), `"grip" is a mimic of "hinge"`},
		{mjcf("</body>", `<body><joint name="twin"/><geom size="0.1"/></body></body>`, "</mujoco>", `<equality><joint joint1="twin" joint2="hinge"/></equality></mujoco>`), `"twin" is a mimic`},
		{mjcf("<worldbody>", floor), `"floor" touches "bob" at hinge =`, "contact: ignore"},
		{urdf("</robot>", wall), `"wall"`, `"rod"`, "touches"},
		{urdf(`<link name="world"/>`, `<link name="world">`+stand(1)+`</link>`), `"world" touches "rod"`},
		{urdf(`value="1"`, `value="0"`), `"hinge" moves no mass`},
		{urdf(`value="1"`, `value="-1"`), `link "rod"`, "negative"},
		{urdf(`value="1"`, `value="1,5"`), `link "rod"`, "decimal points"},
		{urdf(`xyz="0 1 0"`, `xyz="0 0 0"`), `joint "hinge"`, "direction"},
		{urdf(`child link="rod"`, `child link="rdo"`), `no link "rdo"`},
		{urdf("</inertial>", ""), "line 3"},
		{urdf(`value="1"`, `value="$(arg mass)"`), "xacro", "name:=value"},
		{mjcf(`size="0.1"`, `sise="0.1"`), "MuJoCo", "sise", "line 2"},
		{mjcf("<inertial", "<!--", `0 0 0"/>`, "-->", `size="0.1"`, `type="mesh" mesh="gone"`, "<worldbody>", `<asset><mesh file="gone.stl"/></asset><worldbody>`), "gone.stl", "<inertial>"},
		{urdf("</inertial>", "</inertial>"+strings.Repeat(stand(0), 5000)), "5001 shapes"},
		{urdf("</robot>", strings.Repeat(" ", 17<<20)+"</robot>"), "may have 16"},
		{"", "no XML"},
		{"<launch/>", "<launch>"},
	} {
		dir := t.TempDir()
		write(t, dir, "model", c[0])
		inEachEngine(t, func(t *testing.T, engine string) {
			_, _, err := tryOpen(t, dir, jointProblem(engine+": model", "hinge"))
			mentions(t, err, append(c[1:], "problem.yaml:8: system."+engine+": model: ")...)
		})
	}
}

// MuJoCo meets a lack of memory by ending the process, or by dropping contacts.
func TestMuJoCoRunningOutOfMemoryIsAnError(t *testing.T) {
	dir, all := t.TempDir(), ""
	for memory := 100; memory < 3000; memory += 100 {
		write(t, dir, "model", mjcf("<worldbody>", fmt.Sprintf(`<size memory="%d"/>`, memory)+floor))
		_, _, err := tryOpen(t, dir, jointProblem("mujoco: model", "hinge"))
		mentions(t, err, "system.mujoco")
		all += fmt.Sprintln(err)
	}
	mentions(t, all, "stack overflow", "touches")
}

func TestContactOutsideTheLimitsIsAllowed(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "model", urdf("</robot>", wall))
	open(t, dir, strings.Replace(jointProblem("mujoco: model", "hinge"), "range: [-3, 3]", "range: [-3, 3], limits: [-0.5, 3]", 1))
}

func TestAProblemMustFitItsModel(t *testing.T) {
	text := read(t, testfiles.Repo("params/cartpole.yaml"))
	without := func(state string) string { return "- {name: " + state }
	for _, c := range [][3]string{
		{"force, joint: slider", "force, joint: slidr", `inputs[0]: joint "slidr" is not in ../models/cartpole.xml (it has slider, hinge)`},
		{"force, joint: slider,", "force,", "inputs[0]: needs a joint"},
		{"range: [-3, 3]", "periodic: true", `"slider" slides`},
		{without("theta_dot,"), "#", `velocity of joint "hinge" must be a state`},
		{without("theta,"), "#", `depends on the position of joint "hinge"`},
		{"cartpole.xml", "cartpool.xml", "there is no file"},
		{"cartpole.xml", "cartpole.xml\n  hold: [{joint: hinge, at: 0}]", "is a state"},
		{"cartpole.xml", "cartpole.xml\n  hold: [{joint: elbow, at: 0}]", `system.hold[0]: joint "elbow" is not in`},
		{"cartpole.xml", "cartpole.xml\n  timeout: 3", "goes with command"},
		{"cartpole.xml", "cartpole.xml\n  args: [a:=1]", "takes no arguments"},
	} {
		_, _, err := tryOpen(t, testfiles.Repo("params"), strings.NewReplacer(c[0], c[1], "\ncost:", "\ncost: x^2 #").Replace(text))
		mentions(t, err, c[2])
	}
	// Nothing depends on where the cart is, so that need not be a state.
	system, _ := open(t, testfiles.Repo("params"), strings.NewReplacer(without("x,"), "#", "\ncost:", "\ncost: theta^2 #").Replace(text))
	near(t, derivative(t, system, []float64{1, 2, 3}, 4), cartpoleRates([]float64{0, 1, 2, 3}, 4)[1:], 1e-9)
}

func TestXacroFindsPackagesThatWereNeverBuilt(t *testing.T) {
	const head = `<robot xmlns:xacro="http://www.ros.org/wiki/xacro" name="r">`
	dir := t.TempDir()
	write(t, dir, "robot/package.xml", "<package><name>my_robot</name></package>")
	write(t, dir, "common/package.xml", "<package><name>my_parts</name></package>")
	write(t, dir, "common/description/urdf/rod.xacro", urdf(`<robot name="r">`, head, `value="1"`, `value="${2*mass}"`))
	write(t, dir, "robot/urdf/settings.xacro", head+`<xacro:arg name="mass" default="1"/><xacro:property name="mass" value="$(arg mass)"/></robot>`)
	write(t, dir, "robot/urdf/main.xacro", head+`<xacro:include filename="settings.xacro"/><xacro:include filename="$(find my_parts)/urdf/rod.xacro"/></robot>`)
	system, _ := open(t, filepath.Join(dir, "robot"), jointProblem(`mujoco: urdf/main.xacro, args: ["mass:=3"]`, "hinge"))
	near(t, derivative(t, system, []float64{0, 0}, 3), []float64{0, 0.5}, 1e-9)

	write(t, dir, "robot/urdf/settings.xacro", head+`<xacro:include filename="$(find gone)/a.xacro"/></robot>`)
	_, _, err := tryOpen(t, filepath.Join(dir, "robot"), jointProblem("mujoco: urdf/main.xacro", "hinge"))
	mentions(t, err, "package gone", "ROS_PACKAGE_PATH")
}
