package actors

import (
	"context"
	"crypto/tls"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/transport"
	"github.com/arctyrex/arctyrex/devices"
)

// WorkerConfig says what a worker offers, and where.
type WorkerConfig struct {
	// Listen is HOST:PORT. Port 0 picks a free one.
	Listen string
	// Devices are closed when Serve returns.
	Devices []devices.Device
	// TLS must require and verify clients' certificates. Without it, Listen must be on loopback.
	TLS    *tls.Config
	Logger zerolog.Logger
	// Ready is told the address once the worker listens.
	Ready func(address string)
	// MaxMemory bounds the resident memory of the process, in bytes: a job that would
	// exceed it is refused. Zero is three quarters of what the machine or the cgroup has.
	MaxMemory int64
	// Metrics is an address at which to serve /metrics, for Prometheus, and /healthz.
	Metrics string

	timeouts host.Timeouts
}

// Serve offers the devices to coordinators until ctx ends. It then answers the batches
// that it has been sent, and returns nil. It also stops, with the error, when a device
// needs the process restarted.
func Serve(ctx context.Context, c WorkerConfig) error {
	return transport.Serve(ctx, transport.Config{
		Listen: c.Listen, Devices: c.Devices, TLS: c.TLS, Logger: c.Logger, Ready: c.Ready,
		MaxMemory: c.MaxMemory, Metrics: c.Metrics, Timeouts: c.timeouts,
	})
}
