package bag

import (
	"math"
	"strings"
	"testing"
)

// The tests of whole bags are in package logs, with bags from other people's writers.

const rule = "================================================================================\n"

const sample = `int8 LIMIT = 3 # a constant
int8 mode -1
string<=8 label
float64[<=4] none
Part[2] parts
float64[] values
` + rule + "MSG: rig/Part\nuint16 id\nfloat32 gain\n"

// sampleMessage is laid out by hand, with the padding as dots.
const sampleMessage = "\x00\x01\x00\x00" + "\xfe..." + "\x03\x00\x00\x00ab\x00." + "\x00\x00\x00\x00" +
	"\x01\x00..\x00\x00\x80\x3f" + "\x02\x01..\x00\x00\x20\xc0" +
	"\x01\x00\x00\x00...." + "\x00\x00\x00\x00\x00\x00\xe0\x3f"

func number(definition, path, message string) (float64, error) {
	layout, err := Topic{Type: "rig/msg/Sample", Encoding: "cdr", Definition: definition}.Layout()
	if err != nil {
		return 0, err
	}
	field, err := layout.Field(SplitPath(path)...)
	if err != nil {
		return 0, err
	}
	field.Strings([]byte(message))
	x, _, err := field.Number([]byte(message), 0)
	return x, err
}

func TestNumbersAreFoundPastPadding(t *testing.T) {
	for path, want := range map[string]float64{"mode": -2, "parts[1].id": 258, "parts/1/gain": -2.5, "values.0": 0.5} {
		if got, err := number(sample, path, sampleMessage); got != want || err != nil {
			t.Errorf("%s is %v, %v; want %v", path, got, err, want)
		}
	}
	if got, err := number(sample, "values[1]", sampleMessage); !math.IsNaN(got) || err != nil {
		t.Errorf("an element beyond the array is %v, %v", got, err)
	}
	for size := range len(sampleMessage) {
		if _, err := number(sample, "values[0]", sampleMessage[:size]); err == nil {
			t.Errorf("a message cut to %d bytes passes", size)
		}
	}
}

func TestImpossibleDefinitionsAreRefused(t *testing.T) {
	for definition, want := range map[string]string{
		"Sample x":                      "nested over the limit",
		"Missing x":                     "definition of rig/Missing",
		"int8[0] x":                     "array of 0",
		"struct {":                      "not a field",
		"wstring a\nint8 x":             "wstring",
		"string[999999999] a\nint8 x":   "shorter than",
		"float64[999999999] a\nint8 x":  "shorter than",
		"int8[99999999999999999999] x ": "array of",
	} {
		if _, err := number(definition, "x", sampleMessage); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", definition, err, want)
		}
	}
}

// FuzzField checks that more bytes after a message never change a number that was read from it.
func FuzzField(f *testing.F) {
	f.Add(sample, "values[0]", sampleMessage)
	f.Add(sample, "parts.1.gain", sampleMessage)
	f.Add("Header h\nstring[] s\nE[] e\nint64 x\n"+rule+"MSG: rig/E\n", "x", strings.Repeat("\x00", 48))
	f.Fuzz(func(t *testing.T, definition, path, message string) {
		x, err := number(definition, path, message)
		if y, _ := number(definition, path, message+"\xff\xff\xff\xff"); err == nil && x != y && !math.IsNaN(x) {
			t.Errorf("it is %v, and %v with more bytes", x, y)
		}
	})
}
