// Package logs reads a robot's recordings from ROS 2 bags and from text tables, however they were saved,
// and writes the learner node's own.
//
// Each file becomes a log: pieces in which time rises, with a series for each signal. Logs that lack signals are
// joined by time. Each piece is then aligned to one state's times, and cut into stretches without gaps.
package logs

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/base/memory"
	"github.com/khjb/khjb/internal/files/bag"
	"github.com/khjb/khjb/internal/spec/problem"
	"github.com/khjb/khjb/internal/spec/summary"
)

// Read returns the gapless stretches of a problem's logs, and of more files.
// notify, unless nil, hears of all that was assumed or left out.
func Read(ctx context.Context, p *core.Problem, notify func(note string), more ...string) ([]core.Recording, error) {
	set, err := Load(ctx, p, notify, more...)
	return set.Stretches, err
}

// Set is the logs of a problem.
type Set struct {
	Stretches []core.Recording
	wholes    []summary.Whole
}

// Shown returns data, which is made from the stretches, with the whole logs for the policy's report.
func (s Set) Shown(data core.Data) core.Data { return shown{data, s.wholes} }

type shown struct {
	core.Data
	wholes []summary.Whole
}

func (s shown) Wholes() []summary.Whole { return s.wholes }

// Load is Read, and keeps the rows that are left out too.
func Load(ctx context.Context, p *core.Problem, notify func(note string), more ...string) (Set, error) {
	spec := problem.Of(p)
	paths, err := listFiles(spec, more)
	if err != nil {
		return Set{}, err
	}
	r := reader{spec: spec, notify: notify, room: newRoom(memory.Available()), several: len(paths) > 1}
	logs := make([]*log, len(paths))
	for k, path := range paths {
		logs[k], err = r.readFile(ctx, path)
		if err != nil {
			return Set{}, err
		}
	}
	return r.stretches(logs...)
}

// reader is what the files of one problem share.
type reader struct {
	spec    *problem.Spec
	notify  func(string)
	room    *room
	several bool // A file may lack signals that another holds.
}

func (r *reader) readFile(ctx context.Context, path string) (*log, error) {
	if bag.Is(path) {
		return r.readBag(ctx, path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read a log: %w", err)
	}
	defer file.Close()
	return r.readText(ctx, path, file)
}

func (r *reader) readText(ctx context.Context, path string, file io.Reader) (*log, error) {
	source, err := newSource(path, file, r.notify)
	if err != nil {
		return nil, err
	}
	table, err := r.readTable(ctx, source)
	if err != nil {
		return nil, err
	}
	defer collectAfter(len(table.lines))
	return table.log()
}

func (r *reader) stretches(logs ...*log) (set Set, err error) {
	logs, err = join(r.spec, logs)
	if err != nil {
		return Set{}, err
	}
	for _, l := range logs {
		if err := l.addTo(&set); err != nil {
			return Set{}, err
		}
	}
	return set, nil
}
