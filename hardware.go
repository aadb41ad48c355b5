package arctyrex

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/arctyrex/arctyrex/devices"
)

// Hardware chooses among the devices of this host.
type Hardware struct {
	// Devices is a comma-separated list of "auto" (the default), "cpu", "cpu:THREADS",
	// "cuda" and "cuda:INDEX", or "none" to use only workers.
	Devices string
	// GPUMemory is the kind of memory that GPUs share ciphertexts in: "pinned" (the default) or "managed".
	GPUMemory string
}

func (h Hardware) open() ([]devices.Device, error) {
	if !slices.Contains([]string{"", "pinned", "managed"}, h.GPUMemory) {
		return nil, fmt.Errorf("unknown GPU memory %q; use pinned or managed", h.GPUMemory)
	}
	return devices.Open(cmp.Or(h.Devices, "auto"), devices.Options{ManagedMemory: h.GPUMemory == "managed"})
}

// DeviceInfo describes a processor.
type DeviceInfo struct {
	Name  string `json:"name"`
	Model string `json:"model"`
	Lanes int    `json:"lanes"` // bootstraps that run side by side
}

// List describes the chosen devices.
func (h Hardware) List() ([]DeviceInfo, error) {
	opened, err := h.open()
	if err != nil {
		return nil, err
	}
	list := make([]DeviceInfo, len(opened))
	for i, device := range opened {
		info := device.Info()
		list[i] = DeviceInfo{Name: info.Name, Model: info.Model, Lanes: info.Lanes}
		err = errors.Join(err, device.Close())
	}
	return list, err
}
