package child

import (
	"os"
	"os/exec"
	"path/filepath"
)

// Companion finds a program beside the running one, or else on the PATH.
func Companion(name string) (path string, found bool) {
	if self, err := os.Executable(); err == nil {
		if path, err := exec.LookPath(filepath.Join(filepath.Dir(self), name)); err == nil {
			return path, true
		}
	}
	path, err := exec.LookPath(name)
	return path, err == nil
}
