package main

import (
	"strings"
	"testing"
)

func TestDenseLinesAreFoundAndIdiomsAreNot(t *testing.T) {
	for statement, want := range map[string]int{
		"if x = 1; x > 0 {}":                         1,
		"if x++; x > 0 {}":                           1,
		"if y := 1; y > 0 {}":                        0,
		"if x, err = f(); err != nil {}":             0,
		"x = 1" + strings.Repeat(" + 1", 30):         1,
		`f("` + strings.Repeat("a word ", 30) + `")`: 0,
	} {
		faults, err := check("a.go", "package a\nfunc f() {\n"+statement+"\n}\n")
		if err != nil || len(faults) != want {
			t.Errorf("%s: found %q and %v; want %d faults", statement, faults, err, want)
		}
	}
}
