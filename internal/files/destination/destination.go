// Package destination checks where results are to be written.
package destination

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/khjb/khjb/core"
	"github.com/khjb/khjb/internal/spec/problem"
)

// Check finds, before the work is done, an output that cannot be
// written or that would replace an input or another output. Empty paths are passed over.
func Check(inputs []string, outputs ...string) error {
	for i, path := range outputs {
		if path == "" {
			continue
		}
		same := func(other string) bool { return sameFile(path, other) }
		if slices.ContainsFunc(inputs, same) {
			return fmt.Errorf("cannot write %s: it is an input of this command; choose another name", path)
		} else if slices.ContainsFunc(outputs[:i], same) {
			return fmt.Errorf("cannot write %s: two outputs have this name; choose another for one", path)
		} else if err := writable(path); err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst == nil && errSecond == nil {
		return os.SameFile(first, second)
	}
	a, _ = filepath.Abs(a)
	b, _ = filepath.Abs(b)
	return a == b
}

func writable(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return errors.New("it is a folder; name a file in it")
	} else if err == nil && !info.Mode().IsRegular() {
		return nil // a device or a pipe
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	trial, err := os.CreateTemp(filepath.Dir(path), ".khjb-")
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s; make it first", filepath.Dir(path))
	} else if err != nil {
		return errors.Unwrap(err) // The trial's name means nothing to the user.
	}
	return errors.Join(trial.Close(), os.Remove(trial.Name()))
}

// FilesOf lists a problem file and whatever it mentions that may be a file.
func FilesOf(p *core.Problem) []string {
	spec := problem.Of(p)
	files := []string{spec.Path}
	for _, name := range slices.Concat([]string{spec.System.MuJoCo, spec.System.Gazebo}, spec.System.Command,
		spec.System.Logs) {
		if name == "" {
			continue
		}
		matches, _ := filepath.Glob(spec.Resolve(name))
		files = append(append(files, spec.Resolve(name)), matches...)
	}
	return files
}
