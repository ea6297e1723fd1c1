// Package motion moves a simulated robot under the commands that it hears.
package motion

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/drive/wiring"
	"github.com/khjb/khjb/internal/ros/joints"
	"github.com/khjb/khjb/internal/ros/msg"
	"github.com/khjb/khjb/internal/ros/param"
	"github.com/khjb/khjb/internal/spec/flaws"
	"github.com/khjb/khjb/internal/spec/hanging"
	"github.com/khjb/khjb/internal/spec/integrate"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Robot applies its last command for ever, as real ones do.
type Robot struct {
	spec    *problem.Spec
	layout  *wiring.Layout
	stepper *integrate.Stepper
	runner  integrate.Runner // nil unless the system is a machine
	drive   *flaws.Drive
	sensors *flaws.Sensors

	x, u             []float64
	effect, readings []float64 // u and x, beyond the flaws that the problem states
	periods          int
	report           msg.JointState
}

// NewRobot returns a robot that must be Reset before it moves, and closed.
func NewRobot(spec *problem.Spec, system core.System) (*Robot, error) {
	layout, err := wiring.NewLayout(spec, wiring.Robot{})
	stepper := integrate.New(spec, system, uint64(spec.Solver.Seed))
	stated := flaws.Stated(spec)
	r := &Robot{
		spec: spec, layout: layout, stepper: stepper,
		drive: stated.NewDrive(spec), sensors: stated.NewSensors(spec, uint64(spec.Solver.Seed)),
		u: make([]float64, len(spec.Inputs)), effect: make([]float64, len(spec.Inputs)),
		readings: make([]float64, len(spec.States)),
	}
	if machine, ok := system.(integrate.Machine); ok && err == nil {
		r.runner, err = machine.NewRunner()
	}
	return r, err
}

// Close frees the robot's runner.
func (r *Robot) Close() error {
	if r.runner == nil {
		return nil
	}
	return r.runner.Close()
}

// Start returns the state to start from: the one given, or the problem's first, or hanging.
func Start(spec *problem.Spec, system core.System, given []float64) ([]float64, error) {
	switch {
	case len(given) == len(spec.States):
		return given, nil
	case len(given) > 0:
		return nil, fmt.Errorf("start is %s; it must have one number for each of %s", param.Format(given), param.Format(spec.StateNames()))
	case len(spec.Run.Starts) > 0:
		return spec.Run.Starts[0], nil
	}
	rest := make([]float64, len(spec.States))
	for i, state := range spec.States {
		rest[i] = state.Range.Clip(0)
	}
	x, _ := hanging.State(spec, system, rest, 1e-9)
	return x, nil
}

// Reset puts the robot in a state, with no effort, at the start of time.
func (r *Robot) Reset(start []float64) error {
	r.x, r.periods = slices.Clone(start), 1 // ROS takes a stamp of zero for none.
	clear(r.u)
	r.drive.Reset(nil)
	r.sensors.Reset()
	r.sensors.Read(r.readings, r.x)
	if r.runner == nil {
		return nil
	}
	return r.runner.Reset(r.x)
}

// Command sets the efforts, within the problem's limits, or says why it does not.
func (r *Robot) Command(command []float64) error {
	if err := r.layout.Gather(r.u, command); err != nil {
		return err
	}
	for j, input := range r.spec.Inputs {
		r.u[j] = input.Limits.Clip(r.u[j])
	}
	return nil
}

// Step advances by one period.
func (r *Robot) Step() error {
	r.periods++
	r.drive.Apply(r.effect, r.u)
	if err := r.advance(); err != nil {
		return err
	}
	if slices.ContainsFunc(r.x, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		return fmt.Errorf("the state is no longer finite after %v: the system is unstable under these commands", r.Time())
	}
	r.sensors.Read(r.readings, r.x)
	return nil
}

func (r *Robot) advance() error {
	if r.runner == nil {
		return r.stepper.Period(r.x, r.effect)
	}
	err := r.runner.Period(r.x, r.effect)
	r.stepper.Disturb(r.x, r.spec.Period)
	return err
}

// Time returns the simulated time.
func (r *Robot) Time() time.Duration {
	return time.Duration(math.Round(float64(r.periods) * r.spec.Period * float64(time.Second)))
}

// Report returns the readings, with the efforts that led to it. The next call overwrites it.
func (r *Robot) Report() *msg.JointState {
	r.report.Header.Stamp = msg.TimeAt(r.Time())
	joints.Report(&r.report, r.layout, r.readings, r.u)
	return &r.report
}
