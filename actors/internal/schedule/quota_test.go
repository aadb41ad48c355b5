package schedule

import (
	"testing"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/devices"
)

func TestTheWorkedExampleOfQuotas(t *testing.T) {
	measured := func(lanes int, delay float64) *executor {
		shape := host.Shape{Info: devices.Info{Lanes: lanes}, Parallel: lanes}
		return &executor{Session: host.Session{Shape: shape}, speeds: &speeds{of: [classes]speed{bootstraps: {4e-3, unitCost}}, delay: delay}}
	}
	for total, want := range map[int][2]int{4: {4, 0}, 40: {10, 30}} {
		cpu, worker := measured(2, 0), measured(8, 5e-3)
		if setQuotas([]*executor{cpu, worker}, bootstraps, &queue{size: total, cost: total * unitCost}); [2]int{cpu.quota, worker.quota} != want {
			t.Errorf("%d bootstraps were split into %d and %d, want %v", total, cpu.quota, worker.quota, want)
		}
	}
}
