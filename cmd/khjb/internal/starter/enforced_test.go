package starter_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/cmd/khjb/internal/starter"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// checkEnforced wants one warning about ros2_control for each phrase, in order.
func checkEnforced(t *testing.T, path string, driven []string, phrases ...string) {
	t.Helper()
	robot, err := systems.ReadRobot(t.Context(), path, nil)
	if err != nil {
		t.Fatal(err)
	}
	_, warnings, err := starter.Write(robot, starter.Options{Path: path, Driven: driven})
	if err != nil {
		t.Fatal(err)
	}
	isOther := func(warning string) bool { return !strings.Contains(warning, "enforce_command_limits") }
	warnings = slices.DeleteFunc(warnings, isOther)
	if !slices.EqualFunc(warnings, phrases, strings.Contains) {
		t.Errorf("got %q, want %q", warnings, phrases)
	}
}

func TestASpeedLimitOfZeroIsWarnedOfWithTheFix(t *testing.T) {
	path := testfiles.Repo("bench/cases/models/zero_speed.urdf")
	checkEnforced(t, path, nil, `joint "hinge" has a velocity limit of 0`)
	startProblem(t, path, starter.Options{}, "lets the motor only brake: write the joint's real velocity", "limits: [-2, 2]")
}

func TestLimitsThatWouldBlockAMotorAreWarnedOf(t *testing.T) {
	const sound = `effort="5" velocity="9"`
	for name, c := range map[string]struct {
		kind, limit string
		want        []string
	}{
		"sound":            {"revolute", sound + ` lower="0" upper="4"`, nil},
		"distant stops":    {"revolute", sound + ` lower="-1e16" upper="1e16"`, nil},
		"continuous":       {"continuous", sound + ` lower="0" upper="0"`, nil},
		"no effort":        {"continuous", `effort="0.0" velocity="9"`, []string{"an effort limit of 0"}},
		"stops left out":   {"revolute", sound, []string{`type="continuous"`}},
		"a rail of 0":      {"prismatic", sound + ` lower="0" upper="0"`, []string{"no further than that: write its real lower"}},
		"reversed stops":   {"revolute", sound + ` lower="1" upper="-1"`, []string{"from 1 to -1"}},
		"a whole turn":     {"revolute", sound + ` lower="-3.14" upper="3.14"`, []string{"from -3.14 to 3.14"}},
		"a CAD exporter's": {"revolute", `lower="0" upper="0" effort="0" velocity="0"`, []string{"effort limit", "velocity limit", "from 0 to 0"}},
	} {
		t.Run(name, func(t *testing.T) {
			checkEnforced(t, save(t, chain(`name="a" type="`+c.kind+`"><limit `+c.limit+`/>`)), nil, c.want...)
		})
	}
	checkEnforced(t, save(t, chain(hinge("a"))), nil)
}

func TestOnlyADrivenJointIsBlocked(t *testing.T) {
	const zeros = `<limit effort="0" velocity="9"/>`
	path := save(t, chain(hinge("a")+zeros, hinge("b")+zeros))
	checkEnforced(t, path, []string{"b"}, `joint "b"`)
}

func TestLimitsThatTheFileTurnsOffBlockNothing(t *testing.T) {
	const off = `<limits enable="false"/>`
	for entry, want := range map[string][]string{
		off + `<command_interface name="effort"/>`:                                                             nil,
		`<command_interface name="effort">` + off + `</command_interface>`:                                     nil,
		`<limits enable="true"/><command_interface name="effort"/>`:                                            {"velocity limit"},
		`<command_interface name="effort"/><command_interface name="position">` + off + `</command_interface>`: {"velocity limit"},
	} {
		control := `<ros2_control><joint name="a">` + entry + `</joint></ros2_control></robot>`
		model := strings.Replace(chain(hinge("a")+`<limit effort="5" velocity="0"/>`), "</robot>", control, 1)
		checkEnforced(t, save(t, model), nil, want...)
	}
}
