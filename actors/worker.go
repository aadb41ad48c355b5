package actors

import (
	"context"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/transport"
)

// WorkerConfig says what a worker offers, and where. It needs an address to Listen on and
// Devices; [transport.Config] describes these and the optional fields.
type WorkerConfig = transport.Config

// Serve offers the devices to coordinators until ctx ends. It then answers the batches
// that it has been sent, and returns nil. It also stops, with the error, when a device
// needs the process restarted.
func Serve(ctx context.Context, c WorkerConfig) error {
	return transport.Serve(ctx, c, host.Timeouts{})
}
