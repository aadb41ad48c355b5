// Package cli holds what the arctyrex command and the benchmarks share, such as
// the flags that choose devices and what they show on standard error.
package cli

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/arctyrex/arctyrex"
)

// AddHardwareFlags adds the flags that choose among this host's devices.
func AddHardwareFlags(flags *pflag.FlagSet, h *arctyrex.Hardware) {
	flags.StringVar(&h.Devices, "devices", "auto", "a `LIST` of auto, cpu, cpu:THREADS, cuda and cuda:INDEX, or none")
	flags.Func("gpu-memory", "the `KIND` of memory that GPUs share ciphertexts in: pinned (default) or managed", func(kind string) error {
		if h.GPUMemory = kind; kind != "pinned" && kind != "managed" {
			return errors.New("use pinned or managed")
		}
		return nil
	})
}

// EngineFlags choose where jobs run.
type EngineFlags struct {
	arctyrex.Hardware
	Workers   []string
	MaxMemory int64
	certs     string
}

// Add adds the flags to a set.
func (f *EngineFlags) Add(flags *pflag.FlagSet) {
	AddHardwareFlags(flags, &f.Hardware)
	flags.StringSliceVar(&f.Workers, "workers", nil, "also use the workers at these `ADDRESSES`, comma-separated")
	flags.StringVar(&f.certs, "certs", "", "reach workers or a pool by mutual TLS, with the certificates in `DIR`")
	AddMaxMemoryFlag(flags, &f.MaxMemory)
}

// AddMaxMemoryFlag adds the flag that caps a process's memory.
func AddMaxMemoryFlag(flags *pflag.FlagSet, bytes *int64) {
	AddSizeFlag(flags, bytes, "max-memory", "keep the process under `SIZE`, such as 512MB or 2GiB (default: a share of the machine's)")
}

// AddSizeFlag adds a flag that takes a number of bytes.
func AddSizeFlag(flags *pflag.FlagSet, bytes *int64, name, usage string) {
	flags.Func(name, usage, func(size string) (err error) {
		*bytes, err = parseSize(size)
		return err
	})
}

// Config returns the engine that the flags describe.
func (f *EngineFlags) Config() (config arctyrex.Config, err error) {
	config = arctyrex.Config{Hardware: f.Hardware, Workers: f.Workers, Logger: Logger()}
	if f.certs != "" {
		config.TLS, err = arctyrex.LoadEngineTLS(f.certs)
	}
	return config, err
}

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?))?b?$`)

// parseSize reads a number of bytes. MB is 10^6, and MiB is 2^20.
func parseSize(size string) (int64, error) {
	parts := sizePattern.FindStringSubmatch(strings.ToLower(size))
	if parts != nil {
		number, _ := strconv.ParseFloat(parts[1], 64) // the pattern admits only numbers
		base := 1000.0
		if parts[3] != "" {
			base = 1024
		}
		if bytes := number * math.Pow(base, float64(strings.Index(" kmgt", parts[2]))); bytes >= 1 && bytes < 1<<62 {
			return int64(bytes), nil
		}
	}
	return 0, errors.New("use a size such as 512MB or 2GiB")
}
