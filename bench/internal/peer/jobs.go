package peer

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/arctyrex/arctyrex/gates"
)

// Options say how a job is timed.
type Options struct {
	Threads int // 0 is all cores
	Runs    int // the fastest counts; 0 is one run
}

// An Operation is one of the integer API, at its default parameters.
type Operation string

// Operands are encrypted and unsigned, and results wrap.
const (
	Add32      Operation = "add"
	Multiply32 Operation = "multiply"
	Less32     Operation = "compare"
	Dot16      Operation = "dot"

	// A chain's step takes the 32-bit results of the two steps before it, and rotates its own left by two bits.
	AddChain      Operation = "add_chain"
	MultiplyChain Operation = "multiply_chain"
	MinimumChain  Operation = "minimum_chain"
)

// A Job is an operation with its operands.
type Job struct {
	Operation Operation
	Computed  bool // the operands are sums and differences, made before the clock starts
	Length    int  // of a dot product or a chain
}

// Gates returns how long the Boolean API takes for count independent NAND gates.
func (h *Harness) Gates(ctx context.Context, p gates.Params, count int, o Options) (time.Duration, error) {
	return h.time(ctx, "gates", fmt.Sprintln(describe(p), count), o)
}

// Integer returns how long a job takes.
func (h *Harness) Integer(ctx context.Context, job Job, o Options) (time.Duration, error) {
	return h.time(ctx, string(job.Operation), fmt.Sprintln(job.Computed, job.Length), o)
}

func describe(p gates.Params) string {
	l := p.Literal()
	return fmt.Sprint(l.LWEDimension, l.GLWEDimension, l.PolynomialSize, l.LWEStdDev, l.GLWEStdDev,
		l.BootstrapBaseLog, l.BootstrapLevels, l.KeySwitchBaseLog, l.KeySwitchLevels)
}

func (h *Harness) time(ctx context.Context, job, request string, o Options) (time.Duration, error) {
	var answer struct{ Seconds []float64 }
	if err := h.ask(ctx, job, request+strconv.Itoa(max(1, o.Runs)), o.Threads, &answer); err != nil {
		return 0, err
	}
	if len(answer.Seconds) == 0 {
		return 0, errors.New("the TFHE-rs harness reported no time")
	}
	return time.Duration(slices.Min(answer.Seconds) * float64(time.Second)), nil
}

func (h *Harness) ask(ctx context.Context, job, request string, threads int, answer any) error {
	var complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, h.path, job)
	// Our keys lie in huge pages; this has glibc's allocator do the same for theirs.
	cmd.Env = append(os.Environ(), "GLIBC_TUNABLES=glibc.malloc.hugetlb=1", "RAYON_NUM_THREADS="+strconv.Itoa(threads))
	cmd.Stdin, cmd.Stderr = strings.NewReader(request), &complaints
	output, err := cmd.Output()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err == nil {
		err = json.Unmarshal(output, answer)
	}
	if err != nil {
		return fmt.Errorf("the TFHE-rs harness, job %s: %w: %s", job, err, bytes.TrimSpace(complaints.Bytes()))
	}
	return nil
}
