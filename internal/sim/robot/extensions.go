package robot

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/beevik/etree"
)

// This file reads what simulators add to URDF and SDF: plugins, and the tags of Gazebo, Drake and MuJoCo.

// Plugins are known by their name and file, in lower case and without punctuation.
var (
	punctuation   = strings.NewReplacer("-", "", "_", "", ":", "")
	forcePlugin   = regexp.MustCompile(`liftdrag|buoyancy|hydrodynamics|thruster|multicopter|motormodel|wheelslip`)
	motorPlugin   = regexp.MustCompile(`applyjointforce|joint(position|trajectory)?controller`)
	neutralPlugin = regexp.MustCompile(`publish|pubrobot|broadcast|physics|usercommands|sensor|contact|imu|camera|` +
		`ros2?control|rosstate|forcetorque|logrecord|label|windeffects|applylinkwrench|magnetometer|altimeter|navsat`)
)

// addPlugin takes motors from a Gazebo plugin, and records the forces that it would exert. No plugin runs here.
func (d *draft) addPlugin(e *etree.Element, scope string) error {
	name := cmp.Or(nameOf(e), attribute(e, ".", "filename"))
	kind := strings.ToLower(punctuation.Replace(name + " " + attribute(e, ".", "filename")))
	what := fmt.Sprintf("the plugin %q", name)
	switch {
	case strings.Contains(kind, "detachablejoint"):
		return ClosedChain("the DetachableJoint plugin")
	case strings.Contains(kind, "mimic"):
		r := &reader{Element: e}
		if joint := d.joint(scope, text(e, "mimicJoint")); joint != nil && joint.Mimic == nil {
			joint.Mimic = &Mimic{text(e, "joint"), r.number("multiplier", 1), r.number("offset", 0)}
		}
		return r.err
	case motorPlugin.MatchString(kind):
		commands := map[string]string{"applyjointforce": "effort", "jointcontroller": "velocity"}
		command := cmp.Or(commands[motorPlugin.FindString(kind)], "position")
		for _, named := range e.SelectElements("joint_name") {
			if joint := d.joint(scope, text(named, ".")); joint != nil {
				joint.drive("a Gazebo plugin", command)
			}
		}
	case forcePlugin.MatchString(kind), e.SelectElement("persistent") != nil:
		for _, link := range d.linksNamed(scope, cmp.Or(text(e, "link_name"), text(e, "linkName"))) {
			link.Unmodelled = append(link.Unmodelled, "forces from "+what)
		}
	case strings.Contains(kind, "windeffects"):
		for _, link := range d.links {
			if link.windy {
				link.Unmodelled = append(link.Unmodelled, "forces from "+what)
			}
		}
	case !neutralPlugin.MatchString(kind):
		d.model.Doubts.Add("these plugins do not run here, and are taken to exert no force", name)
	}
	return nil
}

// linksNamed returns the link of that name in a scope, or all of the scope's links if the name is empty.
func (d *draft) linksNamed(scope, name string) []*draftLink {
	return slices.DeleteFunc(slices.Clone(d.links), func(link *draftLink) bool {
		return link.scoped != scope+name && !(name == "" && strings.HasPrefix(link.scoped, scope))
	})
}

// applyGazeboTag takes from a URDF's <gazebo> tag what changes the dynamics.
func (d *draft) applyGazeboTag(r *reader, scope string) error {
	for _, e := range r.SelectElements("joint") {
		switch parent := text(e, "parent"); {
		case parent == worldName && attribute(e, ".", "type") == "fixed":
			for _, link := range d.linksNamed(scope, text(e, "child")) {
				link.static = true
			}
		case parent != "":
			return ClosedChain(fmt.Sprintf("joint %q in a <gazebo> tag", nameOf(e)))
		}
	}
	for _, e := range r.SelectElements("plugin") {
		if err := d.addPlugin(e, scope); err != nil {
			return err
		}
	}
	reference := attribute(r.Element, ".", "reference")
	if joint := d.joint(scope, reference); joint != nil {
		if r.SelectElement("springStiffness") != nil {
			joint.Stiffness, joint.Rest = r.number("springStiffness", 0), r.number("springReference", 0)
			d.remark("springs are taken from <gazebo> tags", reference)
		}
		joint.Unmodelled = append(joint.Unmodelled, inUse(r.Element, "axis", "physics/ode/max_force")...)
	}
	for _, link := range d.linksNamed(scope, reference) {
		if isFalse(text(r.Element, "gravity")) || isTrue(text(r.Element, "turnGravityOff")) {
			link.Buoyancy = 1
			d.remark(weightless, link.Name)
		}
		link.static = link.static || isTrue(text(r.Element, "static"))
		link.Unmodelled = append(link.Unmodelled,
			inUse(r.Element, "dampingFactor", "velocity_decay", "kinematic", "inertial")...)
	}
	return r.err
}

const weightless = "gravity is off, as the file asks, on these links"

// inUse returns the tags at those paths that hold anything but zeros and false.
func inUse(e *etree.Element, paths ...string) (tags []string) {
	for _, path := range paths {
		if found := e.FindElement(path); found != nil && !isNought(found) {
			tags = append(tags, "a <"+found.Tag+">")
		}
	}
	return tags
}

func isNought(e *etree.Element) bool {
	return allZero(e.Text()) &&
		!slices.ContainsFunc(e.ChildElements(), func(child *etree.Element) bool { return !isNought(child) })
}

func allZero(words string) bool {
	return !slices.ContainsFunc(strings.Fields(words), func(word string) bool {
		value, err := strconv.ParseFloat(word, 64)
		return !isFalse(word) && (err != nil || value != 0)
	})
}

// applyMuJoCoTag takes gravity from a URDF's <mujoco> tag, and refuses the rest of what would change the motion.
func (d *draft) applyMuJoCoTag(r *reader) error {
	if r.SelectElement("equality") != nil {
		return ClosedChain("the <equality> in its <mujoco> tag")
	}
	d.model.Gravity = r.vector("option@gravity", d.model.Gravity)
	d.model.Step = r.number("option@timestep", 0)
	for name, used := range map[string]bool{
		"a fluid's density or viscosity": r.number("option@density", 0) > 0 || r.number("option@viscosity", 0) > 0,
		"settotalmass":                   r.number("compiler@settotalmass", 0) > 0,
		"inertiafromgeom":                isTrue(attribute(r.Element, "compiler", "inertiafromgeom")),
		"a flag that turns off gravity":  attribute(r.Element, "option/flag", "gravity") == "disable",
		"a <tendon>":                     r.SelectElement("tendon") != nil,
	} {
		if used {
			d.model.Unmodelled = append(d.model.Unmodelled, name+" in its <mujoco> tag")
		}
	}
	return r.err
}

var tyingTag = regexp.MustCompile(`loop|constraint|bushing|^drake:.*spring`)

// refuseTie refuses another tool's tag that joins two links, or two joints.
func refuseTie(e *etree.Element) error {
	if tyingTag.MatchString(e.FullTag()) {
		return ClosedChain(fmt.Sprintf("<%s> %q", e.FullTag(), nameOf(e)))
	}
	return nil
}
