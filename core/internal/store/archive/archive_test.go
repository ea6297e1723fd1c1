package archive

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	_ "github.com/khjb/khjb/internal/testing/testseed"
)

// The bytes are written out by hand from docs/policy-file.md.
func TestArraysAreACountAndLittleEndianElements(t *testing.T) {
	file := appendArray(appendArray(nil, &[]float32{1}), &[]float64{-2})
	want := []byte{1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x80, 0x3f, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xc0}
	if !bytes.Equal(file, want) {
		t.Errorf("the bytes are % x", file)
	}
}

func TestAnArrayIsReadWholeOrNotAtAll(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOf(rapid.Float64Range(-1e300, 1e300)).Draw(t, "values")
		file := appendArray(nil, &values)
		short := file[:rapid.IntRange(0, len(file)-1).Draw(t, "length")]
		var read []float64
		if takeArray(&short, &read) == nil {
			t.Fatal("a truncated array is read")
		}
		if err := takeArray(&file, &read); err != nil || len(file) > 0 || !slices.Equal(read, values) {
			t.Fatalf("read %g, %v", read, err)
		}
	})
}

func TestAnArrayThatIsNotFiniteIsRefused(t *testing.T) {
	file := appendArray(nil, &[]float64{0, math.NaN()})
	if takeArray(&file, new([]float64)) == nil {
		t.Error("NaN is read")
	}
}

func TestASealShowsAnyChangedBitOfTheBody(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		body := rapid.SliceOfN(rapid.Byte(), 1, 200).Draw(t, "body")
		file := seal(append(make([]byte, prefixSize), body...))
		if read, err := unseal(file); err != nil || !bytes.Equal(read, body) {
			t.Fatalf("read % x, %v", read, err)
		}
		file[rapid.IntRange(len(magic)+4, len(file)-1).Draw(t, "byte")] ^= 1 << rapid.IntRange(0, 7).Draw(t, "bit")
		if _, err := unseal(file); err == nil {
			t.Fatal("the change is not seen")
		}
	})
}

func TestAHeaderKeepsItsOrderAndMissesNoPart(t *testing.T) {
	text, err := json.Marshal(object{{"z", 1}, {"a", nil}})
	if err != nil || string(text) != `{"z":1,"a":null}` {
		t.Fatalf("the header is %s, %v", text, err)
	}
	var stored members
	if err := json.Unmarshal(text, &stored); err != nil {
		t.Fatal(err)
	}
	for key, whole := range map[string]bool{"z": true, "a": false, "absent": false} {
		if err := stored.read(object{{key, new(int)}}); (err == nil) != whole {
			t.Errorf("reading %s: %v", key, err)
		}
	}
}
