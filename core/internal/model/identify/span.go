package identify

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// span is the rows of one window. Each overlaps the next by half.
type span struct {
	*track
	from, to int
	block    int
}

func (d *data) spans() (all []span) {
	for k := range d.tracks {
		t := &d.tracks[k]
		half := max(1, min(t.rowsIn(d.timescale), (len(t.Times)-1)/2))
		if 2*half < t.rowsIn(d.timescale) {
			continue // So short a window would be mostly noise.
		}
		for from := 0; from+2*half < len(t.Times); from += half {
			if s := (span{track: t, from: from, to: from + 2*half}); d.isPlausible(s) {
				all = append(all, s)
			}
		}
	}
	for k := range all {
		all[k].block = k / max(2, min(blockSpans, len(all)/15))
	}
	return all
}

// isPlausible looks beyond a span too, as far as a forecast or a delay may reach.
func (d *data) isPlausible(s span) bool {
	from, to := max(0, 2*s.from-s.to), min(len(s.Times), 2*s.to-s.from+1)
	for i, series := range slices.Concat(s.States, s.Inputs) {
		if !d.plausible[i].Contains(floats.Min(series[from:to])) ||
			!d.plausible[i].Contains(floats.Max(series[from:to])) {
			return false
		}
	}
	return true
}

// isHeldOut picks blocks by the golden ratio, which keeps them out of step with repeated runs.
func isHeldOut(block int) bool { return math.Mod(float64(block+1)*math.Phi, 1) < heldShare }

// holdOut sets some blocks aside, with a span to each side that overlaps them.
func holdOut(all []span) (training, heldOut []span) {
	isHeld := func(k int) bool {
		return k >= 0 && k < len(all) && isHeldOut(all[k].block)
	}
	for k, s := range all {
		if isHeld(k) {
			heldOut = append(heldOut, s)
		} else if !isHeld(k-1) && !isHeld(k+1) {
			training = append(training, s)
		}
	}
	return training, heldOut
}

// thin returns at most limit spans, dropping them where they crowd. Logs are
// mostly standstill, beside which a robust loss would take all motion for outliers.
func (d *data) thin(spans []span, limit int) (kept []span) {
	cells, crowds := make([]string, len(spans)), map[string]int{}
	for k, s := range spans {
		cells[k] = d.cell(s)
		crowds[cells[k]]++
	}
	sizes := slices.Sorted(maps.Values(crowds))
	total := func(most int) (sum int) {
		for _, size := range sizes {
			sum += min(size, most)
		}
		return sum
	}
	most := max(8, 8*sizes[len(sizes)/2])
	for most > 1 && total(most) > limit {
		most = most * 7 / 8
	}
	seen := map[string]int{}
	for k, s := range spans {
		before, crowd := seen[cells[k]], crowds[cells[k]]
		seen[cells[k]]++
		if (before+1)*most/crowd > before*most/crowd {
			kept = append(kept, s)
		}
	}
	return evenly(kept, limit)
}

// cell names the part of the space of states and inputs in which a span's middle lies.
func (d *data) cell(s span) string {
	var name []byte
	middle := (s.from + s.to) / 2
	for i, series := range slices.Concat(s.States, s.Inputs) {
		x := series[middle]
		if i < len(s.States) && d.spec.States[i].Periodic {
			x = d.spec.States[i].Difference(x, 1) // Robots rest at 0 and π, which must not lie on an edge.
		}
		name = binary.AppendVarint(name, int64(math.Round(2*x/(d.scales[i]+1e-100))))
	}
	return string(name)
}

// evenly returns at most limit of the items, evenly spread.
func evenly[T any](items []T, limit int) []T {
	chosen := make([]T, min(len(items), limit))
	for k := range chosen {
		chosen[k] = items[k*len(items)/len(chosen)]
	}
	return chosen
}
