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

// placeOf returns the level of a path, and the folder on that level.
func placeOf(levels [][]string, path string) (level int, folder string) {
	for level, folders := range levels {
		if k := slices.IndexFunc(folders, func(f string) bool { return strings.HasPrefix(path+"/", f) }); k >= 0 {
			return level, folders[k]
		}
	}
	return -1, ""
}

// wings lists the folders of core/internal in the same way.
var wings = [][]string{
	{"core/internal/numeric/"},
	{"core/internal/model/"},
	{"core/internal/task/"},
	{"core/internal/act/"},
	{"core/internal/solve/"},
	{"core/internal/check/"},
	{"core/internal/store/"},
	{"core/internal/testing/"},
}

// importsOf returns our own packages that each file imports, tests apart. The files are parsed whatever their build
// tags, so the ROS and MuJoCo code is covered too.
func importsOf(t *testing.T) map[string][]string {
	imports := map[string][]string{}
	err := fs.WalkDir(os.DirFS(testfiles.Repo(".")), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".deps", ".git", "bin", "build", "dist"}, path):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), testfiles.Repo(path), nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		imports[path] = nil
		for _, spec := range file.Imports {
			name, _ := strconv.Unquote(spec.Path.Value)
			if target, ours := strings.CutPrefix(name, "github.com/khjb/khjb/"); ours {
				imports[path] = append(imports[path], target)
			}
		}
		return nil
	})
	if err != nil || len(imports["core/learn.go"]) == 0 {
		t.Fatalf("found %d files: %v", len(imports), err)
	}
	return imports
}

// checkOrder holds the files under a root to some levels. Only tests may import a folder named testing.
func checkOrder(t *testing.T, root string, levels [][]string, noun string) {
	for path, targets := range importsOf(t) {
		level, folder := placeOf(levels, path)
		inside := strings.HasPrefix(path, root)
		if inside && level < 0 {
			t.Errorf("%s is in no %s", path, noun)
		}
		for _, target := range targets {
			below, other := placeOf(levels, target)
			if other != folder && (inside && below >= level || strings.HasSuffix(other, "/testing/")) {
				t.Errorf("%s imports %s, which is not in a %s before its own", path, target, noun)
			}
		}
	}
}

func TestImportsOnlyGoDown(t *testing.T) { checkOrder(t, "", floors, "floor") }

func TestTheCoresImportsKeepToItsWings(t *testing.T) { checkOrder(t, "core/internal/", wings, "wing") }
