// Package testfiles finds the files that tests read.
package testfiles

import (
	"os"
	"path/filepath"
	"testing"
)

// Repo returns the absolute path of a file of the checkout.
func Repo(name string) string {
	dir, _ := os.Getwd()
	for dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
		dir = filepath.Dir(dir)
	}
	return filepath.Join(dir, name)
}

// Shared returns the path of a file in the folder "shared" beside the
// checkout, which holds other people's data. Without it the test is skipped.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Repo(".."), "shared", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("%s is not here: it is outside data, kept beside the checkout", path)
	}
	return path
}
