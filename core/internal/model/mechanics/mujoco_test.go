//go:build mujoco

package mechanics_test

import (
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/sim/systems"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

func TestCartsWithPolesMatchMuJoCo(t *testing.T) {
	for name, terms := range map[string]int{"two_poles": 12, "three_poles": 27} {
		p, err := core.LoadProblem(testfiles.Repo("bench/cases/problems/" + name + ".yaml"))
		if err != nil {
			t.Fatal(err)
		}
		system, err := systems.Open(t.Context(), p, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer system.Close()
		if m := mustFit(t, problem.Of(p), system, 1e-10); len(m.Terms) > terms || m.Uses(0) {
			t.Errorf("%s has the terms %+v", name, m.Terms)
		}
	}
}
