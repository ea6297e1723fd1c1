package logs

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	_ "modernc.org/sqlite"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testslow"
)

const bagRows = 300

var bagFolder string

func TestMain(m *testing.M) {
	m.Run()
	os.RemoveAll(bagFolder)
}

var writeBags = sync.OnceValue(func() (err error) {
	bagFolder, err = os.MkdirTemp("", "khjb-bags-")
	if err != nil {
		return err
	}
	if output, err := exec.Command("python3", "testdata/bags.py", bagFolder).CombinedOutput(); err != nil {
		return fmt.Errorf("%w; run make deps, and source .deps/env.sh\n%s", err, output)
	}
	return nil
})

func bagFile(t testing.TB, name string) []byte {
	t.Helper()
	testslow.SkipIfShort(t) // Python writes the bags.
	if err := writeBags(); err != nil {
		t.Fatal(err)
	}
	file, _ := os.ReadFile(filepath.Join(bagFolder, name))
	return file
}

func readBags(t testing.TB, names string, edits ...string) (recordings []core.Recording, notes string, err error) {
	bagFile(t, "")
	p := edited(t, bagFolder, append(edits, "log.csv", names)...)
	recordings, err = Read(t.Context(), p, func(note string) { notes += note + "\n" })
	return recordings, notes, err
}

func readBytes(t testing.TB, name string, file []byte) ([]core.Recording, string, error) {
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return readBags(t, path)
}

// wrongRow describes the first row that is not the motion at its time. A last row's input acts on nothing.
func wrongRow(recordings []core.Recording) (rows int, fault string) {
	for _, r := range recordings {
		for row, now := range r.Times {
			k := int(math.Round((1.25 - r.States[1][row]) * 8))
			first := int(math.Round((1.25 - r.States[1][0]) * 8))
			_, angle, speed, torque := motion(k)
			want := []float64{r.Times[0] + 0.02*float64(k-first), angle, speed, torque}
			got := []float64{now, r.States[0][row], r.States[1][row], r.Inputs[0][row]}
			if row == len(r.Times)-1 {
				got[3] = torque
			}
			if !cmp.Equal(got, want, cmpopts.EquateApprox(0, 1e-4)) {
				return rows, fmt.Sprintf("row %d is %v, want %v", row, got, want)
			}
			rows++
		}
	}
	return rows, ""
}

func TestBagsHoweverTheyWereWrittenReadAlike(t *testing.T) {
	for names, note := range map[string]string{
		"mcap_none": "torque is read from /effort_controller/commands/data[0]", "mcap_file": "", "mcap_message": "",
		"sqlite3_none": "angle is read from /joint_states/hinge/position", "sqlite3_file": "", "sqlite3_message": "",
		"none.mcap": "", "zstd.mcap": "", "lz4.mcap": "", "unchunked.mcap": "", "big_endian": "", "split": "",
		"mcap_none/*": "", "sqlite3_file/*.zstd": "", "humble.db3": "", `"crash #1?"`: "with its -wal file",
		"late.mcap": "", "unstamped.mcap": "are unset", "reset.mcap": "split into 2",
		"commands.mcap, states.mcap": "joined by time",
	} {
		got, notes, err := readBags(t, names)
		rows, fault := wrongRow(got)
		if err != nil || fault != "" || rows != bagRows || !strings.Contains(notes, note) ||
			strings.Contains(notes, "cut") {
			t.Errorf("%s: %d rows; %s; error %v, notes %q", names, rows, fault, err, notes)
		}
	}
}

func TestCommandsFollowASimulatorsClock(t *testing.T) {
	got, notes, err := readBags(t, "simulated.mcap")
	if err != nil || !strings.Contains(notes, "another clock") {
		t.Fatal(notes, err)
	}
	for row := range got[0].Times {
		got[0].Times[row] *= 2 // It ran at half of real time.
	}
	if rows, fault := wrongRow(got); rows != bagRows {
		t.Error(rows, fault)
	}
	got, _, err = readBags(t, "simulated.mcap", "logs:", "time: {column: log_time}, logs:")
	if rows, fault := wrongRow(got); rows != bagRows {
		t.Error("by receipts:", rows, fault, err)
	}
}

func column(signal, name string) []string {
	return []string{signal, fmt.Sprintf("column: %q, %s", name, signal)}
}

func TestAFieldIsFoundByItsPath(t *testing.T) {
	for _, c := range []struct {
		bag   string
		edits []string
	}{
		{"mcap_custom", slices.Concat(column("weight:", "/rig/status/motors[1]/amps"),
			column("range:", "status.speed"))},
		{"sqlite3_custom", slices.Concat(column("weight:", "/rig/status.motors.1.amps"),
			[]string{"range:", "column: /rig/status/counts/1, scale: 1/8, offset: 1.25, range:"})},
		{"mcap_custom", column("weight:", "/effort_controller/commands")},
		{"effort.mcap", column("weight:", "commands/data[0]")},
		{"effort.mcap", []string{"weight:", "scale: 0.5, weight:"}},
		{"effort.mcap", []string{"weight:", "scale: 0.5, column: hinge/effort, weight:"}},
		{"two_robots.mcap", column("periodic:", "/joint_states")},
	} {
		got, _, err := readBags(t, c.bag, c.edits...)
		if rows, fault := wrongRow(got); rows != bagRows {
			t.Errorf("%s, %q: %d rows; %s; error %v", c.bag, c.edits, rows, fault, err)
		}
	}
}

func TestBagFaultsListTheChoices(t *testing.T) {
	for want, c := range map[string][]string{
		"any of /effort_controller/commands/data[0], /battery/data; choose with column": {"mcap_custom"},
		"any of /joint_states/hinge/position, /twin/joint_states/hinge/position":        {"two_robots.mcap"},
		"/joint_states (JointState of hinge, wrist)":                                    {"zstd.mcap", "joint: hinge", "joint: knee"},
		"angle is not found":              {"commands.mcap"},
		`no topic is named "/cmd"`:        append([]string{"zstd.mcap"}, column("weight:", "/cmd")...),
		`did you mean "motors"?`:          append([]string{"mcap_custom"}, column("weight:", "/rig/status/motor")...),
		"go on with one of id, label":     append([]string{"mcap_custom"}, column("weight:", "/rig/status/motors/0")...),
		"has no numbers in /rig/status/m": append([]string{"mcap_custom"}, column("weight:", "/rig/status/motors/5/id")...),
		"definition of sensor_msgs/Image": append([]string{"humble.db3"}, column("weight:", "/camera/width")...),
		"so it is not a bag":              {t.TempDir()},
	} {
		if _, _, err := readBags(t, c[0], c[1:]...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestABagCutShortGivesWhatItHolds(t *testing.T) {
	for _, name := range []string{
		"none.mcap", "zstd.mcap", "lz4.mcap", "unchunked.mcap", "mcap_none/mcap_none.mcap",
		"sqlite3_none/sqlite3_none.db3",
	} {
		whole := bagFile(t, name)
		for _, share := range []float64{0.4, 0.451, 0.5, 0.613, 0.7, 0.757} {
			for _, zeros := range []int{0, 9000} {
				cut := append(slices.Clone(whole[:int(share*float64(len(whole)))]), make([]byte, zeros)...)
				got, notes, err := readBytes(t, filepath.Base(name), cut)
				rows, fault := wrongRow(got)
				if err != nil || fault != "" || float64(rows) < (share-0.25)*bagRows ||
					!strings.Contains(notes, "cut short") {
					t.Errorf("%s cut at %g, with %d zeros: %d rows; %s; error %v, notes %q", name, share, zeros, rows, fault, err, notes)
				}
			}
		}
	}
}

func TestADamagedChunkIsLeftOut(t *testing.T) {
	file := bagFile(t, "none.mcap")
	middle := len(file) / 2
	file[middle+bytes.Index(file[middle:], []byte("hinge"))+30] ^= 1
	got, notes, err := readBytes(t, "bag.mcap", file)
	if rows, fault := wrongRow(got); err != nil || fault != "" || len(got) != 2 || rows < 250 ||
		!strings.Contains(notes, "damaged chunks") {
		t.Errorf("%d rows; %s; error %v, notes %q", rows, fault, err, notes)
	}
}

func TestAMissingSplitIsNoted(t *testing.T) {
	dir := t.TempDir()
	for name, file := range map[string][]byte{
		"metadata.yaml": bagFile(t, "mcap_none/metadata.yaml"), "a_0.mcap": bagFile(t, "lz4.mcap"), "a_1.mcap": nil,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), file, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	got, notes, err := readBags(t, dir)
	if rows, _ := wrongRow(got); rows != bagRows || !strings.Contains(notes, `lists "mcap_none.mcap"`) ||
		!strings.Contains(notes, "a_1.mcap: is cut short") {
		t.Errorf("%d rows; error %v, notes %q", rows, err, notes)
	}
}

// FuzzBag overwrites part of a whole bag, because random bytes would not pass its first record.
func FuzzBag(f *testing.F) {
	var bags [][]byte
	names := []string{"unchunked.mcap", "lz4.mcap", "zstd.mcap", "mcap_message/mcap_message.mcap", "humble.db3"}
	for k, name := range names {
		file := bagFile(f, name)
		bags = append(bags, file[:min(len(file), 60_000)])
		f.Add(uint8(k), uint16(90), []byte{0xff, 0xff, 0xff, 0x7f})
	}
	f.Fuzz(func(t *testing.T, which uint8, at uint16, patch []byte) {
		file := slices.Clone(bags[int(which)%len(bags)])
		copy(file[int(at)%len(file):], patch)
		recordings, _, _ := readBytes(t, "bag.mcap", file)
		checkRecordings(t, recordings)
	})
}
