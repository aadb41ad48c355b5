//go:build !linux

package verilog

import (
	"context"
	"os/exec"
)

// limitedCommand sets no limits here.
func limitedCommand(ctx context.Context, _ Limits, program string, args []string) *exec.Cmd {
	return exec.CommandContext(ctx, program, args...)
}

// runContained leaves a command in this process group. Nothing else would end it
// here when the terminal interrupts a host that has no handler.
func runContained(cmd *exec.Cmd) error { return cmd.Run() }
