package arctyrex

import (
	"context"
	"crypto/tls"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/internal/certs"
)

// WorkerConfig sets up a worker.
type WorkerConfig struct {
	Hardware
	// Listen is the address to offer the devices at, as host:port.
	Listen string
	// TLS holds the worker's certificate, and the authority that must have signed
	// each client's. Without it, Listen must be a loopback address.
	TLS    *tls.Config
	Logger zerolog.Logger
	// Ready is told the address once the worker listens.
	Ready func(address string)
	// MaxMemory caps the memory of the process, in bytes: a job that would exceed
	// it is refused. Zero picks a share of the machine's.
	MaxMemory int64
	// Metrics is an address at which to serve /metrics, for Prometheus, and /healthz.
	Metrics string
}

// ServeWorker offers this host's devices to engines elsewhere, until ctx ends. It
// then answers the batches that it has been sent, and returns.
// A worker sees evaluation keys and ciphertexts, never a secret key.
func ServeWorker(ctx context.Context, c WorkerConfig) error {
	local, err := c.open()
	if err != nil {
		return err
	}
	return actors.Serve(ctx, actors.WorkerConfig{
		Listen: c.Listen, Devices: local, TLS: c.TLS, Logger: c.Logger, Ready: c.Ready, MaxMemory: c.MaxMemory, Metrics: c.Metrics,
	})
}

// LoadWorkerTLS reads a folder that "arctyrex certs" made, for [WorkerConfig.TLS].
// The worker then serves only the engines that have that folder's certificate.
func LoadWorkerTLS(dir string) (*tls.Config, error) { return certs.Worker(dir) }

// LoadEngineTLS reads a folder that "arctyrex certs" made, for [Config.TLS]. The
// engine then trusts only the workers that have that folder's certificate.
func LoadEngineTLS(dir string) (*tls.Config, error) { return certs.Coordinator(dir) }
