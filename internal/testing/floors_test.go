// Package testing holds the helpers that tests share, and the test of the project's own structure.
package testing_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/khjb/khjb/internal/testing/testfiles"
)

// floors lists the folders from the lowest floor up.
var floors = [][]string{
	{"internal/base/"},
	{"internal/spec/"},
	{"core/"},
	{"internal/drive/"},
	{"internal/sim/", "internal/files/", "internal/ros/"},
	{"internal/testing/"},
	{"cmd/", "nodes/", "libkhjb/", "bench/", "scripts/"},
}

// placeOf returns the floor of a path, and the folder on that floor.
func placeOf(path string) (floor int, folder string) {
	for floor, folders := range floors {
		if k := slices.IndexFunc(folders, func(f string) bool { return strings.HasPrefix(path+"/", f) }); k >= 0 {
			return floor, folders[k]
		}
	}
	return -1, ""
}

// The files are parsed whatever their build tags, so the test covers the ROS and MuJoCo code too.
func TestImportsOnlyGoDown(t *testing.T) {
	repo, imports := os.DirFS(testfiles.Repo(".")), 0
	err := fs.WalkDir(repo, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".deps", ".git", "bin", "build", "dist"}, path):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		floor, folder := placeOf(path)
		if floor < 0 {
			t.Errorf("%s is on no floor", path)
		}
		file, err := parser.ParseFile(token.NewFileSet(), testfiles.Repo(path), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			name, _ := strconv.Unquote(spec.Path.Value)
			target, ours := strings.CutPrefix(name, "github.com/khjb/khjb/")
			if !ours {
				continue
			}
			imports++
			below, other := placeOf(target)
			if other != folder && below >= floor || other == "internal/testing/" && folder != other {
				t.Errorf("%s imports %s, which is not on a floor below its own", path, target)
			}
		}
		return nil
	})
	if err != nil || imports < 100 {
		t.Fatalf("found %d imports: %v", imports, err)
	}
}
