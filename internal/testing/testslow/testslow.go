// Package testslow keeps slow tests out of `go test -short`.
package testslow

import "testing"

// SkipIfShort is the first line of a test that takes over two seconds of CPU time.
func SkipIfShort(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("slow: run it without -short")
	}
}
