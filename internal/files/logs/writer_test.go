package logs

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/core"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

// record appends some rows of the motion.
func record(t testing.TB, path string, p *core.Problem, from, to int) {
	t.Helper()
	w, err := Append(path, p)
	for k := from; k < to && err == nil; k++ {
		_, angle, speed, torque := motion(k)
		err = w.Add(1_717_156_800_900_000_000+int64(k)*20_000_000, []float64{angle, speed}, []float64{torque})
	}
	if err != nil || w.Close() != nil {
		t.Fatal(err)
	}
}

func TestTheStoredRecordingIsReadWhateverTheProblemSaysOfOtherLogs(t *testing.T) {
	p := edited(t, "testdata", "log.csv", "recording-1.csv", "position,", "position, column: q, unit: deg,")
	got, err := Read(t.Context(), p, nil)
	if diff := cmp.Diff([]core.Recording{truth()}, got, approximately); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestARecordingCutAtAnyByteIsReadAndContinued(t *testing.T) {
	dir := t.TempDir()
	path, p := filepath.Join(dir, "log.csv"), edited(t, dir)
	record(t, path, p, 0, rows)
	whole, _ := os.ReadFile(path)
	rapid.Check(t, func(r *rapid.T) {
		cut := whole[:rapid.IntRange(0, len(whole)).Draw(r, "bytes")]
		kept := max(0, strings.Count(string(cut), "\n")-2)
		if err := os.WriteFile(path, cut, 0o600); err != nil {
			r.Fatal(err)
		}
		if got, err := Read(t.Context(), p, nil); kept >= leastRows &&
			(err != nil || !cmp.Equal(got[0].Inputs[0], truth().Inputs[0][:kept])) {
			r.Fatalf("got %v, %v", got, err)
		}
		record(t, path, p, kept, rows)
		if continued, _ := os.ReadFile(path); string(continued) != string(whole) {
			r.Fatalf("got %s", continued)
		}
	})
}

func TestAnotherFileIsNeverAppendedTo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.csv")
	if err := os.WriteFile(path, []byte(header+"0,1"), 0o600); err != nil {
		t.Fatal(err)
	}
	_, err := Append(path, edited(t, "."))
	if after, _ := os.ReadFile(path); err == nil || string(after) != header+"0,1" {
		t.Errorf("got %v, and the file is %q", err, after)
	}
}

func TestAwkwardNamesStayTextAndAreReadBack(t *testing.T) {
	dir := t.TempDir()
	path, p := filepath.Join(dir, "log.csv"), edited(t, dir, "célérité", "Time", "torque", `"=SUM(1,2)"`)
	record(t, path, p, 0, rows)
	text, _ := os.ReadFile(path)
	got, err := Read(t.Context(), p, nil)
	if diff := cmp.Diff([]core.Recording{truth()}, got, approximately); err != nil || diff != "" ||
		!strings.Contains(string(text), `"'=SUM(1,2)"`) {
		t.Error(err, diff, string(text))
	}
}
