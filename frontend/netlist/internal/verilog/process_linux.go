package verilog

import (
	"context"
	"fmt"
	"os/exec"
	"runtime"
	"syscall"
)

// limitedCommand starts a program through the shell, which sets the limits before it
// runs. A lower limit that is already in force stays.
func limitedCommand(ctx context.Context, limits Limits, program string, args []string) *exec.Cmd {
	least := func(resource int, limit uint64) uint64 {
		var current syscall.Rlimit
		if syscall.Getrlimit(resource, &current) != nil {
			return limit
		}
		return min(limit, current.Cur)
	}
	script := fmt.Sprintf(`ulimit -d %d && ulimit -t %d && exec "$0" "$@"`,
		least(syscall.RLIMIT_DATA, uint64(limits.Memory))>>10, least(syscall.RLIMIT_CPU, uint64(limits.ProcessorTime.Seconds())))
	return exec.CommandContext(ctx, "/bin/sh", append([]string{"-c", script, program}, args...)...)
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
