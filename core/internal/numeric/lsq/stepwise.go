package lsq

import "slices"

// Stepwise chooses a regression's terms. From a first choice, it adds or drops the optional term that lowers a
// criterion most, or failing that exchanges two, for as long as that gains over a margin. The minimum is a local one.
func Stepwise(chosen []bool, optional []int, margin float64, criterion func(chosen []bool) float64) []bool {
	least := criterion(chosen)
	toggled := func(from []bool, term int) []bool {
		from = slices.Clone(from)
		from[term] = !from[term]
		return from
	}
	improve := func(from []bool) (improved bool) {
		for _, term := range optional {
			other := toggled(from, term)
			if value := criterion(other); value < least-margin {
				chosen, least, improved = other, value, true
			}
		}
		return improved
	}
	exchange := func(out int) bool { return chosen[out] && improve(toggled(chosen, out)) }
	for improved := true; improved; {
		improved = improve(chosen) || slices.ContainsFunc(optional, exchange)
	}
	return chosen
}
