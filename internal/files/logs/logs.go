// Package logs reads a robot's recordings from text tables, however they were
// saved, and writes the learner node's own.
package logs

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
)

// The limits. An hour of two joints at 1 kHz is about 1 GB, and 25 million numbers.
const (
	maxFileBytes = 16 << 30
	maxLineBytes = 1 << 20
	maxColumns   = 16384
	maxNumbers   = 250_000_000 // in the columns that are used, over all files
	maxPreamble  = 1000        // lines above the first row
)

// Read returns the gapless stretches of a problem's logs, and of more files.
// notify, unless nil, hears of all that was assumed or left out.
func Read(ctx context.Context, p *core.Problem, notify func(note string), more ...string) ([]core.Recording, error) {
	spec := problem.Of(p)
	paths, err := listFiles(spec, more)
	if err != nil {
		return nil, err
	}
	var recordings []core.Recording
	room := maxNumbers
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return nil, fmt.Errorf("cannot read a log: %w", err)
		}
		stretches, err := parse(ctx, spec, path, file, &room, notify)
		file.Close()
		if err != nil {
			return nil, err
		}
		recordings = append(recordings, stretches...)
	}
	return recordings, nil
}

// parse reads one log, and takes the numbers that it keeps from room.
func parse(
	ctx context.Context, spec *problem.Spec, path string, file io.Reader, room *int, notify func(string),
) ([]core.Recording, error) {
	source, err := newSource(path, file, notify)
	if err != nil {
		return nil, err
	}
	table, err := readTable(ctx, spec, source, room)
	if err != nil {
		return nil, err
	}
	defer collectAfter(len(table.lines))
	return table.stretches()
}

// listFiles expands patterns, and checks every file before any is read. A file
// that is named twice counts once, or held-out rows would not be held out.
func listFiles(spec *problem.Spec, more []string) ([]string, error) {
	var named []string
	for i, name := range spec.System.Logs {
		matches := []string{spec.Resolve(name)}
		if _, err := os.Stat(matches[0]); err != nil {
			matches, _ = filepath.Glob(matches[0])
			if len(matches) == 0 {
				return nil, spec.Errorf(fmt.Sprintf("system.logs[%d]", i), "%w; paths are relative to the problem file", err)
			}
		}
		named = append(named, matches...)
	}
	var paths []string
	var seen []os.FileInfo
	for _, path := range append(named, more...) {
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return nil, fmt.Errorf("cannot read a log: %w", err)
		case info.IsDir():
			return nil, fmt.Errorf("%s: is a folder; name its logs, as in %s (a bag must be exported as CSV, or played to the learner node)", path, filepath.Join(path, "*.csv"))
		case info.Size() > maxFileBytes:
			return nil, fmt.Errorf("%s: is %.1f GB, and the limit is %d GB; export fewer columns or a shorter span", path, float64(info.Size())/(1<<30), maxFileBytes>>30)
		case !slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }):
			paths, seen = append(paths, path), append(seen, info)
		}
	}
	if len(paths) == 0 {
		return nil, spec.Errorf("system", "has no logs; list them, as in logs: [run1.csv]")
	}
	return paths, nil
}
