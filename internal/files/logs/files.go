package logs

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/khjb/khjb/internal/files/bag"
	"github.com/khjb/khjb/internal/spec/problem"
)

// listFiles expands patterns, and checks every file before any is read. A file
// that is named twice counts once, or held-out rows would not be held out.
func listFiles(spec *problem.Spec, more []string) ([]string, error) {
	named, err := expand(spec)
	if err != nil {
		return nil, err
	}
	var paths []string
	var seen []os.FileInfo
	isSeen := func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) })
	}
	for _, path := range append(named, more...) {
		if filepath.Base(path) == bag.Metadata && bag.Is(filepath.Dir(path)) {
			path = filepath.Dir(path)
		}
		info, err := os.Stat(path)
		switch {
		case err != nil:
			return nil, fmt.Errorf("cannot read a log: %w", err)
		case info.IsDir() && !bag.Is(path):
			return nil, fmt.Errorf("%s: is a folder with no .mcap or .db3 file, so it is not a bag; name the logs in it, as in %s", path, filepath.Join(path, "*.csv"))
		case info.Size() > maxFileBytes && !bag.Is(path):
			return nil, fmt.Errorf("%s: is %.1f GB, and the limit is %d GB; export fewer columns or a shorter span", path, float64(info.Size())/(1<<30), maxFileBytes>>30)
		case !isSeen(path):
			paths, seen = append(paths, path), append(seen, info)
		}
	}
	if len(paths) == 0 {
		return nil, spec.Errorf("system", "has no logs; list them, as in logs: [run1.csv]")
	}
	return slices.DeleteFunc(paths, func(path string) bool {
		info, err := os.Stat(path)
		return err == nil && !info.IsDir() && isSeen(filepath.Dir(path)) && bag.Is(path) // Its folder is named too.
	}), nil
}

func expand(spec *problem.Spec) (named []string, err error) {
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
	return named, nil
}
