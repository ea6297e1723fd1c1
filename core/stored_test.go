package core_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"fmt"
	"path/filepath"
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

// The files in testdata are never rewritten: every later khjb must open them.
// costs.csv holds the starts from which each stored policy settled in its own release, and what each run cost there.
func TestAStoredPolicySettlesAsItDidForAtMostOnePercentMore(t *testing.T) {
	rows, err := csv.NewReader(bytes.NewReader(storedPolicy(t, "costs.csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	starts, released := map[string][][]float64{}, map[string]float64{}
	for _, row := range rows[1:] {
		x, cost := make([]float64, 2), 0.0
		if _, err := fmt.Sscan(strings.Join(row[1:], " "), &x[0], &x[1], &cost); err != nil {
			t.Fatal(err)
		}
		starts[row[0]], released[row[0]] = append(starts[row[0]], x), released[row[0]]+cost
	}
	files, _ := filepath.Glob("testdata/*.khjb")
	for _, file := range files {
		name := filepath.Base(file)
		policy, err := core.ParsePolicy(storedPolicy(t, name))
		if err != nil || len(starts[name]) == 0 {
			t.Fatalf("%s has %d starts: %v", name, len(starts[name]), err)
		}
		cost, outcomes := runAll(t, policy, starts[name])
		ratio := cost * float64(len(outcomes)) / released[name]
		t.Logf("%s costs %.4f times what it did", name, ratio)
		if ratio > 1.01 || slices.ContainsFunc(outcomes, func(o *core.Outcome) bool { return !o.Settled }) {
			t.Errorf("%s costs over 1%% more, or a run no longer settles", name)
		}
	}
}
