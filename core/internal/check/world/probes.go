package world

import (
	"cmp"
	"context"
	"math"

	"github.com/khjb/khjb/core/internal/model"
	"github.com/khjb/khjb/core/internal/numeric/small"
	"github.com/khjb/khjb/core/internal/task/plant"
	"github.com/khjb/khjb/internal/spec/integrate"
)

const (
	// wave is the most runs that go on together: one message of probes.
	wave = 128
	// largestCorrection is how far the defect may move a state in one step, as a share of its range.
	// Past it, the system is unlike the model there, and the step is taken again by probes alone.
	largestCorrection = 1e-3
)

// Probe asks for ẋ at one state under one input.
type Probe = model.Sample

// Answer fills in the Derivative of each probe.
type Answer func(ctx context.Context, batch []Probe) error

type probes struct {
	task   *plant.Task
	facts  integrate.Facts
	answer Answer
}

// Probes returns the world of a simulator that only answers probes, perhaps slowly or from far away.
// The runs keep in step, so that one batch serves them all. It is asked on the goroutine that calls Each.
func Probes(t *plant.Task, facts integrate.Facts, answer Answer) World {
	return probes{t, facts, answer}
}

func (p probes) Facts() integrate.Facts { return p.facts }

func (p probes) Each(ctx context.Context, count int, run func(int, integrate.Runner) error) error {
	for first := 0; first < count; first += wave {
		lines := make([]*line, min(wave, count-first))
		for k := range lines {
			l := newLine(p.task)
			lines[k] = l
			go func() {
				defer close(l.asked)
				l.err = run(first+k, l)
			}()
		}
		if err := p.serve(ctx, lines); err != nil {
			return err
		}
	}
	return nil
}

// serve answers the lines, in their order, until all have ended. After an error it answers them all with that.
func (p probes) serve(ctx context.Context, lines []*line) (err error) {
	for {
		var batch []Probe
		waiting := lines[:0]
		for _, l := range lines {
			if probe, open := <-l.asked; open {
				batch, waiting = append(batch, probe), append(waiting, l)
			} else {
				err = cmp.Or(err, l.err)
			}
		}
		lines = waiting
		if len(lines) == 0 {
			return err
		}
		if err == nil {
			err = p.answer(ctx, batch)
		}
		for k, l := range lines {
			copy(l.probe.Derivative, batch[k].Derivative)
			l.answered <- err
		}
	}
}

// A line is one run's way to the simulator. Probes cost, so it integrates by defect correction: it
// measures d = ẋ − ẋ_model at the middle of a step, and integrates ẋ_model + d. That takes one probe where
// RK4 takes four or more, is exact in a steady state, and is otherwise of second order in d alone.
type line struct {
	model    *plant.Plant
	asked    chan Probe
	answered chan error
	err      error // of the run, once asked is closed

	probe             Probe
	defect, middle    []float64
	direct, corrected *integrate.Stepper
}

func newLine(t *plant.Task) *line {
	n := len(t.Spec.States)
	l := &line{
		model: t.Plant(0), asked: make(chan Probe, 1), answered: make(chan error, 1),
		defect: make([]float64, n), middle: make([]float64, n),
	}
	l.direct = integrate.New(t.Spec, system(l.ask), 0)
	l.corrected = integrate.New(t.Spec, system(l.correctedModel), 0)
	return l
}

type system func(dst, x, u []float64) error

func (s system) Derivative(dst, x, u []float64) error { return s(dst, x, u) }

// ask keeps a simulator from states that mean nothing: a run that is lost gets NaN.
func (l *line) ask(dst, x, u []float64) error {
	if !small.Finite(x) || l.model.Lost(x) {
		for i := range dst {
			dst[i] = math.NaN()
		}
		return nil
	}
	// Each probe has slices of its own, which the simulator may keep.
	state := l.model.Spec.Wrap(make([]float64, len(x)), x)
	l.probe = Probe{State: state, Input: append([]float64{}, u...), Derivative: make([]float64, len(x))}
	l.asked <- l.probe
	err := <-l.answered
	copy(dst, l.probe.Derivative)
	return err
}

func (l *line) correctedModel(dst, x, u []float64) error {
	err := l.model.Derivative(dst, x, u)
	for i, d := range l.defect {
		dst[i] += d
	}
	return err
}

func (l *line) Reset([]float64) error {
	clear(l.defect)
	return nil
}

func (l *line) Close() error { return nil }

func (l *line) Period(x, u []float64) error {
	t := l.model.Task
	if t.Spec.System.Step > 0 { // A map has no middle of a step.
		return l.direct.Flow(x, u, t.Spec.Period, 0)
	}
	steps := math.Ceil(t.Spec.Period/t.MaxStep - 1e-6)
	for range int(steps) {
		if err := l.step(x, u, t.Spec.Period/steps); err != nil {
			return err
		}
	}
	return nil
}

func (l *line) step(x, u []float64, h float64) error {
	copy(l.middle, x)
	_ = l.corrected.Flow(l.middle, u, h/2, h) // The model never fails.
	if err := l.ask(l.defect, l.middle, u); err != nil {
		return err
	}
	_ = l.model.Derivative(l.middle, append([]float64{}, l.middle...), u)
	alike := true
	for i, state := range l.model.Spec.States {
		l.defect[i] -= l.middle[i]
		alike = alike && h*math.Abs(l.defect[i]) <= largestCorrection*state.Range.Width()
	}
	if alike {
		return l.corrected.Flow(x, u, h, h)
	}
	clear(l.defect)
	return l.direct.Flow(x, u, h, fineStep(l.model.Task))
}
