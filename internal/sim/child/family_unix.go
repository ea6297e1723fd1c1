//go:build unix

package child

import (
	"fmt"
	"os/exec"
	"sync"
	"syscall"
)

// isolate gives the program a process group, which its own children join, and returns what kills that group.
// The group is led by a shell that kills it when our end of a pipe closes, which covers our own sudden death.
func isolate(command *exec.Cmd) (killFamily func(), err error) {
	guard := exec.Command("/bin/sh", "-c", "trap '' HUP INT TERM; read line; kill -s KILL 0")
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err = guard.StdinPipe(); err == nil { // guard holds our end until Wait
		err = guard.Start()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start a shell to watch over it: %w", err)
	}
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: guard.Process.Pid}
	return sync.OnceFunc(func() {
		_ = syscall.Kill(-guard.Process.Pid, syscall.SIGKILL)
		_ = guard.Wait()
	}), nil
}
