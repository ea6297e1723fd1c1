package logs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
)

const pendulum = `
states:
  - {name: angle, joint: hinge, of: position, periodic: true}
  - {name: célérité, joint: hinge, of: velocity, range: [-9, 9]}
inputs: [{name: torque, joint: hinge, weight: 1}]
cost: angle^2
period: 0.02
system: {logs: [log.csv]}
`

const (
	header = "time,angle,célérité,torque\n"
	rows   = 30
)

// edited returns the pendulum's problem with pairs of old and new text exchanged.
func edited(t testing.TB, dir string, edits ...string) *core.Problem {
	t.Helper()
	p, err := core.ParseProblem([]byte(strings.NewReplacer(edits...).Replace(pendulum)),
		filepath.Join(dir, "problem.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func read(t testing.TB, text string, edits ...string) (recordings []core.Recording, notes string, err error) {
	notify := func(note string) { notes += note + "\n" }
	recordings, err = parse(t.Context(), problem.Of(edited(t, ".", edits...)), text, math.MaxInt64, notify)
	return recordings, notes, err
}

func parse(
	ctx context.Context, spec *problem.Spec, text string, memory int64, notify func(string),
) ([]core.Recording, error) {
	r := reader{spec: spec, notify: notify, room: newRoom(memory)}
	l, err := r.readText(ctx, "log.csv", strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	set, err := r.stretches(l)
	return set.Stretches, err
}

// motion is the truth behind every file of these tests.
func motion(row int) (t, angle, speed, torque float64) {
	k := float64(row)
	return k * 0.02, math.Round(1e6*math.Sin(k/5)) / 1e6, 1.25 - k/8, float64(row%7)/4 - 0.5
}

func written(row func(t, angle, speed, torque float64) string) string {
	var text strings.Builder
	for k := range rows {
		text.WriteString(row(motion(k)) + "\n")
	}
	return text.String()
}

func formatted(format string) string {
	return written(func(t, angle, speed, torque float64) string { return fmt.Sprintf(format, t, angle, speed, torque) })
}

var body = formatted("%.2f,%.6f,%.3f,%.2f")

func timed(stamp func(time.Time) string) string {
	return written(func(t, angle, speed, torque float64) string {
		now := time.Date(2024, 12, 31, 23, 59, 59, 7e8, time.UTC).Add(time.Duration(math.Round(t * 1e9)))
		return fmt.Sprintf("%s,%v,%v,%v", stamp(now), angle, speed, torque)
	})
}

func encoded(e encoding.Encoding, text string) string {
	saved, _ := e.NewEncoder().String(text)
	return saved
}

func truth() core.Recording {
	want := core.Recording{States: make([][]float64, 2), Inputs: make([][]float64, 1)}
	for k := range rows {
		t, angle, speed, torque := motion(k)
		want.Times, want.Inputs[0] = append(want.Times, t), append(want.Inputs[0], torque)
		want.States[0], want.States[1] = append(want.States[0], angle), append(want.States[1], speed)
	}
	return want
}

var approximately = cmp.Options{cmpopts.EquateApprox(0, 1e-12), cmpopts.IgnoreFields(core.Recording{}, "Name")}

type variant struct {
	text  string
	edits []string
	note  string
}

func variants() map[string]variant {
	clean, swap := header+body, strings.ReplaceAll
	degrees := written(func(t, angle, speed, torque float64) string {
		return fmt.Sprintf("%v,%v,%v,%v", math.Round(t*1000), angle*180/math.Pi, speed*180/math.Pi, torque)
	})
	return map[string]variant{
		"clean":                 {text: clean},
		"no last line end":      {text: strings.TrimSpace(clean)},
		"semicolons":            {text: "sep=;\n" + swap(swap(clean, ",", ";"), ".", ",")},
		"tabs":                  {text: swap(clean, ",", "\t")},
		"aligned with spaces":   {text: "# time angle célérité torque\n" + formatted("%8.2f %12.6f %8.3f\t%8.2f")},
		"quoted decimal commas": {text: header + swap(formatted(`"%.2f", "%.6f" ,"%.3f","%.2f"`), ".", ",")},
		"CRLF":                  {text: swap(clean, "\n", "\r\n")},
		"CR":                    {text: swap(clean, "\n", "\r")},
		"byte-order mark":       {text: "\ufeff" + clean},
		"UTF-16":                {text: encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), clean)},
		"unmarked UTF-16":       {text: encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean)},
		"Windows-1252":          {text: encoded(charmap.Windows1252, clean)},
		"decomposed accents":    {text: swap(clean, "é", "e\u0301")},
		"typographic minus":     {text: swap(clean, "-", "−")},
		"title":                 {text: "Run 7, \"fast\n2024-05-31,12:00,,\n\n" + clean},
		"title with the names":  {text: "Log of time angle célérité torque\nrig 2\n" + clean},
		"comments":              {text: "# a\n" + header + "# time angle célérité torque follow\n" + swap(body, "\n0.1", "\n# time passes\n0.1")},
		"empty rows":            {text: swap(clean, "\n", "\n\n,,,\n")},
		"case and spaces":       {text: " TIME , Angle ,CÉLÉRITÉ,  Torque \n" + body},
		"a date in words":       {text: "day," + header + formatted("May 31 12:00,%.2f,%.6f,%.3f,%.2f")},
		"extra columns":         {text: ",torque,note,angle,time,célérité,\n" + formatted("7,%.2[4]f,\"a, \"\"b\"\"\nc\",%.6[2]f,%.2[1]f,%.3[3]f,")},
		"cut between cells":     {text: clean + "0.60,0.1", note: "log.csv:32: has 2 cells"},
		"cut inside a number":   {text: clean + "0.60,0.1,0.2,0.", note: "cut short"},
		"power cut":             {text: clean + "0.6\x00\x00\x00\x00"},
		"footer":                {text: clean + "Total,1,2,3\nend of log\n", note: "skipped"},
		"every row twice":       {text: header + regexp.MustCompile(".*\n").ReplaceAllString(body, "$0$0")},
		"epoch seconds": {text: header + timed(func(t time.Time) string {
			return fmt.Sprintf("%d.%09d",
				t.Unix(), t.Nanosecond())
		})},
		"epoch milliseconds": {text: header + timed(func(t time.Time) string { return fmt.Sprint(t.UnixMilli()) })},
		"epoch nanoseconds":  {text: "%" + header + timed(func(t time.Time) string { return fmt.Sprint(t.UnixNano() + 1) })},
		"sec and nanosec": {text: swap(header, "time", "header.stamp.sec,header.stamp.nanosec") +
			timed(func(t time.Time) string { return fmt.Sprint(t.Unix(), ",", t.Nanosecond()) })},
		"ISO dates": {
			text: swap(header, "time", "Timestamp") +
				timed(func(t time.Time) string { return t.Format(time.RFC3339Nano) }),
		},
		"dates in a zone": {text: header + timed(func(t time.Time) string {
			return t.In(time.FixedZone("", 3600)).Format("2006-01-02 15:04:05.000-07:00")
		})},
		"units in the header":  {text: "time_ms,angle (°),célérité [deg/s],torque (N·m)\n" + degrees, note: "converted from deg/s"},
		"units below it":       {text: header + "ms,deg,deg/s,Nm\n" + degrees},
		"units in the problem": {text: swap(header, "time", "tick") + degrees, edits: []string{"position,", "position, unit: deg,", "velocity,", "velocity, scale: pi/180,", "logs:", "time: {column: tick, unit: ms}, logs:"}},
		"scale and offset": {text: header + written(func(t, a, s, u float64) string {
			return fmt.Sprint(t, ",",
				1-a, ",", s, ",", u)
		}), edits: []string{"position,", "position, scale: -1, offset: 1,"}},
		"named columns": {text: "t,q,angle,u\n" + body, edits: []string{"position,", "position, column: q,", "velocity,", "velocity, column: angle,", "weight:", "column: U, weight:"}},
		"topics in rows apart": {
			text: "__time,/joint_states/header/stamp,/joint_states/hinge/position," +
				"/joint_states/hinge/velocity,/commands/data[0],/imu/x\n" +
				formatted("%.2[1]f,1,%.6[2]f,%.3[3]f,,\n%.2[1]f,,,,%.2[4]f,\n%.2[1]f5,,,,,9.8"),
			note: `torque is read from column "/commands/data[0]"`,
		},
	}
}

func TestFilesAsPeopleSaveThemReadAlike(t *testing.T) {
	for name, v := range variants() {
		got, notes, err := read(t, v.text, v.edits...)
		if diff := cmp.Diff([]core.Recording{truth()}, got, approximately); err != nil || diff != "" ||
			!strings.Contains(notes, v.note) {
			t.Errorf("%s: error %v, notes %q\n%.600s", name, err, notes, diff)
		}
	}
}

func TestFaultsNameTheFileTheLineAndTheCause(t *testing.T) {
	clean, swap := header+body, strings.ReplaceAll
	backwards := strings.SplitAfter(body, "\n")
	slices.Reverse(backwards)
	for want, text := range map[string]string{
		"log.csv: is empty":                                        "\n",
		"log.csv:1: no rows follow":                                header,
		"log.csv:1: there is no header":                            body,
		`log.csv:2: no column "torque" (did you mean "torqe"?)`:    "title\n" + swap(clean, "torque", "torqe"),
		`log.csv:1: no column "time" (the header has ["when"`:      swap(clean, "time", "when"),
		`columns 2 ("Angle") and 5 ("ANGLE") could both be angle`:  "time,Angle,célérité,torque,ANGLE\n" + swap(body, "\n", ",1\n"),
		"log.csv:2: has 8 cells under 4 headings; if the commas":   swap(clean, ".", ","),
		`log.csv:2: the mark in "1,250" may be decimal or`:         header + formatted(`%.2f,%.6f,"1,250",%.2[4]f`),
		`log.csv:2: "01/02/2024 10:00:00" in column "time" is not`: header + timed(func(time.Time) string { return "01/02/2024 10:00:00" }),
		"log.csv:3: time runs backwards":                           header + strings.Join(backwards, ""),
		"save it with all its digits":                              header + timed(func(time.Time) string { return "1.71717E+18" }),
		"the column of torque has no numbers":                      header + formatted("%.2f,%.6f,%.3[3]f,"),
		"log.csv: is a bag":                                        "\x89MCAP0\r\n",
		"log.csv:1: this is not a text file":                       "\x7fELF\x02\x01\x01\x00\x00\x00\x03" + body,
		"log.csv:2: is longer than the limit of 1 MB":              header + strings.Repeat("1", 2*maxLineBytes),
		"log.csv:1: has more than the limit of 16384 columns":      strings.Repeat("a,", maxColumns+1),
	} {
		if _, _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.300v\nwant %s", err, want)
		}
	}
	_, _, err := read(t, swap(clean, "angle", "angle (deg)"), "position,", "position, unit: rad,")
	if err == nil || !strings.Contains(err.Error(), "is in deg, and the problem says unit: rad") {
		t.Errorf("a conflict of units: got %v", err)
	}
}

func TestNothingIsIntegratedAcrossAGap(t *testing.T) {
	later := func(by float64) string {
		return written(func(t, angle, speed, torque float64) string {
			return fmt.Sprintf("%.2f,%v,%v,%v", t+by, angle, speed, torque)
		})
	}
	for name, second := range map[string]string{
		"pause": later(5), "restart": body, "repeated time": later(0.58), "joined files": "\ufeff" + header + later(0.6),
	} {
		got, notes, err := read(t, header+body+second)
		if err != nil || len(got) != 2 || !strings.Contains(notes, "split into 2") {
			t.Fatalf("%s: %d stretches, error %v, notes %q", name, len(got), err, notes)
		}
		for _, r := range got {
			if diff := cmp.Diff(truth().States, r.States, approximately); diff != "" {
				t.Errorf("%s: %s", name, diff)
			}
		}
	}
}

func TestAnInputThatArrivesLateIsAveragedUntilItFallsSilent(t *testing.T) {
	got, _, err := read(t, header+written(func(t, angle, speed, torque float64) string {
		if t > 0.19 {
			return fmt.Sprintf("%.3f,%v,%v,", t, angle, speed)
		}
		return fmt.Sprintf("%.3f,%v,%v,\n%.3f,,,%v", t, angle, speed, t+0.005, torque)
	}))
	if err != nil || len(got) != 1 || len(got[0].Times) > 20 {
		t.Fatalf("got %v, %v", got, err)
	}
	if u, want := truth().Inputs[0], got[0].Inputs[0][7]; math.Abs(0.25*u[6]+0.75*u[7]-want) > 1e-9 {
		t.Errorf("got %v between %v and %v", want, u[6], u[7])
	}
}

func TestAMissingCellOfAnAngleIsFilledTheShortWayRound(t *testing.T) {
	got, _, err := read(t, "time,x,angle,torque\n0,1,3.0,0\n1,1,3.1,0\n2,1,NaN,0\n3,1,-3.1,0\n4,1,-3.0,0\n", "states:",
		"states:\n  - {name: x, range: [0, 1]}")
	if err != nil || len(got) != 1 || math.Abs(got[0].States[1][2]-math.Pi) > 1e-12 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestAnUnrecordedVelocityIsLeftToBeEstimated(t *testing.T) {
	got, notes, err := read(t, "time,angle,torque\n"+formatted("%.2f,%.6f,%.2[4]f"))
	if err != nil || got[0].States[1] != nil || !strings.Contains(notes, "estimated") {
		t.Errorf("got %v, %q, %v", got, notes, err)
	}
	if _, _, err := read(t, header+body, "velocity,", "velocity, column: célérit,"); err == nil {
		t.Error("a misspelt column passed for an unrecorded one")
	}
}

func TestFilesAreListedByPatternAndCountOnce(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"a.csv", "b[1].csv"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(header+body), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	p := edited(t, dir, "log.csv", `"b[1].csv", "*.csv"`)
	if got, err := Read(t.Context(), p, nil, filepath.Join(dir, "a.csv")); err != nil || len(got) != 2 {
		t.Errorf("got %d stretches, %v", len(got), err)
	}
	if _, err := Read(t.Context(), edited(t, dir), nil); err == nil || !strings.Contains(err.Error(), "problem.yaml:8: system.logs[0]") {
		t.Errorf("a missing file: got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, p, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
	if err := os.Truncate(filepath.Join(dir, "a.csv"), maxFileBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(t.Context(), p, nil); err == nil || !strings.Contains(err.Error(), "the limit is 16 GB") {
		t.Errorf("a huge file: got %v", err)
	}
	_, err := parse(t.Context(), problem.Of(p), header+body, 9000, nil)
	if err == nil || !strings.Contains(err.Error(), "MB of memory that is free") {
		t.Errorf("too little memory: got %v", err)
	}
	if err := newRoom(math.MaxInt64).take(maxNumbers + 1); err == nil || !strings.Contains(err.Error(), "250 million") {
		t.Errorf("too many numbers: got %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, v := range variants() {
		f.Add(v.text[:min(len(v.text), 400)])
	}
	for _, v := range captures() {
		f.Add(v.text[:min(len(v.text), 600)])
	}
	specs := []*problem.Spec{
		problem.Of(edited(f, ".")), problem.Of(edited(f, ".", withStep...)), problem.Of(edited(f, ".", timeIn1...)),
	}
	f.Fuzz(func(t *testing.T, text string) {
		spec := specs[len(text)%len(specs)]
		recordings, err := parse(t.Context(), spec, text, math.MaxInt64, nil)
		if err != nil && !strings.HasPrefix(err.Error(), "log.csv") {
			t.Errorf("the error names no file: %v", err)
		}
		checkRecordings(t, recordings)
	})
}

func checkRecordings(t *testing.T, recordings []core.Recording) {
	for _, r := range recordings {
		for _, column := range slices.Concat(r.States, r.Inputs, [][]float64{r.Times}) {
			if column != nil && len(column) != len(r.Times) ||
				slices.ContainsFunc(column, func(x float64) bool { return math.IsNaN(x - x) }) {
				t.Errorf("a column is ragged or not finite: %v", r)
			}
		}
		if !slices.IsSorted(r.Times) || len(slices.Compact(slices.Clone(r.Times))) != len(r.Times) {
			t.Errorf("time does not rise: %v", r.Times)
		}
	}
}
