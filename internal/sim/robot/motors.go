package robot

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

// findMotors marks the joints that transmissions or ros2_control drive.
func (d *draft) findMotors(root *etree.Element, scope string) error {
	for _, e := range root.SelectElements("transmission") {
		if err := d.addTransmission(&reader{Element: e}, scope); err != nil {
			return err
		}
	}
	for _, e := range root.FindElements("ros2_control/joint") {
		if joint := d.joint(scope, nameOf(e)); joint != nil {
			r := &reader{Element: e}
			joint.readInterfaces(r)
			if r.err != nil {
				return r.err
			}
		}
	}
	return nil
}

func (d *draft) addTransmission(r *reader, scope string) error {
	joints := r.SelectElements("joint")
	for _, e := range joints {
		joint := d.joint(scope, nameOf(e))
		if joint == nil {
			continue
		}
		var commands []string
		for _, kind := range slices.Concat(e.FindElements("hardwareInterface"), r.FindElements("*/hardwareInterface")) {
			commands = append(commands, text(kind, "."))
		}
		joint.drive("a transmission", commands...)
		joint.addRotor(r, "actuator/drake:rotor_inertia@value", "actuator/drake:gear_ratio@value")
		if len(joints) > 1 {
			joint.Doubt("one transmission drives several joints, and each is taken to reach its effort limit whatever the others do")
		}
	}
	return r.err
}

// readInterfaces reads a joint's entry under <ros2_control>.
func (j *draftJoint) readInterfaces(r *reader) {
	if leader := text(r.Element, "param[@name='mimic']"); leader != "" && j.Mimic == nil {
		j.Mimic = &Mimic{Leader: leader, Multiplier: r.number("param[@name='multiplier']", 1)}
	}
	if disablesLimits(r.Element) {
		j.Enforced = nil
	}
	var commands []string
	for _, e := range r.SelectElements("command_interface") {
		commands = append(commands, nameOf(e))
	}
	if len(commands) == 0 {
		j.Motorless = j.Motorless || j.DrivenBy == ""
		return
	}
	j.drive("ros2_control", commands...)
	const limit = "command_interface[@name='effort']/param[@name='%s']"
	j.Effort.Min = max(j.Effort.Min, r.number(fmt.Sprintf(limit, "min"), j.Effort.Min))
	j.Effort.Max = min(j.Effort.Max, r.number(fmt.Sprintf(limit, "max"), j.Effort.Max))
}

// drive records what gives the joint a motor, and the names of the interfaces by which that is commanded.
func (j *draftJoint) drive(by string, interfaces ...string) {
	j.DrivenBy = by
	names := strings.ToLower(strings.Join(interfaces, " "))
	j.takesEffort = j.takesEffort || strings.Contains(names, "effort")
	for _, kind := range []string{"position", "velocity", "acceleration"} {
		if strings.Contains(names, kind) {
			j.Commands = cmp.Or(j.Commands, kind)
		}
	}
	if j.takesEffort {
		j.Commands = ""
	}
}

// addRotor reads Drake's tags. A rotor's inertia reaches the joint through the square of the gear ratio.
func (j *draftJoint) addRotor(r *reader, inertia, gear string) {
	rotor, ratio := r.number(inertia, 0), r.number(gear, 1)
	if rotor < 0 {
		r.failf("its rotor's inertia is %g, and must not be negative", rotor)
	}
	j.Armature += rotor * ratio * ratio
}

// readZeroEfforts takes a URDF's effort limit of 0 to mean no motor, if another joint has a real limit.
// CAD exporters write 0 on every joint, where it means nothing.
func readZeroEfforts(joints []*draftJoint) {
	if !slices.ContainsFunc(joints, func(j *draftJoint) bool { return j.Effort != Unlimited }) {
		return
	}
	for _, joint := range joints {
		joint.Motorless = joint.Motorless || joint.zeroEffort && joint.DrivenBy == ""
	}
}
