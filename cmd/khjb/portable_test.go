package main

import (
	"os"
	"testing"

	"golang.org/x/tools/go/packages"
)

// This checks the types, in a tenth of the time that `make portable` takes to compile.
func TestBuildsWithoutCgoElsewhere(t *testing.T) {
	for system, processor := range map[string]string{"linux": "arm64", "darwin": "arm64", "windows": "amd64"} {
		env := append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+processor)
		loaded, err := packages.Load(&packages.Config{Mode: packages.LoadAllSyntax, Env: env}, ".")
		if err != nil || len(loaded) != 1 || packages.PrintErrors(loaded) > 0 {
			t.Errorf("it does not build for %s/%s: %v", system, processor, err)
		}
	}
}
