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

	timeouts host.Timeouts
}

// Serve offers the devices to coordinators until ctx ends, and then returns nil.
func Serve(ctx context.Context, c WorkerConfig) error {
	return transport.Serve(ctx, transport.Config{
		Listen: c.Listen, Devices: c.Devices, TLS: c.TLS, Logger: c.Logger, Ready: c.Ready, Timeouts: c.timeouts,
	})
}
