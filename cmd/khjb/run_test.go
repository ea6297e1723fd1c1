package main

import (
	"encoding/csv"
	"encoding/json"
	"image/gif"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/khjb/khjb/core"
)

func (d desk) run(options string) (result tally) {
	d.Helper()
	if err := json.Unmarshal([]byte(d.succeed("run cart.yaml cart.khjb --json "+options)), &result); err != nil {
		d.Fatal(err)
	}
	return result
}

func TestRunCostsWhatRiccatiSays(t *testing.T) {
	d := newDesk(t)
	d.write("starts.csv", "x,v\n2,0\n0,-1\n1,1\n")
	result := d.run("--starts starts.csv")
	if result.Settled != 3 || len(result.Runs) != 3 {
		t.Fatalf("got %+v", result)
	}
	root3 := math.Sqrt(3)
	for k, want := range []float64{4 * root3, root3, 2*root3 + 2} {
		if got := *result.Runs[k].Cost; math.Abs(got/want-1) > 0.02 {
			t.Errorf("from %v: got %g, want %g", result.Runs[k].Start, got, want)
		}
	}
	if text := d.succeed("run cart.yaml cart.khjb"); !strings.Contains(text, "2 of 2 runs settled") {
		t.Errorf("from the problem's own starts: got %s", text)
	}
}

func TestRunThatBlowsUpHasNoCost(t *testing.T) {
	d := newDesk(t)
	d.write("cart.yaml", strings.Replace(cart, "[v, push]", "[100*x^3, push]", 1))
	if result := d.run("--csv runs.csv"); result.MeanCost != nil || result.Settled != 0 {
		t.Errorf("got %+v", result)
	}
}

func TestRunRefusesWhatDoesNotFit(t *testing.T) {
	d := newDesk(t)
	d.write("slower.yaml", strings.Replace(cart, "0.01", "0.02", 1))
	d.write("short.csv", "x,v\n1,0\n2\n")
	d.refuse("run slower.yaml cart.khjb", "", "period")
	d.refuse("run cart.yaml cart.khjb --starts short.csv", "", "short.csv:3")
	d.refuse("run cart.yaml cart.yaml", "", "policy")
}

func TestTrajectoriesAddUpToTheCost(t *testing.T) {
	d := newDesk(t)
	result := d.run("--csv runs.csv --gif run.gif")
	rows, err := csv.NewReader(strings.NewReader(d.read("runs.csv"))).ReadAll()
	if err != nil || !slices.Equal(rows[0], []string{"time", "x", "v", "push", "cost", "run"}) ||
		len(rows) != 1+2*1000 {
		t.Fatalf("got %d rows and %v", len(rows), err)
	}
	costs, before := make([]float64, 2), -1.0
	for _, row := range rows[1:] {
		cell := func(i int) float64 { x, _ := strconv.ParseFloat(row[i], 64); return x }
		if cell(0) <= before || math.Abs(cell(1)*cell(1)+cell(2)*cell(2)+cell(3)*cell(3)-cell(4)) > 1e-9 {
			t.Fatalf("time goes back, or the cost is wrong, in %v", row)
		}
		before = cell(0)
		costs[int(cell(5))-1] += 0.01 * cell(4)
	}
	for k, cost := range costs {
		if math.Abs(cost-*result.Runs[k].Cost) > 1e-9 {
			t.Errorf("run %d: the rows give %g, and the result %g", k+1, cost, *result.Runs[k].Cost)
		}
	}
	if film, err := gif.DecodeAll(strings.NewReader(d.read("run.gif"))); err != nil || len(film.Image) < 50 {
		t.Errorf("the GIF is not an animation: %v", err)
	}
}

func TestNamesStayTextInASpreadsheet(t *testing.T) {
	p, err := core.ParseProblem([]byte(`
states: [{name: "=1+1", range: [0, 1]}, {name: "a,\"b\"\nc", range: [0, 1]}, {name: time, range: [0, 1]}]
inputs: [{name: "@cost", weight: 1}, {name: Run, weight: 1}]
cost: 0
period: 1
system: {command: [none]}`), "odd.yaml")
	if err != nil {
		t.Fatal(err)
	}
	const want = `__time,'=1+1,"a,""b"" c",time,'@cost,Run,cost,__run` + "\n"
	if got := string(newTrajectories(p).text); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
