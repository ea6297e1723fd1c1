//go:build mujoco

package systems_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/internal/sim/mujoco"
	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/testing/testfiles"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

// engines are those that this build tests. The tag gazebo adds one.
var engines = []string{"mujoco"}

func inEachEngine(t *testing.T, test func(t *testing.T, engine string)) {
	for _, engine := range engines {
		t.Run(engine, func(t *testing.T) { test(t, engine) })
	}
}

func draw(t *rapid.T, name string, count int) []float64 {
	return rapid.SliceOfN(rapid.Float64Range(-10, 10), count, count).Draw(t, name)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// The efforts go far past the files' limits, which must not clip them.
func TestOurModelsFollowThePapersEquations(t *testing.T) {
	models := testfiles.Repo("models")
	inEachEngine(t, func(t *testing.T, engine string) {
		for _, file := range []string{"pendulum.xml", "pendulum.sdf"} {
			system, _ := open(t, models, jointProblem(engine+": "+file, "hinge"))
			rapid.Check(t, func(t *rapid.T) {
				x, u := draw(t, "x", 2), 10*draw(t, "u", 1)[0]
				near(t, derivative(t, system, x, u), pendulumRates(x, u), 1e-6)
			})
		}
		for _, c := range []struct {
			file, cart, pole string
			zero             float64
		}{
			{"cartpole.xml", "slider", "hinge", 0}, {"cartpole.urdf", "slider", "hinge", 0},
			{"gazebo/cartpole.urdf.xacro", "cart_joint", "pole_joint", math.Pi},
		} {
			system, _ := open(t, models, jointProblem(engine+": "+c.file, c.cart, c.pole))
			rapid.Check(t, func(t *rapid.T) {
				x, u := draw(t, "x", 4), 10*draw(t, "u", 1)[0]
				near(t, derivative(t, system, x, u, 0),
					cartpoleRates([]float64{x[0], x[1], x[2] + c.zero, x[3]}, u), 1e-6)
			})
		}
	})
}

func TestRealModelsHaveThePublishedAccelerations(t *testing.T) {
	inEachEngine(t, func(t *testing.T, engine string) {
		for _, c := range []struct {
			file   string
			joints []string
			want   []float64
			notes  []string
		}{
			{
				"dfki_pendulum/dfki_simple_pendulum.urdf", []string{"Joint_1"}, []float64{0, -10.564},
				[]string{"fixed to the world: base_link", "both 0", "meshes"},
			},
			{"dfki_pendulum/drake_simple_pendulum.urdf", []string{"theta"}, []float64{0, -9.406}, []string{"point masses: arm, arm_com"}},
			{
				"gz_ros2_control/test_pendulum_effort.xacro.urdf", []string{"slider_to_cart", "cart_to_pendulum"},
				[]float64{0, -0.29391, 0, -7.3680}, []string{"gz_ros2_control_demos", "±10000"},
			},
			{
				"dfki_double_pendulum/acrobot.urdf", []string{"Joint1", "Joint2"}, doublePendulumAtRest(0.5, 0.5),
				[]string{"not declared", "whole turn", "no mass"},
			},
			{"dfki_double_pendulum/pendubot.urdf", []string{"Joint1", "Joint2"}, doublePendulumAtRest(0.5, 0.5), nil},
		} {
			path, n := testfiles.Shared(t, "outside/"+c.file), len(c.joints)
			system, notes := open(t, filepath.Dir(path), jointProblem(engine+": "+filepath.Base(path), c.joints...))
			near(t, derivative(t, system, []float64{0.5, 0, 0.5, 0}[:2*n], make([]float64, n)...), c.want, 5e-5)
			mentions(t, notes, c.notes...)
		}
	})
}

// doublePendulumAtRest is the textbook's equation, with the masses and lengths of DFKI's robot.
func doublePendulumAtRest(q1, q2 float64) []float64 {
	const m1, r1, i1, l1, m2, r2, i2 = 0.52346023, 0.2, 0.0318872, 0.2, 0.62556772, 0.25569305, 0.05086985
	q2 += math.Pi - 3.1416 // as the file rounds it
	m22, coupling := i2+m2*r2*r2, m2*l1*r2*math.Cos(q2)
	m11, m12 := i1+m1*r1*r1+m2*l1*l1+m22+2*coupling, m22+coupling
	g2 := -9.81 * m2 * r2 * math.Sin(q1+q2)
	g1 := g2 - 9.81*(m1*r1+m2*l1)*math.Sin(q1)
	determinant := m11*m22 - m12*m12
	return []float64{0, (m22*g1 - m12*g2) / determinant, 0, (m11*g2 - m12*g1) / determinant}
}

// MuJoCo's own URDF reader takes well-formed files, and shares no code with ours.
func TestURDFIsReadAsMuJoCoReadsIt(t *testing.T) {
	dir := t.TempDir()
	rapid.Check(t, func(r *rapid.T) {
		text, joints := randomURDF(r)
		scene, model, err := mujoco.Load(&robot.File{Path: write(t, dir, "tree.urdf", text), Text: text})
		if err != nil {
			r.Fatal(err)
		}
		defer scene.Close()
		n := len(joints)
		q, v, u, want, x := draw(r, "q", n), draw(r, "v", n), draw(r, "u", n), make([]float64, n), []float64{}
		var moving []int
		for j, joint := range joints {
			body, _ := model.Find(joint, "")
			moving, x = append(moving, body), append(x, q[j], v[j])
		}
		if scene.Free(model.Home(), moving) != nil || scene.Accelerate(want, q, v, u) != nil {
			r.Fatal("MuJoCo failed on its own reading")
		}
		// Gazebo's engine is slow to start, so it takes the larger trees only.
		for _, engine := range engines[:min(len(engines), 1+n/5)] {
			system, _ := open(t, dir, jointProblem(engine+": tree.urdf", joints...))
			got := derivative(r, system, x, u...)
			system.Close()
			for j := range want {
				near(r, got[2*j:], []float64{v[j], want[j]}, 1e-4)
			}
		}
	})
}

func randomURDF(t *rapid.T) (text string, joints []string) {
	// Two decimals keep MuJoCo from rounding a small offset to none.
	triple := func() string {
		return strings.Trim(fmt.Sprint(rapid.SliceOfN(rapid.Map(rapid.IntRange(-150, 150), func(i int) float64 {
			return float64(i) / 100
		}), 3, 3).Draw(t, "triple")), "[]")
	}
	text = `<robot name="tree"><mujoco><compiler fusestatic="false"/></mujoco><link name="l0"/>`
	for i := range rapid.IntRange(1, 5).Draw(t, "links") {
		kind := rapid.SampledFrom([]string{"continuous", "prismatic", "fixed"}[:min(3, 2+i)]).Draw(t, "kind")
		text += fmt.Sprintf(`<link name="l%d"><inertial><origin xyz=%q rpy=%q/><mass value="%d"/>
			<inertia ixx="0.3" iyy="0.4" izz="0.5" ixy="0.02" ixz="-0.03" iyz="0.04"/></inertial></link>
			<joint name="j%[1]d" type=%[5]q><parent link="l%d"/><child link="l%[1]d"/><origin xyz=%[7]q rpy=%q/><axis xyz=%q/>
			<dynamics damping="0.2"/><limit lower="-20" upper="20" effort="1" velocity="1"/></joint>`,
			i+1, triple(), triple(), i+1, kind, rapid.IntRange(0, i).Draw(t, "parent"), triple(), triple(),
			rapid.SampledFrom([]string{"1 0 0", "0 -1 0", "0 0 1", "0.6 0 0.8"}).Draw(t, "axis"))
		if kind != "fixed" {
			joints = append(joints, fmt.Sprint("j", i+1))
		}
	}
	return text + "</robot>", joints
}

func TestJointsThatAreNotStatesAreHeld(t *testing.T) {
	inEachEngine(t, func(t *testing.T, engine string) {
		for _, file := range []string{"cartpole.xml", "cartpole.urdf"} {
			pole, notes := open(t, testfiles.Repo("models"), jointProblem(engine+": "+file, "hinge"))
			near(t, derivative(t, pole, []float64{1, 2}, 3),
				[]float64{2, (2.4525*math.Sin(1) - 0.1 + 3) / 0.1763}, 1e-7)
			mentions(t, notes, "held", "slider at 0")
			cart, _ := open(t, testfiles.Repo("models"), jointProblem(engine+": "+file+", hold: [{joint: hinge, at: pi/3}]", "slider"))
			near(t, derivative(t, cart, []float64{1, 2}, 3), []float64{2, 2.9}, 1e-7)
		}
		// A unit mass at the end of two unit links, with the elbow bent square.
		dir := t.TempDir()
		write(t, dir, "arm.xml", `<mujoco><worldbody><body><joint name="shoulder" axis="0 1 0"/><inertial pos="0 0 0" mass="0" diaginertia="0 0 0"/>
			<body pos="0 0 -1"><joint name="elbow" axis="0 1 0"/><inertial pos="0 0 -1" mass="1" diaginertia="0 0 0"/></body></body></worldbody></mujoco>`)
		arm, _ := open(t, dir, jointProblem(engine+": arm.xml, hold: [{joint: elbow, at: pi/2}]", "shoulder"))
		near(t, derivative(t, arm, []float64{0, 1}, 1), []float64{1, (1 - 9.81) / 2}, 1e-7)
	})
}

func TestAFileIsReadHoweverItWasSaved(t *testing.T) {
	utf16 := func(text string) string {
		encoded, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		return encoded
	}
	for file, joints := range map[string][]string{
		"cartpole.xml": {"slider", "hinge"}, "cartpole.urdf": {"slider", "hinge"},
		"gazebo/cartpole.urdf.xacro": {"cart_joint", "pole_joint"},
	} {
		dir, plain, x := t.TempDir(), read(t, testfiles.Repo("models/"+file)), []float64{1, 2, 3, 4}
		var want []float64
		for _, text := range []string{
			plain, "\ufeff" + strings.ReplaceAll(plain, "\n", "\r\n"), utf16(plain), "\n <!-- a -- b \xe9 -->" + plain,
		} {
			path := write(t, dir, "my robot.txt", text)
			system, _ := open(t, dir, jointProblem("mujoco: my robot.txt", joints...))
			if want == nil {
				want = derivative(t, system, x, 1, 0)
			}
			near(t, derivative(t, system, x, 1, 0), want, 0)
			if read(t, path) != text {
				t.Error("the user's file was changed")
			}
		}
	}
}

func TestAStepUsesTheModelsOwnIntegrator(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, "ball.xml", `<mujoco><option timestep="0.01"/><worldbody><body><joint name="z" type="slide"/><geom size="0.1" mass="2"/></body></worldbody></mujoco>`)
	system, _ := open(t, dir, jointProblem("mujoco: ball.xml, sampled: true", "z"))
	// Two steps of semi-implicit Euler move it by 2hv + 3h²a.
	const a = 0.5 - 9.81
	near(t, derivative(t, system, []float64{0, 1}, 1), []float64{1 + 0.015*a, a}, 1e-12)
}
