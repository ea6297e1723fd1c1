//go:build !mujoco

package mujoco

import "github.com/khjb/khjb/internal/sim/robot"

// Present says whether this build has MuJoCo.
const Present = false

// Scene is never made in this build, so nothing can call the methods that it declares.
type Scene struct{ methods }

type methods interface {
	Free(home []float64, moving []int) error
	Accelerate(dst, position, velocity, effort []float64) error
	Step(span float64, position, velocity, effort []float64) error
	Touches(position []float64) ([]Touch, error)
	NewRun(setup Setup) (*Run, error)
	Close() error
}

// Run is never made in this build either.
type Run struct{ runMethods }

type runMethods interface {
	Reset() error
	Advance(position, velocity, effort []float64) error
	Close() error
}

// Load returns ErrAbsent.
func Load(*robot.File) (*Scene, *robot.Model, error) { return nil, nil, ErrAbsent }

// Build returns ErrAbsent.
func Build(*robot.Model, float64) (*Scene, error) { return nil, ErrAbsent }
