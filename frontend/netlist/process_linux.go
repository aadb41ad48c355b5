package netlist

import (
	"os/exec"
	"runtime"
	"syscall"
)

// runContained runs a command so that cancelling kills its children too, as those
// of a wrapper script. The terminal's signals do not reach its own process group,
// so it is also killed if this process dies.
func runContained(cmd *exec.Cmd) error {
	runtime.LockOSThread() // the parent whose death counts is the thread
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd.Run()
}
