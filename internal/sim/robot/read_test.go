package robot_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/khjb/khjb/internal/sim/robot"
)

// A unit mass on a unit rod, in each format. The joint is "hinge". LINK, JOINT and MODEL mark places for more tags.
const (
	urdf = `<robot name="r" xmlns:drake="d"><link name="world"/>
		<link name="rod"><inertial><origin xyz="0 0 -1"/><mass value="1"/><inertia ixx="0.1" iyy="0.1" izz="0.1"/></inertial>LINK</link>
		<joint name="hinge" type="revolute"><parent link="world"/><child link="rod"/><axis xyz="0 1 0"/>
		<limit lower="-2" upper="2" effort="3"/>JOINT</joint>MODEL</robot>`
	sdf = `<sdf version="1.11" xmlns:drake="d"><model name="m">
		<link name="rod"><inertial><pose>0 0 -1 0 0 0</pose><mass>1</mass><inertia><ixx>0.1</ixx><iyy>0.1</iyy><izz>0.1</izz></inertia></inertial>LINK</link>
		<joint name="hinge" type="revolute"><parent>world</parent><child>rod</child>
		<axis><xyz>0 1 0</xyz><limit><effort>3</effort></limit></axis>JOINT</joint>MODEL</model></sdf>`
)

// describe reads a model after replacing pairs of texts. It returns the error, or else all that is known of the hinge.
func describe(t *testing.T, model string, edits ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "model")
	model = strings.NewReplacer(append(edits, "LINK", "", "JOINT", "", "MODEL", "")...).Replace(model)
	if err := os.WriteFile(path, []byte(model), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := robot.Read(t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	m, err := file.Model(t.Context())
	if err != nil {
		return "refused: " + err.Error()
	}
	body, _ := m.Find("hinge", "")
	moving, j := []int{body}, m.Bodies[body].Joint
	for _, err := range []error{m.Follow(m.Home(), moving), m.CheckSupport(moving, nil)} {
		if err != nil {
			return "refused: " + err.Error()
		}
	}
	return fmt.Sprintf("stops %.3g, inertia %.3g, load %.3g, motor %v, guesses %q", j.Stops, m.MassMatrix(moving).At(0, 0),
		math.Abs(m.Load(body)), !m.Unpowered(body), m.Guesses(moving, moving, nil))
}

func control(interfaces ...string) string {
	text := `<ros2_control name="c" type="system"><joint name="hinge">`
	for _, name := range interfaces {
		text += `<command_interface name="` + name + `"/>`
	}
	return text + `<state_interface name="position"/></joint></ros2_control>`
}

func TestEachFactIsModelledOrNamed(t *testing.T) {
	const (
		none    = "guesses []"
		refused = "refused: "
		tip     = `<link name="tip"/><joint name="wrist" type="%s"><parent>rod</parent><child>tip</child></joint>`
		ball    = `<visual><origin xyz="0 0 -1"/><geometry><sphere radius="%g"/></geometry></visual>`
	)
	for _, c := range []struct {
		model, old, new string
		want            []string
	}{
		{urdf, "JOINT", "", []string{"stops {-2 2}, inertia 1.1, load 0, motor true", none}},
		{urdf, `lower="-2" upper="2"`, `lower="-3.14" upper="3.14"`, []string{"stops {-Inf +Inf}", "whole turn"}},
		{urdf, `lower="-2" upper="2"`, `lower="-6.28" upper="6.28"`, []string{"stops {-6.28 6.28}", none}},
		{urdf, `lower="-2" upper="2"`, "", []string{"stops {-Inf +Inf}", "both 0"}},
		{urdf, "JOINT", `<safety_controller soft_lower_limit="-1" soft_upper_limit="5" k_velocity="1"/>`, []string{"stops {-1 2}"}},
		{urdf, "JOINT", `<origin quat_xyzw="0 1 0 1"/>`, []string{"load 9.81"}},
		{urdf, "JOINT", `<dynamics damping="1" mu_coulomb="0.2" K="0"/>`, []string{`["mu_coulomb in <dynamics>`}},
		{urdf, "LINK", fmt.Sprintf(ball, 0.05), []string{"cannot fit", "rod"}},
		{urdf, "LINK", fmt.Sprintf(ball, 0.5), []string{none}},
		{urdf, "LINK", fmt.Sprintf(ball, 0.05) + `<visual><geometry><mesh filename="a.stl"/></geometry></visual>`, []string{none}},
		{urdf, `"0.1"`, `"1"`, []string{"placeholder"}},
		{urdf, `"world"`, `"base"`, []string{"fixed to the world: base"}},
		{urdf, "MODEL", control("velocity"), []string{"only a velocity"}},
		{urdf, "MODEL", control("position", "effort"), []string{none}},
		{urdf, "MODEL", control(), []string{"motor false"}},
		{urdf, "MODEL", `<transmission><joint name="hinge"><hardwareInterface>PositionJointInterface</hardwareInterface></joint>
			<actuator><drake:rotor_inertia value="0.01"/><drake:gear_ratio value="10"/></actuator></transmission>`, []string{"inertia 2.1", "only a position"}},
		{urdf, "MODEL", `<gazebo reference="rod"><dampingFactor>0.1</dampingFactor></gazebo>`, []string{refused, `link "rod" has a <dampingFactor>`}},
		{urdf, "MODEL", `<gazebo reference="rod"><dampingFactor>0.0</dampingFactor><mu1>1</mu1></gazebo>`, []string{none}},
		{urdf, "MODEL", `<gazebo><plugin name="wing" filename="libLiftDragPlugin.so"><link_name>rod</link_name></plugin></gazebo>`, []string{refused, `"wing"`}},
		{urdf, "MODEL", `<gazebo><plugin name="wing" filename="libLiftDragPlugin.so"><link_name>mast</link_name></plugin></gazebo>`, []string{none}},
		{urdf, "MODEL", `<gazebo><plugin name="magnet" filename="libmine.so"/></gazebo>`, []string{"exert no force: magnet"}},
		{urdf, "MODEL", `<mujoco><option gravity="2 0 0"/></mujoco>`, []string{"load 2"}},
		{urdf, "MODEL", `<mujoco><option viscosity="0.1"/></mujoco>`, []string{refused, "viscosity"}},
		{urdf, "MODEL", `<drake:linear_spring_damper name="s"/>`, []string{refused, "linear_spring_damper"}},
		{urdf, "MODEL", `<link name="tip"/><drake:joint name="wrist" type="universal"><parent link="rod"/><child link="tip"/></drake:joint>`, []string{refused, `"wrist" is a universal`}},
		{sdf, "JOINT", "", []string{"inertia 1.1", none}},
		{sdf, "<effort>3", "<effort>0", []string{"motor false"}},
		{sdf, "<effort>3", "<effort>-1", []string{"motor true", "no effort limit"}},
		{sdf, "<effort>", "<lower>-3.14</lower><upper>3.14</upper><effort>", []string{"stops {-3.14 3.14}"}},
		{sdf, "<mass>1</mass>", "", []string{"missing mass"}},
		{sdf, "JOINT", "<drake:rotor_inertia>0.5</drake:rotor_inertia>", []string{"inertia 1.6"}},
		{sdf, "JOINT", "<physics><ode><max_force>1</max_force></ode></physics>", []string{refused, "max_force"}},
		{sdf, "LINK", "<kinematic>true</kinematic>", []string{refused, "kinematic"}},
		{sdf, "LINK", "<kinematic>0</kinematic><velocity_decay><linear>0</linear></velocity_decay>",
			[]string{none}},
		{sdf, "LINK", "<velocity_decay><angular>0.1</angular></velocity_decay>", []string{refused, "velocity_decay"}},
		{sdf, "</mass>", "</mass><fluid_added_mass><xx>2</xx></fluid_added_mass>", []string{refused, "added_mass"}},
		{sdf, "MODEL", fmt.Sprintf(tip, "ball"), []string{refused, `"wrist" is a ball`, "--joints"}},
		{sdf, "MODEL", fmt.Sprintf(tip, "hinged"), []string{refused, `the type "hinged"`}},
		{sdf, "MODEL", `<link name="tip"/><drake:joint name="wrist" type="screw"><drake:parent>rod</drake:parent><drake:child>tip</drake:child></drake:joint>`, []string{refused, `"wrist" is a screw`}},
		{sdf, "MODEL", `<drake:linear_bushing_rpy/>`, []string{refused, "bushing"}},
		{sdf, "MODEL", `<plugin name="gz::sim::systems::JointPositionController"><joint_name>hinge</joint_name></plugin>`, []string{"only a position"}},
		{sdf, "MODEL", `<plugin name="gz::sim::systems::Hydrodynamics"><link_name>rod</link_name></plugin>`, []string{refused, "Hydrodynamics"}},
	} {
		got := describe(t, c.model, c.old, c.new)
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("with %s: %q is missing from: %s", c.new, want, got)
			}
		}
	}
}
