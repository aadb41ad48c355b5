//go:build cuda

package devices

import (
	"cmp"
	"fmt"
	"sync"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
)

// arenas maps the address of each block from Allocate to its length in bytes.
var arenas sync.Map

// Allocate makes one block for all of a job's ciphertexts, since pinned and
// managed memory are slow to allocate. It may outlive the device.
func (d *cudaDevice) Allocate(words int) (memory []uint32, free func() error, err error) {
	kind, allocate, release := "pinned", driver.AllocatePinned, driver.FreePinned
	if d.managed {
		kind, allocate = "managed", driver.AllocateManaged
		release = func(memory []uint32) error { return cu.MemFree(driver.Address(memory)) }
	}
	held, err := d.retain()
	if err != nil {
		return nil, nil, err
	}
	var block []uint32
	err = held.do(fmt.Sprintf("allocate %d MiB of %s memory for ciphertexts", mebibytes(4*words), kind), func() (err error) {
		block, err = allocate(max(words, 1))
		return err
	})
	free = sync.OnceValue(func() error {
		arenas.Delete(driver.Address(block))
		return held.release(func() error {
			if block == nil {
				return nil
			}
			return release(block)
		})
	})
	if err != nil {
		return nil, nil, cmp.Or(err, free())
	}
	arenas.Store(driver.Address(block), 4*len(block))
	return block[:words], free, nil
}

// reachable reports whether memory lies in a block from Allocate. A kernel that
// touched any other would fault, and take the context with it.
func reachable(memory []uint32) (inside bool) {
	start := driver.Address(memory)
	arenas.Range(func(address, bytes any) bool {
		base := address.(cu.DevicePtr)
		inside = start >= base && int(start-base)+4*len(memory) <= bytes.(int)
		return !inside
	})
	return inside
}

func mebibytes(bytes int) int { return (bytes + 1<<20 - 1) >> 20 }
