package problem

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/khjb/khjb/internal/testing/testfiles"
)

func TestAStoredProblemHasTheSameDefaults(t *testing.T) {
	paths, _ := filepath.Glob(testfiles.Repo("params/*.yaml"))
	examples, _ := filepath.Glob(testfiles.Repo("params/examples/*.yaml"))
	if len(paths) == 0 || len(examples) == 0 {
		t.Fatal("there are no problems in params")
	}
	values := func(s *Spec) string {
		system := s.System
		system.Rates = nil
		return fmt.Sprint(s.States, s.Inputs, system, len(s.System.Rates), s.Solver, s.Run, s.Finished != nil)
	}
	for _, path := range append(paths, examples...) {
		text, _ := os.ReadFile(path)
		fresh, err := Parse(text, path)
		if err != nil {
			t.Fatal(err)
		}
		if stored, err := ParseStored([]byte(fresh.Text), path); err != nil || values(stored) != values(fresh) {
			t.Errorf("%s: stored, it is %v, %v", path, stored, err)
		}
	}
}

func TestAStoredProblemIsRefusedOnlyIfItCannotRun(t *testing.T) {
	for _, c := range []struct {
		old, new string
		opens    bool
	}{
		{"periodic: yes", "periodic: yes, range: [-3, 3]", true},
		{"of: position", "of: position, unit: furlong", true},
		{"system:", "system:\n  mujoco: a.xml\n  timeout: 3", true},
		{"system:", "solver: {samples: 2, ridge: 1, centres: 99, lattice: [9, 9]}\nsystem:", true},
		{"period:", "#" + strings.Repeat(" ", maxBytes) + "\nperiod:", true},
		{"period: 1/50", "", false},
		{", weight: 1e-3", "", false},
		{", range: [-pi/2, 1e1]", "", false},
		{"+ y^2", "+ z^2", false},
		{"range:", "of_a_later_release: 1, range:", false},
		{"system:", "run: {starts: [[1]]}\nsystem:", false},
		{"system:", "system:\n  sampled: true\n  step: 0", false},
	} {
		text := []byte(strings.Replace(valid, c.old, c.new, 1))
		if _, err := Parse(text, "p.yaml"); err == nil {
			t.Errorf("%.50q is accepted in a new problem", c.new)
		}
		if _, err := ParseStored(text, "p.yaml"); (err == nil) != c.opens {
			t.Errorf("%.50q in place of %q, stored: got %v", c.new, c.old, err)
		}
	}
}
