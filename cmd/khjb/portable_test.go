package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/khjb/khjb/internal/testing/testslow"
)

// This checks the types, in a tenth of the time that `make portable` takes to compile.
func TestBuildsWithoutCgoElsewhere(t *testing.T) {
	testslow.SkipIfShort(t)
	for system, processor := range map[string]string{"linux": "arm64", "darwin": "arm64", "windows": "amd64"} {
		env := append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
		config := &packages.Config{Mode: packages.LoadAllSyntax, Env: env, ParseFile: parseWithoutSQLiteBodies}
		loaded, err := packages.Load(config, ".")
		if err != nil || len(loaded) != 1 {
			t.Fatalf("it does not load for %s/%s: %v", system, processor, err)
		}
		for p := range packages.Postorder(loaded) {
			for _, fault := range p.Errors {
				if fault.Kind != packages.TypeError || !strings.HasPrefix(p.PkgPath, sqliteHome) {
					t.Errorf("it does not build for %s/%s: %v", system, processor, fault)
				}
			}
		}
	}
}

const sqliteHome = "modernc.org/"

// parseWithoutSQLiteBodies spares the check megabytes of generated code. Their imports then seem unused.
func parseWithoutSQLiteBodies(files *token.FileSet, name string, text []byte) (*ast.File, error) {
	file, err := parser.ParseFile(files, name, text, parser.SkipObjectResolution)
	if err == nil && strings.Contains(name, sqliteHome) {
		for _, declaration := range file.Decls {
			if function, ok := declaration.(*ast.FuncDecl); ok && function.Body != nil {
				function.Body.List = nil
			}
		}
	}
	return file, err
}
