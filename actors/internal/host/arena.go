package host

import (
	"errors"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

// An Arena holds a job's ciphertexts on one host.
type Arena struct {
	*devices.Arena
	OnHeap  bool
	Release func()
}

// NewArena asks each device that can allocate, since a GPU that has faulted never will
// again. If all fail, it uses Go's heap, provided that another device or a worker is left.
func (h *Host) NewArena(p gates.Params, slots, workers int) (*Arena, error) {
	var failures error
	for _, allocator := range h.allocators {
		memory, free, err := allocator.Allocate(slots * p.Words())
		if err != nil {
			failures = errors.Join(failures, err)
			continue
		}
		return &Arena{Arena: devices.NewArena(p, memory), Release: func() {
			if err := free(); err != nil {
				h.Log.Warn().Err(err).Msg("the arena was not freed")
			}
		}}, nil
	}
	if failures != nil {
		if len(h.Devices)+workers == len(h.allocators) {
			return nil, failures
		}
		h.Log.Warn().Err(failures).Msg("no GPU could allocate the arena")
	}
	return &Arena{Arena: devices.NewArena(p, make([]uint32, slots*p.Words())), OnHeap: true, Release: func() {}}, nil
}
