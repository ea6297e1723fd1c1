package calibrate

import (
	"context"
	"math"
	"slices"

	"github.com/khjb/khjb/internal/base/parallel"
)

func (f *Fit) leastNoise(i int) float64 {
	return f.Sensors[i].Variance() + square(leastNoise*f.Scales[i])
}

func (f *Fit) guessNoise() {
	n := len(f.Spec.States)
	f.noise, f.process = make([]float64, n), make([]float64, n)
	for i := range n {
		f.noise[i] = f.leastNoise(i)
		if f.Sensors[i].Variance() == 0 {
			f.noise[i] += square(firstNoise * f.Scales[i])
		}
		if !f.Position[i] {
			f.process[i] = square(firstProcess*f.Scales[i]) / f.Timescale
		}
	}
}

// tuneNoise moves each noise level towards its most likely value, by factors that shrink.
// It returns the largest change, as a logarithm.
func (f *Fit) tuneNoise(ctx context.Context) (change float64, err error) {
	steps := 0
	for _, segment := range f.Segments {
		steps += len(segment.Times)
	}
	var segments []Segment
	for k := 0; k < len(f.Segments); k += 1 + steps/tuningSteps {
		segments = append(segments, f.Segments[k])
	}
	n := len(f.noise)
	levels := slices.Concat(f.noise, f.process)
	loss := func(k int, level float64) float64 {
		other, tried := *f, slices.Clone(levels)
		tried[k] = level
		other.noise, other.process = tried[:n], tried[n:]
		return other.newPredictor(f.values()).filter(segments).loss
	}
	least := loss(0, levels[0])
	for k, first := range slices.Clone(levels) {
		floor := square(leastProcess*f.Scales[k%n]) / f.Timescale
		if k < n {
			floor = f.leastNoise(k)
		}
		if first == 0 || k < n && !f.Read[k] {
			continue
		}
		for _, factor := range [...]float64{16, 3, 1.6} {
			tried, losses := [2]float64{levels[k] * factor, max(floor, levels[k]/factor)}, [2]float64{}
			err := parallel.Each(ctx, 2, func(side int) { losses[side] = loss(k, tried[side]) })
			if err != nil {
				return 0, err
			}
			for side, loss := range losses {
				if loss < least-converged {
					least, levels[k] = loss, tried[side]
				}
			}
		}
		change = max(change, math.Abs(math.Log(levels[k]/first)))
	}
	f.noise, f.process = levels[:n], levels[n:]
	return change, nil
}
