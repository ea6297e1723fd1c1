package core_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
)

func TestAPolicyOpensThoughItsProblemWouldNowBeRefused(t *testing.T) {
	original := storedPolicy(t, "version1_lattice.khjb")
	// A unit without logs is refused. The edit keeps the length, so only the checksum changes.
	file := bytes.Replace(original, []byte("joint: hinge, of: position"), []byte("unit: furlong             "), 1)
	sum := sha256.Sum256(file[bodyAt:])
	copy(file[checksumAt:], sum[:])
	edited, err := core.ParsePolicy(file)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := core.ParseProblem([]byte(problem.Of(edited.Problem()).Text), "p.yaml"); err == nil {
		t.Fatal("the checker accepts the edited problem")
	}
	policy, _ := core.ParsePolicy(original)
	got, want := []float64{0}, []float64{0}
	_ = edited.Controller().Act(got, []float64{2, 1})
	_ = policy.Controller().Act(want, []float64{2, 1})
	if !slices.Equal(got, want) {
		t.Errorf("it gives %v, and the original %v", got, want)
	}
}

// The table holds a swing-up's states, and the efforts with which the first release answered them.
func TestAVersion1PolicyActsAsItsReleaseDid(t *testing.T) {
	policy, err := core.ParsePolicy(storedPolicy(t, "version1_lattice.khjb"))
	if err != nil {
		t.Fatal(err)
	}
	controller, x, u := policy.Controller(), make([]float64, 2), []float64{0}
	for k, row := range strings.Fields(string(storedPolicy(t, "version1_lattice.csv"))) {
		var want float64
		if _, err := fmt.Sscanf(row, "%g,%g,%g", &x[0], &x[1], &want); err != nil {
			t.Fatal(err)
		}
		if err := controller.Act(u, x); err != nil || math.Abs(u[0]-want) > 1e-9 {
			t.Fatalf("in period %d the effort is %g, %v; want %g", k, u[0], err, want)
		}
	}
}
