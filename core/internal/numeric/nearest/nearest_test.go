package nearest

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestMatchesBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		dimension, count := 1+random.IntN(8), random.IntN(600)
		points := make([]float32, (count+1)*dimension)
		for e := range points {
			points[e] = float32(random.IntN(20)) // Whole numbers give ties, and exact distances.
		}
		query, points := points[:dimension], points[dimension:]
		distances := make([]float32, count)
		for e, value := range points {
			distances[e/dimension] += (value - query[e%dimension]) * (value - query[e%dimension])
		}
		tree, searcher := New(points, dimension), NewSearcher(7, count)
		var found []Neighbour
		if allocations := testing.AllocsPerRun(1, func() { found = searcher.Search(tree, query) }); allocations > 0 {
			t.Fatalf("a search makes %g allocations", allocations)
		}
		want := slices.Sorted(slices.Values(distances))[:min(7, count)]
		if !slices.EqualFunc(found, want, func(n Neighbour, d float32) bool {
			return n.Distance == d && distances[n.Label] == d
		}) {
			t.Fatalf("among %d points of dimension %d, found %v, want %v", count, dimension, found, want)
		}
	}
}

func TestOneLeafFindsAStoredPoint(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	points := make([]float32, 5*3000)
	for e := range points {
		points[e] = random.Float32()
	}
	tree, searcher, hits := New(points, 5), NewSearcher(1, 1), 0
	for k := range 3000 {
		if searcher.Search(tree, points[5*k:][:5])[0].Label == int32(k) {
			hits++
		}
	}
	if hits < 2700 { // A point that is itself a split may be on the other side.
		t.Errorf("found %d of 3000", hits)
	}
}
