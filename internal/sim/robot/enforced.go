package robot

import (
	"fmt"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

// An EnforcedLimit is a limit of a URDF that blocks a motor where it is taken literally.
type EnforcedLimit struct {
	What   string // in the file
	Effect string // on the efforts
	Fix    string
}

// findEnforced follows ros2_control's compute_effort_limits. The joint's stops have been read.
func (j *Joint) findEnforced(r *reader) {
	if r.SelectElement("limit") == nil {
		return
	}
	if r.number("limit@effort", 1) == 0 {
		j.Enforced = append(j.Enforced, EnforcedLimit{
			"an effort limit of 0", "lets no effort through", "write the motor's real effort in its <limit>",
		})
	}
	if r.number("limit@velocity", 1) == 0 {
		j.Enforced = append(j.Enforced, EnforcedLimit{
			"a velocity limit of 0", "lets the motor only brake", "write the joint's real velocity in its <limit>",
		})
	}
	if isContinuous(r) {
		return
	}
	lower, upper := r.number("limit@lower", 0), r.number("limit@upper", 0)
	if lower > upper || lower == 0 && upper == 0 || j.Stops == Unlimited {
		fix := "write its real lower and upper in its <limit>"
		if j.Kind == Revolute {
			fix = `give a joint that turns freely type="continuous", or ` + fix
		}
		j.Enforced = append(j.Enforced, EnforcedLimit{
			fmt.Sprintf("a position limit from %g to %g", lower, upper), "lets the motor take it no further than that", fix,
		})
	}
}

func isContinuous(r *reader) bool {
	return strings.EqualFold(attribute(r.Element, ".", "type"), "continuous")
}

// disablesLimits reports whether a joint's entry under <ros2_control> lets any effort through.
func disablesLimits(entry *etree.Element) bool {
	return slices.ContainsFunc([]string{"limits", "command_interface[@name='effort']/limits"}, func(path string) bool {
		return strings.EqualFold(attribute(entry, path, "enable"), "false")
	})
}
