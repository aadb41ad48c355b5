package actors

import (
	"errors"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

// An arena holds a job's ciphertexts on one host.
type arena struct {
	*devices.Arena
	onHeap  bool
	release func()
}

// newArena asks each device that can allocate, since a GPU that has faulted never will
// again. If all fail, it uses Go's heap, provided that another device or a worker is left.
func (h *host) newArena(p gates.Params, slots, workers int) (*arena, error) {
	var failures error
	for _, allocator := range h.allocators {
		memory, free, err := allocator.Allocate(slots * p.Words())
		if err != nil {
			failures = errors.Join(failures, err)
			continue
		}
		return &arena{Arena: devices.NewArena(p, memory), release: func() {
			if err := free(); err != nil {
				h.log.Warn().Err(err).Msg("the arena was not freed")
			}
		}}, nil
	}
	if failures != nil {
		if len(h.devices)+workers == len(h.allocators) {
			return nil, failures
		}
		h.log.Warn().Err(failures).Msg("no GPU could allocate the arena")
	}
	return &arena{Arena: devices.NewArena(p, make([]uint32, slots*p.Words())), onHeap: true, release: func() {}}, nil
}
