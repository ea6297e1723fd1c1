package calibrate

import (
	"math"

	"github.com/khjb/khjb/internal/spec/flaws"
)

// Segment is a stretch of a log, through which the filter runs without a restart.
type Segment struct {
	Times    []float64   // of each step; at least two
	Readings [][]float64 // at each step, a whole state. For one that is not read, the first step has a guess.
	HeldOut  []bool
	// Commands[j][k] is input j from CommandTimes[k] on. They begin early enough for the longest delay.
	CommandTimes []float64
	Commands     [][]float64
}

// Effects returns an actuator's mean output between each time and the next, for commands that are held
// from their times on. It was under the first command for long before.
func Effects(a flaws.Actuator, commandTimes, commands, times []float64) []float64 {
	means, row := make([]float64, len(times)-1), 0
	effect, now := a.Effect(commands[0]), min(commandTimes[0], times[0]-a.Delay)
	integrate := func(until float64) (sum float64) {
		for now < until {
			for row+1 < len(commandTimes) && commandTimes[row+1] <= now {
				row++
			}
			next := until
			if row+1 < len(commandTimes) {
				next = min(until, commandTimes[row+1])
			}
			sum += (next - now) * a.Hold(&effect, commands[row], next-now)
			now = next
		}
		return sum
	}
	integrate(times[0] - a.Delay)
	for k := range means {
		means[k] = integrate(times[k+1]-a.Delay) / math.Max(times[k+1]-times[k], math.SmallestNonzeroFloat64)
	}
	return means
}

// effects returns, for each input, its mean effect in each substep.
func (p *Segment) effects(actuators []flaws.Actuator, substeps int) [][]float64 {
	times := append(make([]float64, 0, substeps*len(p.Times)), p.Times[0])
	for k, to := range p.Times[1:] {
		for s := substeps - 1; s >= 0; s-- {
			times = append(times, to-(to-p.Times[k])*float64(s)/float64(substeps))
		}
	}
	all := make([][]float64, len(actuators))
	for j, a := range actuators {
		all[j] = Effects(a, p.CommandTimes, p.Commands[j], times)
	}
	return all
}
