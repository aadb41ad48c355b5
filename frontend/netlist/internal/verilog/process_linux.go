package verilog

import (
	"context"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
)

// limitedCommand starts a program through the shell, which sets the limit on its data
// before it runs. A lower limit that is already in force stays.
func limitedCommand(ctx context.Context, memory int64, program string, args []string) *exec.Cmd {
	var current syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_DATA, &current) == nil && current.Cur < uint64(memory) {
		memory = int64(current.Cur)
	}
	script := []string{"-c", `ulimit -d "$0" && exec "$@"`, strconv.FormatInt(memory>>10, 10), program}
	return exec.CommandContext(ctx, "/bin/sh", append(script, args...)...)
}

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
