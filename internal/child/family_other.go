//go:build !linux

package child

import (
	"os"
	"os/exec"
)

func isolate(*exec.Cmd) {}

func killFamily(leader *os.Process) { _ = leader.Kill() }
