package testrig

import (
	"encoding/csv"
	"os"
	"strconv"
	"testing"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/testing/testfiles"
)

// Parse returns a problem, or ends the test.
func Parse(t testing.TB, text string) *core.Problem {
	t.Helper()
	p, err := core.ParseProblem([]byte(text), "problem.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// Starts returns the starts on which the paper's pendulum or cartpole is scored.
func Starts(t testing.TB, system string) (starts [][]float64) {
	t.Helper()
	file, err := os.Open(testfiles.Repo("bench/cases/" + system + "_starts.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		x := make([]float64, len(row))
		for i, cell := range row {
			if x[i], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		starts = append(starts, x)
	}
	return starts
}
