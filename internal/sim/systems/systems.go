// Package systems opens the simulator that a problem names.
package systems

import (
	"context"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
)

// A Simulator is a system that holds a process or memory until it is closed.
type Simulator interface {
	core.System
	Close() error
}

// Open starts the problem's system, which lives until it is closed or ctx ends. Before Open returns, notify is told
// what was mended in a model and where it differs from the problem. notify may be nil.
func Open(ctx context.Context, p *core.Problem, notify func(note string)) (Simulator, error) {
	if notify == nil {
		notify = func(string) {}
	}
	switch spec := problem.Of(p); {
	case len(spec.System.Equations) > 0:
		system, err := p.Equations()
		if err != nil {
			return nil, err
		}
		return equations{system}, nil
	case len(spec.System.Command) > 0:
		return openCommand(ctx, spec)
	case len(spec.System.Logs) > 0 && !spec.HasSimulator():
		return nil, spec.Errorf("system.logs", "logs cannot be simulated; use a problem with the same states and inputs whose system is mujoco, gazebo, equations or command")
	case spec.System.MuJoCo != "" || spec.System.Gazebo != "":
		return openRig(ctx, spec, notify)
	default:
		return nil, spec.NoSystem()
	}
}

// Logged returns the data of a problem's logs. If it names a simulator too, that is opened as their first guess,
// and stays open until release is called.
func Logged(
	ctx context.Context, p *core.Problem, logs []core.Recording, notify func(note string),
) (data core.Data, release func(), err error) {
	if spec := problem.Of(p); !spec.HasSimulator() || len(spec.System.Logs) == 0 {
		return core.Recorded(logs), func() {}, nil
	}
	simulator, err := Open(ctx, p, notify)
	if err != nil {
		return nil, nil, err
	}
	return core.Corrected(simulator, logs), func() { _ = simulator.Close() }, nil // It has served by then.
}

type equations struct{ core.System }

func (equations) Close() error { return nil }
