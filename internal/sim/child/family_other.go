//go:build !unix

package child

import "os/exec"

func isolate(*exec.Cmd) (killFamily func(), err error) { return func() {}, nil }
