package lattice

import (
	"context"

	"github.com/khjb/khjb/core/internal/task/plant"
)

// NewSweep returns a function that sweeps once, and the bytes that it streams.
func NewSweep(ctx context.Context, task *plant.Task, settings Settings) (sweep func() error, bytes int, err error) {
	s, err := newSolver(ctx, task, settings, nil)
	if err != nil {
		return nil, 0, err
	}
	return func() error { return s.sweep(ctx, 0) }, 4*len(s.flows.cells) + 2*len(s.flows.fractions) + 3*4*s.centres, nil
}
