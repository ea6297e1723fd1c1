// Package gazebo reaches Gazebo's physics engine, gz-physics with DART, through the program in engine/.
package gazebo

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"
	"time"

	"github.com/khjb/khjb/internal/sim/child"
)

// ErrAbsent is returned where the engine has not been built.
var ErrAbsent = errors.New("the program khjb-gazebo, which holds Gazebo's engine, is neither beside this one nor on the PATH: " +
	"run `make gazebo` in khjb's source folder, or write `mujoco:` for `gazebo:`, which reads the same files")

// An Engine simulates one world. One goroutine may use it at a time.
type Engine struct {
	*child.Process
	state []float64
}

// Open loads an SDF world, in which the named joints are all that move.
func Open(ctx context.Context, world string, joints []string) (*Engine, error) {
	program, found := child.Companion("khjb-gazebo")
	if !found {
		return nil, ErrAbsent
	}
	process, err := child.Start(ctx, exec.Command(program, joints...), time.Minute)
	if err != nil {
		return nil, failure(err)
	}
	if _, err := process.Ask([]byte(strings.ReplaceAll(world, "\n", " ") + "\n")); err != nil {
		return nil, errors.Join(failure(err), process.Close())
	}
	return &Engine{process, make([]float64, 2*len(joints))}, nil
}

// Accelerate writes the joints' accelerations to dst.
func (e *Engine) Accelerate(dst, position, velocity, effort []float64) error {
	if err := e.AskNumbers(dst, position, velocity, effort); err != nil {
		return failure(err)
	}
	return nil
}

// Step advances the joints' positions and velocities by count steps of that many seconds.
func (e *Engine) Step(seconds float64, count int, position, velocity, effort []float64) error {
	if err := e.AskNumbers(e.state, position, velocity, effort, []float64{seconds, float64(count)}); err != nil {
		return failure(err)
	}
	copy(velocity, e.state[copy(position, e.state):])
	return nil
}

func failure(err error) error { return fmt.Errorf("the Gazebo engine: %w", err) }
