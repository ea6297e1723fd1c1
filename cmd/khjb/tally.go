package main

import (
	"fmt"
	"io"
	"math"

	"github.com/khjb/khjb/core"
)

// tally is the result of run. A cost is nil if the state blew up.
type tally struct {
	MeanCost *float64 `json:"mean_cost"`
	Settled  int      `json:"settled"`
	Left     int      `json:"left"`
	Runs     []oneRun `json:"runs"`
	total    float64
}

type oneRun struct {
	Start   []float64 `json:"start"`
	Cost    *float64  `json:"cost"`
	Settled bool      `json:"settled"`
	Left    bool      `json:"left"`
}

func (t *tally) add(start []float64, o *core.Outcome) {
	t.Runs = append(t.Runs, oneRun{start, finite(o.Cost), o.Settled, o.Left})
	t.total += o.Cost
	t.MeanCost = finite(t.total / float64(len(t.Runs)))
	if o.Settled {
		t.Settled++
	}
	if o.Left {
		t.Left++
	}
}

func (t *tally) print(w io.Writer, states []string) error {
	rows := [][]string{append(append([]string{"run"}, states...), "cost", "outcome")}
	for k, run := range t.Runs {
		row := []string{fmt.Sprint(k + 1)}
		for _, value := range run.Start {
			row = append(row, fmt.Sprintf("%.4g", value))
		}
		rows = append(rows, append(row, formatCost(run.Cost), run.outcome()))
	}
	if err := printTable(w, rows); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "Mean cost %s; %d of %d runs settled; %d left the ranges.\n", formatCost(t.MeanCost), t.Settled, len(t.Runs), t.Left)
	return err
}

func (r oneRun) outcome() string {
	text := "did not settle"
	if r.Cost == nil {
		return "blew up"
	} else if r.Settled {
		text = "settled"
	}
	if r.Left {
		text += ", left the ranges"
	}
	return text
}

func formatCost(cost *float64) string {
	if cost == nil {
		return fmt.Sprint(math.Inf(1))
	}
	return fmt.Sprintf("%.6g", *cost)
}
