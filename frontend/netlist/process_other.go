//go:build !linux

package netlist

import "os/exec"

// runContained leaves a command in this process group. Nothing else would end it
// here when the terminal interrupts a host that has no handler.
func runContained(cmd *exec.Cmd) error { return cmd.Run() }
