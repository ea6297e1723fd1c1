package logs

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/khjb/khjb/core"
	_ "github.com/khjb/khjb/internal/testing/testseed"
)

var (
	withStep = []string{"logs:", "time: {step: 0.02}, logs:"}
	byNumber = []string{"position,", "position, column: 2,", "velocity,", "velocity, column: 3,", "weight:", "column: 4, weight:"}
	timeIn1  = append([]string{"logs:", "time: {column: 1}, logs:"}, byNumber...)
)

// captures are the forms in which serial terminals and ROS tools write the same log.
func captures() map[string]variant {
	clean, untimed := header+body, "angle,célérité,torque\n"
	noise := "\xff\xfe\x00\x00\x00\"\x00\xe2,\x13\r\n\x1b[0;32mI (312) boot: ESP-IDF v5.1\x1b[0m\r\nrst:0x1 (POWERON)\r\n"
	echo := func(format string) string {
		return written(func(t, a, s, u float64) string { return fmt.Sprintf(format, int(math.Round(t*1e9)), a, s, u) })
	}
	return map[string]variant{
		"boot noise":           {text: noise + clean, note: "the 3 lines at the start"},
		"a run of zeros":       {text: strings.Repeat("\x00", 700) + "\n" + clean, note: "at the start"},
		"noise on the header":  {text: "\x00\xf8,\x07x!" + clean, note: "noise before the header"},
		"noise below it":       {text: header + noise + body},
		"rows before a reset":  {text: body + clean, note: "the 30 lines"},
		"reserved room":        {text: clean + strings.Repeat("\x00", 2*maxLineBytes)},
		"monitor":              {text: "12:00:00.000 -> " + header + formatted("12:00:07.000 -> %.2f,%.6f,%.3f,%.2f")},
		"monitor as the clock": {text: "12:00:00.000 > " + untimed + formatted("12:00:%06.3f > %.6f,%.3f,%.2f"), note: "start of each line"},
		"time in brackets":     {text: untimed + formatted("[2024-05-31 12:00:%06.3f] %.6f,%.3f,%.2f")},
		"plotter":              {text: noise + formatted("time:%.2f,angle:%.6f,célérité:%.3f,torque:%.2f")},
		"plotter with spaces":  {text: formatted("Time: %.2f Angle (rad): %.6f\tcélérité = %.3f; torque=%.2f mode:on")},
		"plotter and a word":   {text: formatted(`"time:%.2f","angle:%.6f","célérité:%.3f","torque:%.2f",OK`)},
		"JSON lines":           {text: formatted(`{"time": %.2f, "angle": %.6f, "célérité": %.3f, "torque": %.2f}`)},
		"one label a line":     {text: formatted(">time:%.2f\n>angle:%.6f\n>célérité:%.3f\n>torque:%.2f")},
		"labels and a step":    {text: formatted("angle:%.6[2]f\ncélérité:%.3[3]f,torque:%.2[4]f"), edits: withStep},
		"echo":                 {text: echo("1700000000,%d,,hinge,%v,%v,%v")},
		"echo of two joints":   {text: "WARNING: topic [/joint_states] is not published yet\n" + echo("7,%d,base,wrist,hinge,1,%v,2,%v,3,%v")},
		"echo by number": {text: echo("7,%d,imu,%v,%v,%v"), edits: []string{
			"position,", "position, column: 4,", "velocity,", "velocity, column: 5,", "weight:", "column: 6, weight:",
		}},
		"by number":              {text: "5,0.3\nready\n" + body, edits: timeIn1},
		"by number, semicolons":  {text: strings.NewReplacer(",", ";", ".", ",").Replace(body), edits: timeIn1},
		"by number, with header": {text: "time,a,b (rad/s),c\n" + body, edits: byNumber},
		"numbers as headings":    {text: "0,1,2,3,4\n" + formatted("9,%.2f,%.6f,%.3f,%.2f"), edits: timeIn1},
		"a step":                 {text: untimed + formatted("%.6[2]f,%.3[3]f,%.2[4]f"), edits: withStep},
		"a step and units": {edits: withStep, text: untimed + "mrad,rad/s,Nm\n" + written(func(_, a, s, u float64) string {
			return fmt.Sprint(1000*a, ",", s, ",", u)
		})},
		"zero effort": {
			text: "__time,/arm/cmd/data[0],/js/hinge/position,/js/hinge/velocity,/joint_states/hinge/effort\n" +
				formatted("%.2[1]f,%.2[4]f,,,\n%.2[1]f,,%.6[2]f,%.3[3]f,0"),
			note: `torque is read from column "/arm/cmd/data[0]", because "/joint_states/hinge/effort" never varies`,
		},
	}
}

func TestCapturesReadAsThePlainLog(t *testing.T) {
	for name, v := range captures() {
		got, notes, err := read(t, v.text, v.edits...)
		if diff := cmp.Diff([]core.Recording{truth()}, got, approximately); err != nil || diff != "" ||
			!strings.Contains(notes, v.note) || !strings.Contains(notes, "30 of 3") {
			t.Errorf("%s: error %v, notes %q\n%.600s", name, err, notes, diff)
		}
	}
}

// without returns the truth less one row.
func without(row int) []core.Recording {
	r := truth()
	for _, column := range []*[]float64{&r.Times, &r.States[0], &r.States[1], &r.Inputs[0]} {
		*column = slices.Delete(*column, row, row+1)
	}
	return []core.Recording{r}
}

func TestABadLineIsSkippedAndManyAreAnError(t *testing.T) {
	for bad, want := range map[string]string{
		"0.10,0.8,ovf,0.75":            `"ovf" in column "célérité" is not a number`,
		"0.10,0.8,inf,0.75":            `"inf" in column "célérité" is not finite`,
		",0.8,0.6,0.75":                `"" in column "time" is not a time`,
		"#DIV/0!,0.8,0.6,0.75":         `"#DIV/0!" in column "time"`,
		"0.10,0.8":                     "has 2 cells under 4 headings",
		"0.10,0.80.12,0.9,0.5,1":       "has 5 cells under 4 headings",
		`0.10,0.8,"0.6,0.75`:           "a quote is never closed",
		"Motor enabled":                `"Motor enabled" is not a row`,
		"\x00\x02\x01":                 `"\x02\x01" is not a row`,
		"010,0.841471,0.625,0.75":      "its time is far from",
		"time out: angle and so forth": `"time out`,
	} {
		lines := strings.SplitAfter(body, "\n")
		lines[5] = bad + "\n"
		got, notes, err := read(t, header+strings.Join(lines, ""))
		if diff := cmp.Diff(without(5), got, approximately); err != nil || diff != "" ||
			!strings.Contains(notes, "log.csv:7: "+want) || !strings.Contains(notes, "29 of 30 rows are used (96%)") {
			t.Errorf("%q: error %v, notes %q\n%.600s", bad, err, notes, diff)
		}
		for k := 9; k < 25; k += 4 {
			lines[k] = strings.Replace(bad, `"`, "x", 1) + "\n"
		}
		if _, _, err := read(t, header+strings.Join(lines, "")); err == nil || !strings.Contains(err.Error(), "the limit is 5%") {
			t.Errorf("%q five times: got %v", bad, err)
		}
	}
}

func TestStrayLinesNeverChangeTheRows(t *testing.T) {
	all := captures()
	all["plain"] = variant{text: header + body}
	rapid.Check(t, func(r *rapid.T) {
		v := all[rapid.SampledFrom([]string{"plain", "monitor", "plotter", "echo", "by number"}).Draw(r, "form")]
		lines := strings.SplitAfter(v.text, "\n")
		stray := rapid.StringMatching(`[ -/:-~\x00-\x09é]{0,30}`).Draw(r, "stray") + "\n"
		at := len(lines) - rapid.IntRange(1, rows).Draw(r, "from the end")
		got, _, err := read(t, strings.Join(slices.Insert(lines, at, stray), ""), v.edits...)
		if diff := cmp.Diff([]core.Recording{truth()}, got, approximately); err != nil || diff != "" {
			r.Fatalf("error %v\n%.600s", err, diff)
		}
	})
}

func TestACutLabelledLineIsSkipped(t *testing.T) {
	text := strings.Replace(captures()["plotter"].text, "0.841471,célérité:0.625,torque:0.75", "0.8", 1)
	got, notes, err := read(t, text)
	if err != nil || !cmp.Equal(without(5), got, approximately) || !strings.Contains(notes, "has no célérité") {
		t.Errorf("got %v, %q, %v", got, notes, err)
	}
}

func TestALostRowSplitsALogWithoutTime(t *testing.T) {
	text := "angle,célérité,torque\n" + strings.Replace(formatted("%.6[2]f,%.3[3]f,%.2[4]f"), ",0.000,", "", 1)
	if got, _, err := read(t, text, withStep...); err != nil || len(got) != 2 || len(got[0].Times) != 10 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestThePeriodIsTheStepOnlyIfTheVelocitiesAgree(t *testing.T) {
	swing := func(step float64) string {
		return "angle,célérité,torque\n" + written(func(t, _, _, u float64) string {
			return fmt.Sprint(math.Sin(t/0.02*step), ",", math.Cos(t/0.02*step), ",", u)
		})
	}
	if got, _, err := read(t, swing(0.02)); err != nil || !cmp.Equal(got[0].Times, truth().Times, approximately) {
		t.Errorf("got %v, %v", got, err)
	}
	if _, _, err := read(t, swing(0.025)); err == nil || !strings.Contains(err.Error(), "time: {step: 0.025}") {
		t.Errorf("another step: got %v", err)
	}
}

func TestLinesThatArriveInBurstsAreSpreadEvenly(t *testing.T) {
	got, _, err := read(t, "angle,célérité,torque\n"+written(func(t, a, s, u float64) string {
		return fmt.Sprintf("12:00:%06.3f -> %v,%v,%v", 0.047*math.Ceil(t/0.047), a, s, u)
	}))
	if err != nil || len(got) != 1 || len(got[0].Times) != rows ||
		math.Abs(got[0].Times[1]-got[0].Times[0]-0.02) > 4e-4 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestLimitsAndFixesAreNamed(t *testing.T) {
	for want, text := range map[string]string{
		"within the limit of 1000 lines": strings.Repeat("calibrating the encoder\n", 1200) + header + body,
		"as in column: 2":                body,
		"time: {step: 0.01}":             "angle,célérité,torque,mode\n" + body,
		`could be any of ["/a/data" "/b/data"]`: "time,angle,célérité,hinge/effort,/a/data,/b/data\n" +
			formatted("%.2[1]f,%.6[2]f,%.3[3]f,0,%.2[4]f,%.2[4]f"),
	} {
		if _, _, err := read(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.300v\nwant %s", err, want)
		}
	}
}

func TestACommandSentOnChangeIsHeld(t *testing.T) {
	random, command := rand.New(rand.NewPCG(1, 1)), 0.0
	var text strings.Builder
	var want []float64
	for k := range 900 {
		if k%300 < 100 && k%5 == 0 {
			command = random.Float64()
			fmt.Fprintf(&text, "%.2f,,,%v\n", 0.02*float64(k), command)
		}
		fmt.Fprintf(&text, "%.2f,%v,1,\n", 0.02*float64(k), math.Sin(float64(k)/9))
		want = append(want, command)
	}
	got, notes, err := read(t, header+text.String())
	if err != nil || !cmp.Equal(got[0].Inputs[0], want) || !strings.Contains(notes, "900 of 900 rows") {
		t.Fatalf("notes %q, error %v", notes, err)
	}
	_, notes, _ = read(t, header+text.String(), "weight:", "on_change: false, weight:")
	if !strings.Contains(notes, "came while torque was silent") {
		t.Errorf("with on_change: false, the notes are %q", notes)
	}
	// While nothing was recorded, the command may have changed.
	before, _, _ := strings.Cut(text.String(), "\n3.00,")
	_, after, _ := strings.Cut(text.String(), "\n4.00,")
	got, _, err = read(t, header+before+"\n4.00,"+after)
	if err != nil || len(got) != 2 || got[1].Times[0] != 6 {
		t.Errorf("after a pause: %d stretches, error %v", len(got), err)
	}
}

// readFiles takes pairs of a name and its text.
func readFiles(t *testing.T, files ...string) (recordings []core.Recording, notes string, err error) {
	dir := t.TempDir()
	var names []string
	for k := 0; k < len(files); k += 2 {
		names = append(names, files[k])
		if err := os.WriteFile(filepath.Join(dir, files[k]), []byte(files[k+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	p := edited(t, dir, "log.csv", strings.Join(names, ", "))
	recordings, err = Read(t.Context(), p, func(note string) { notes += note + "\n" })
	return recordings, notes, err
}

func TestFilesAreJoinedByTime(t *testing.T) {
	states := "time,angle,célérité\n" + formatted("%.2[1]f,%.6[2]f,%.3[3]f")
	commands := "time,torque\n" + formatted("%.2[1]f,%.2[4]f")
	first, second, _ := strings.Cut(commands, "0.30,")
	epoch := func(format string) string {
		return written(func(t, a, s, u float64) string {
			return fmt.Sprintf(format, 1700000000123+int64(math.Round(t*1000)), 1700000000.123+t, a, s, u)
		})
	}
	for name, files := range map[string][]string{
		"two files": {"c", commands, "s", states},
		"one a signal": {"c", commands, "q", "t,angle\n" + formatted("%.2[1]f,%.6[2]f"),
			"v", "t,célérité\n" + formatted("%.2[1]f,%.3[3]f")},
		"two in the other": {"q", "t,angle\n" + formatted("%.2[1]f,%.6[2]f"),
			"v", "t,célérité,torque\n" + formatted("%.2[1]f,%.3[3]f,%.2[4]f")},
		"split commands": {"s", states, "c2", "time,torque\n0.30," + second, "c1", first},
		"zero effort":    {"s", "time,angle,célérité,hinge/effort\n" + formatted("%.2[1]f,%.6[2]f,%.3[3]f,0"), "c", commands},
		"other units and starts": {
			"s", "time,angle,célérité\n" + epoch("%.3[2]f,%[3]v,%[4]v"),
			"c", "stamp;torque\n1700000000103;9\n" + epoch("%[1]d;%[5]v"),
		},
	} {
		got, notes, err := readFiles(t, files...)
		diff := cmp.Diff([]core.Recording{truth()}, got, cmpopts.EquateApprox(0, 1e-3), approximately[1])
		if err != nil || diff != "" && name != "other units and starts" || !strings.Contains(notes, "joined by time") ||
			!cmp.Equal(got[0].Inputs[0][:rows-1], truth().Inputs[0][:rows-1], cmpopts.EquateApprox(0, 1e-3)) {
			t.Errorf("%s: error %v, notes %q\n%.600s", name, err, notes, diff)
		}
	}
	late := func(text string) string { return strings.ReplaceAll(text, "\n0.", "\n9.") }
	got, _, err := readFiles(t, "s", states+late(states), "c1", "time,torque\n"+formatted("%.2[1]f,%.2[2]f"),
		"c2", late(commands))
	if err != nil || len(got) != 2 || !cmp.Equal(got[1].Inputs, truth().Inputs, approximately) {
		t.Errorf("states under a second header: got %v, %v", got, err)
	}
	zeros := "time,torque\n" + formatted("%.2[1]f,%.2[2]f")
	got, _, err = readFiles(t, "s1", states, "s2", states, "c1", zeros, "c2", commands)
	if err != nil || len(got) != 2 || !cmp.Equal(got[1], truth(), approximately) {
		t.Errorf("two runs that each start at 0: got %v, %v", got, err)
	}
	for want, files := range map[string][]string{
		"whose times overlap":          {"s", states, "c1", zeros, "c2", commands},
		`s:1: no column "torque" (the`: {"s", states, "other", strings.Replace(header, "angle", "angel", 1) + body},
		"with one clock":               {"s", states, "c", "time,torque\n500,1\n501,2\n"},
		`s:1: no column "torque"`:      {"s", states, "whole", header + body},
		`other:1: no column "angle"`:   {"whole", header + body, "other", strings.Replace(header, "angle", "angel", 1) + body},
	} {
		if _, _, err := readFiles(t, files...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

func TestAVelocityOfZerosIsEstimated(t *testing.T) {
	got, notes, err := read(t, header+formatted("%.2f,%.6f,0,%.2[4]f"))
	if err != nil || got[0].States[1] != nil || !strings.Contains(notes, "is always 0") {
		t.Errorf("got %v, %q, %v", got, notes, err)
	}
}
