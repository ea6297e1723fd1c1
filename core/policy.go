package core

import (
	"fmt"
	"os"
	"slices"

	"github.com/khjb/khjb/core/internal/act/rollout"
	"github.com/khjb/khjb/core/internal/check/audit"
	"github.com/khjb/khjb/core/internal/store/archive"
	"github.com/khjb/khjb/internal/base/atomicfile"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Policy is a feedback law with its problem, its model and the result of its check.
// It is immutable, and any number of goroutines may use it.
type Policy struct {
	summaryHandle
	contents *archive.Contents
	file     []byte
}

type summaryHandle = summary.Handle

// LoadPolicy reads a policy file. It runs and opens nothing that the file mentions.
func LoadPolicy(path string) (*Policy, error) {
	source, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the policy: %w", err)
	}
	defer source.Close()
	var policy *Policy
	file, err := archive.Read(source)
	if err == nil {
		policy, err = ParsePolicy(file)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return policy, nil
}

// ParsePolicy reads the bytes of a policy file, and keeps them: do not change them afterwards.
func ParsePolicy(file []byte) (*Policy, error) {
	contents, err := archive.Decode(file, kinds)
	if err != nil {
		return nil, err
	}
	return &Policy{summary.NewHandle(&contents.Summary), contents, file}, nil
}

// Bytes returns the policy's file, which must not be changed.
func (p *Policy) Bytes() []byte { return p.file }

// Save writes the policy's file. If it fails, any earlier file at path is as it was.
func (p *Policy) Save(path string) error { return atomicfile.Write(path, p.file) }

// Problem returns the problem that was solved. The paths in it have lost their folder.
func (p *Policy) Problem() *Problem {
	return &Problem{problem.NewHandle(p.contents.Task.Spec.AsWritten())}
}

// Warnings returns what the policy's check found, each with what to change.
func (p *Policy) Warnings() []string { return slices.Clone(p.contents.Summary.Warnings) }

// Value returns the cost to go from x, up to a constant. It panics if x has the wrong length.
func (p *Policy) Value(x []float64) float64 {
	if n := len(p.contents.Task.Spec.States); len(x) != n {
		panic(fmt.Sprintf("core: a state of length %d for a policy of %d states", len(x), n))
	}
	return p.contents.Value.At(x)
}

// Model returns the learned system.
func (p *Policy) Model() System { return p.contents.Task.Plant(0) }

// Starts returns the problem's starts or, if it has none, some that suit it.
func (p *Policy) Starts() [][]float64 {
	const count = 20
	starts := slices.Clone(p.contents.Task.Spec.Run.Starts)
	for k := range starts {
		starts[k] = slices.Clone(starts[k])
	}
	if len(starts) > 0 {
		return starts
	}
	return rollout.Scattered(p.contents.Task, p.contents.Goal, count, audit.Stream+1)
}
