package core_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/khjb/khjb/core"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

// Offsets in a policy file: docs/policy-file.md.
const versionAt, lengthAt, checksumAt, bodyAt = 8, 12, 20, 52

func storedPolicy(t testing.TB, name string) []byte {
	t.Helper()
	file, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestThreadsDoNotChangeThePolicy(t *testing.T) {
	text := cartpoleText(t) + "solver: {seconds: 0.1}"
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	one := mustLearn(t, text)
	runtime.GOMAXPROCS(5)
	if !bytes.Equal(one.Bytes(), mustLearn(t, text).Bytes()) {
		t.Error("one thread and five give different files")
	}
}

func TestActingDoesNotAllocate(t *testing.T) {
	policy, _ := core.ParsePolicy(storedPolicy(t, "version1_lattice.khjb"))
	for _, controller := range []*core.Controller{policy.Controller(), policy.PlainController()} {
		x, u := []float64{0, 0}, []float64{0}
		if allocations := testing.AllocsPerRun(200, func() {
			x[0] += 0.05
			_ = controller.Act(u, x)
			policy.Value(x)
		}); allocations > 0 {
			t.Errorf("a period allocates %g times", allocations)
		}
	}
}

func TestWindingDoesNotChangeTheInput(t *testing.T) {
	policy, _ := core.ParsePolicy(storedPolicy(t, "version1_lattice.khjb"))
	rapid.Check(t, func(t *rapid.T) {
		// The ridge through hanging at rest is left out: there, rounding may pick either side.
		angle, speed := rapid.Float64Range(-3, 3).Draw(t, "angle"), rapid.Float64Range(-10, 10).Draw(t, "speed")
		plain, wound := []float64{0}, []float64{0}
		_ = policy.PlainController().Act(plain, []float64{angle, speed})
		_ = policy.PlainController().Act(wound,
			[]float64{angle + 2*math.Pi*float64(rapid.IntRange(-50, 50).Draw(t, "turns")), speed})
		if math.Abs(plain[0]-wound[0]) > 1e-6 {
			t.Fatalf("the input is %g, and %g when wound", plain, wound)
		}
	})
}

func TestDamagedFilesAreRefusedByName(t *testing.T) {
	whole := storedPolicy(t, "version1_lattice.khjb")
	changed := func(at int, to ...byte) []byte { return slices.Concat(whole[:at], to, whole[at+len(to):]) }
	path := filepath.Join(t.TempDir(), "p.khjb")
	for _, c := range []struct {
		file []byte
		want string
	}{
		{nil, "is empty"},
		{[]byte("states: []\n"), "not a khjb policy"},
		{whole[:5], "truncated"},
		{whole[:len(whole)-1], "truncated"},
		{append(slices.Clone(whole), 0), "runs past"},
		{changed(len(whole)/2, ^whole[len(whole)/2]), "checksum"},
		{changed(versionAt, 9), "version 9, newer"},
		{changed(lengthAt+3, 0x7f), "truncated"},
		{changed(lengthAt+7, 0x7f), "corrupted"},
		{bytes.ReplaceAll(whole, []byte("\r\n"), []byte("\n")), "binary mode"},
	} {
		if err := os.WriteFile(path, c.file, 0o600); err != nil {
			t.Fatal(err)
		}
		_, parsing := core.ParsePolicy(c.file)
		_, loading := core.LoadPolicy(path)
		if parsing == nil || loading == nil || !strings.Contains(parsing.Error(), c.want) ||
			loading.Error() != path+": "+parsing.Error() {
			t.Errorf("the errors are %v and %v; want them to say %q", parsing, loading, c.want)
		}
	}
}

// FuzzParsePolicy mends the checksum, to reach the checks behind it.
func FuzzParsePolicy(f *testing.F) {
	stored := [][]byte{storedPolicy(f, "version1_lattice.khjb"), storedPolicy(f, "version1_dense.khjb")}
	f.Add(false, uint32(0), uint8(0), []byte{})
	f.Add(true, uint32(900), uint8(3), []byte("-1"))
	f.Add(false, uint32(2000), uint8(1), []byte("e99"))
	f.Fuzz(func(t *testing.T, dense bool, at uint32, remove uint8, insert []byte) {
		whole := stored[0]
		if dense {
			whole = stored[1]
		}
		from := bodyAt + int(at)%(len(whole)-bodyAt)
		file := slices.Concat(whole[:from], insert, whole[min(len(whole), from+int(remove)):])
		if header := binary.LittleEndian.Uint64(whole[bodyAt:]); from >= bodyAt+8 && uint64(from) < bodyAt+8+header {
			binary.LittleEndian.PutUint64(file[bodyAt:], header+uint64(len(file)-len(whole)))
		}
		binary.LittleEndian.PutUint64(file[lengthAt:], uint64(len(file)-bodyAt))
		sum := sha256.Sum256(file[bodyAt:])
		copy(file[checksumAt:], sum[:])
		policy, err := core.ParsePolicy(file)
		if err != nil {
			return
		}
		controller, u := policy.Controller(), make([]float64, len(policy.Problem().Inputs()))
		for _, x := range append(policy.Starts()[:1], []float64{0.01, 0}, []float64{1, 20}) {
			_ = controller.Act(u, x)
			if slices.ContainsFunc(u, func(v float64) bool { return math.IsNaN(v - v) }) {
				t.Errorf("Act(%g) gives %g", x, u)
			}
		}
	})
}
