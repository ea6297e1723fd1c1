//go:build gazebo

package gazebo_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/beevik/etree"
	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/khjb/khjb/internal/sim/robot"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// CI has no gz sim, so these tests check that the files for it agree with each other.

func readModel(t *testing.T, name string, args ...string) *etree.Element {
	t.Helper()
	file, err := robot.Read(t.Context(), testfiles.Repo("models/gazebo/"+name), args)
	if err != nil {
		t.Fatal(err)
	}
	return file.Root
}

func readParams[T any](t *testing.T, name string) (params T) {
	t.Helper()
	text, err := os.ReadFile(testfiles.Repo("params/gazebo/" + name))
	if err == nil {
		err = yaml.Unmarshal(text, &params)
	}
	if err != nil {
		t.Fatal(err)
	}
	return params
}

type nodeParams map[string]struct {
	Values struct {
		Joints []string
		Topics []string `yaml:"command_topics"`
	} `yaml:"ros__parameters"`
}

func TestTheBridgeCarriesTheModelsTopics(t *testing.T) {
	world := readModel(t, "world.sdf").SelectElement("world").SelectAttrValue("name", "")
	model := readModel(t, "cartpole.urdf.xacro", "via:=bridge")
	name, joint := model.SelectAttrValue("name", ""),
		model.FindElement("//plugin[@name='gz::sim::systems::ApplyJointForce']/joint_name").Text()
	force := fmt.Sprintf("/model/%s/joint/%s/cmd_force", name, joint)
	bridge, controller := readParams[[]map[string]string](t, "bridge.yaml"),
		readParams[nodeParams](t, "bridge_controller.yaml")["/**/controller"].Values
	want := [][]string{{fmt.Sprintf("/world/%s/model/%s/joint_state", world, name), force}, {joint}, {force}}
	if diff := cmp.Diff(want, [][]string{
		{bridge[0]["gz_topic_name"], bridge[1]["topic_name"]}, controller.Joints, controller.Topics,
	}); diff != "" {
		t.Error(diff)
	}
}

func TestBothControllersListTheDrivenJoint(t *testing.T) {
	joint := readModel(t, "cartpole.urdf.xacro").FindElement(
		"ros2_control/joint/command_interface[@name='effort']/..").SelectAttrValue("name", "")
	params := readParams[nodeParams](t, "ros2_control.yaml")
	if diff := cmp.Diff([][]string{{joint}, {joint}}, [][]string{
		params["effort_controller"].Values.Joints, params["controller"].Values.Joints,
	}); diff != "" {
		t.Error(diff)
	}
}
