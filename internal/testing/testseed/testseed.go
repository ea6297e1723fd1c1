// Package testseed, imported by a test, makes its property tests draw the
// same cases every time, unless -rapid.seed says otherwise.
package testseed

import (
	"flag"

	_ "pgregory.net/rapid" // for its flags
)

func init() { _, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true") }
