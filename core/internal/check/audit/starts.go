package audit

import (
	"fmt"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/model/space"
	"github.com/khjb/khjb/core/internal/task/plant"
)

type origin int

const (
	drawn origin = iota
	resting
	listed
)

// start is where a run begins, and why there.
type start struct {
	state  []float64
	origin origin
	index  int  // in run.starts, if listed
	traced bool // Its run is kept whole, to be polished.
}

func (s start) describe(t *plant.Task) string {
	where := space.Describe(t.Spec, s.state)
	switch s.origin {
	case resting:
		return fmt.Sprintf("the resting start (%s)", where)
	case listed:
		return fmt.Sprintf("run.starts[%d] (%s)", s.index, where)
	}
	return where
}

// required returns the starts that must all settle.
func (s *Subject) required() (starts []start) {
	if rest := rollout.Resting(s.Task, s.Goal); rest != nil {
		starts = append(starts, start{state: rest, origin: resting})
	}
	for k, x := range s.Task.Spec.Run.Starts {
		starts = append(starts, start{state: x, origin: listed, index: k})
	}
	return starts
}

// draw returns starts that no setting was chosen on. If the problem lists any, half are near those.
func (s *Subject) draw(count int, stream uint64) []start {
	scattered := rollout.Scattered(s.Task, s.Goal, count+1, stream)[1:] // The first may be the resting one.
	if given := s.Task.Spec.Run.Starts; len(given) > 0 {
		copy(scattered[count/2:], rollout.Nudged(s.Task, given, count-count/2, stream))
	}
	starts := make([]start, count)
	for k, x := range scattered {
		starts[k].state = x
	}
	return starts
}
