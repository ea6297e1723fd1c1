package paths

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/khjb/khjb/internal/base/parallel"
)

// Costs returns the cost of the best path that can be found from each start, or +Inf. It stores none of them.
func (s *Solve) Costs(ctx context.Context, starts [][]float64) ([]float64, error) {
	costs := make([]float64, len(starts))
	err := parallel.Each(ctx, len(starts), func(k int) {
		w, random := <-s.workers, rand.New(rand.NewPCG(uint64(k), streamCosts))
		clear(w.z)
		copy(w.z, starts[k])
		w.begin(ctx, math.Inf(1), math.MaxInt32)
		w.tryNeighbours(2*candidates, 0)
		w.tryGuide()
		w.tryRandomGuess(random)
		costs[k] = w.bound
		s.workers <- w
	})
	return costs, err
}
