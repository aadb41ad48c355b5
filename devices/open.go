package devices

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/text"
)

// maxThreads is the most that cpu:N accepts.
const maxThreads = 4096

// ErrSpec is matched by the error for a list of devices that no host would accept.
var ErrSpec = errors.New("bad list of devices")

// Options tunes the devices that Open returns.
type Options struct {
	// ManagedMemory keeps a GPU job's ciphertexts in managed memory, not pinned memory.
	ManagedMemory bool
}

// Open returns the devices of a comma-separated list: "cpu" for all cores,
// "cpu:N" for N threads, "cuda" for all GPUs and "cuda:N" for one of them.
// "auto", or an empty list, is all that the host has; "none" is no device.
// The CPU uses its best instruction set, or the one that ARCTYREX_ISA names.
func Open(spec string, o Options) ([]Device, error) {
	var all []Device
	named := map[string]bool{}
	for item := range strings.SplitSeq(spec, ",") {
		item = strings.ToLower(strings.TrimSpace(item))
		if item == "" && strings.TrimSpace(spec) == "" {
			item = "auto"
		}
		found, err := openItem(item, o)
		for _, d := range found {
			name := d.Info().Name
			if named[name] {
				err = fmt.Errorf("%w: %s is in %s twice", ErrSpec, name, text.Quote(spec))
			}
			named[name] = true
		}
		if all = append(all, found...); err != nil {
			for _, d := range all {
				err = errors.Join(err, d.Close())
			}
			return nil, err
		}
	}
	return all, nil
}

func openItem(item string, o Options) ([]Device, error) {
	kind, suffix, numbered := strings.Cut(item, ":")
	n, err := strconv.Atoi(suffix)
	switch {
	case item == "none":
		return nil, nil
	case item == "auto":
		gpus, err := openCUDA(-1, o)
		if err != nil && !errors.Is(err, errNoCUDA) {
			return nil, err
		}
		cpu, err := openItem("cpu", o)
		return append(cpu, gpus...), err
	case item == "cpu":
		return openCPU(runtime.GOMAXPROCS(0))
	case item == "cuda":
		return openCUDA(-1, o)
	case kind == "cpu" && numbered:
		if err != nil || n < 1 || n > maxThreads {
			return nil, fmt.Errorf("%w: the number of threads in %s must be from 1 to %d", ErrSpec, text.Quote(item), maxThreads)
		}
		return openCPU(n)
	case kind == "cuda" && err == nil && n >= 0:
		return openCUDA(n, o)
	}
	return nil, fmt.Errorf("%w: unknown device %s; use auto, cpu, cpu:THREADS, cuda, cuda:INDEX or none", ErrSpec, text.Quote(item))
}
