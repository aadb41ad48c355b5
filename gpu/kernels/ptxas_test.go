//go:build ptxas

package kernels_test

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/gpu/kernels"
	"github.com/arctyrex/arctyrex/internal/gpuplan"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

// An architecture has the most shared memory that a block may take, from the CUDA C++ Programming Guide.
type architecture struct {
	name        string
	sharedBytes int
}

var architectures = []architecture{{"sm_75", 64 << 10}, {"sm_80", 163 << 10}, {"sm_89", 99 << 10}, {"sm_90", 227 << 10}}

const registersOfABlock = 64 << 10

var usage = regexp.MustCompile(`Function properties for (\w+)\s+(.*)\n.*Used (\d+) registers`)

// assemble returns the registers of each kernel of a module.
func assemble(t *testing.T, module string, a architecture) map[string]int {
	cubin := filepath.Join(t.TempDir(), "out.cubin")
	log, err := exec.Command(testtool.Need(t, "ptxas"), "--verbose", "--warning-as-error", "-arch", a.name, "-o", cubin, module).CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", module, err, log)
	}
	registers := map[string]int{}
	for _, match := range usage.FindAllStringSubmatch(string(log), -1) {
		if match[2] != "0 bytes stack frame, 0 bytes spill stores, 0 bytes spill loads" {
			t.Errorf("%s for %s: %s", match[1], a.name, match[2])
		}
		registers[match[1]], _ = strconv.Atoi(match[3])
	}
	return registers
}

type launch struct {
	name                 string
	threads, sharedBytes int
	plan                 *kernels.Plan // of a kernel whose blocks take several gates
}

func launches() []launch {
	list := []launch{{kernels.Linear().Name, 512, 0, nil}}
	shaped := func(plan kernels.Plan) {
		list = append(list, launch{plan.Bootstrap().Name, plan.Threads(true), plan.SharedBytes(), &plan})
	}
	for _, transform := range []kernels.Transform{kernels.NTT, kernels.FFT} {
		card := gpuplan.Card{Transform: transform}
		plan := card.Plans(gates.Default())[0]
		for _, name := range []string{plan.LoadKey().Name, string(transform) + "_bootstrap"} {
			list = append(list, launch{name, plan.Threads(false), plan.SharedBytes(), nil})
		}
		shaped(plan)
		shaped(card.Plans(gates.Paper())[0])
	}
	plans := gpuplan.Card{}.Plans(gates.Precise())
	list = append(list, launch{plans[0].LoadKey().Name, plans[0].Threads(false), plans[0].SharedBytes(), nil})
	shaped(plans[0])
	shaped(plans[1])
	return append(list, launch{kernels.Selector().Name, gpuplan.SelectorThreads, gpuplan.SelectorSharedBytes, nil})
}

func TestAssemblesAsTheManualSays(t *testing.T) {
	list := launches()
	rows := make([]string, len(list))
	for i, l := range list {
		rows[i] = fmt.Sprintf("| `%s` | %d | %d |", l.name, l.threads, l.sharedBytes)
	}
	for _, a := range architectures {
		registers := map[string]int{}
		for _, module := range []string{"linear.ptx", "ntt.ptx", "fft.ptx", "scaled.ptx"} {
			maps.Copy(registers, assemble(t, module, a))
		}
		if len(registers) != len(list) {
			t.Fatalf("ptxas reported on %v; want %d kernels", registers, len(list))
		}
		for i, l := range list {
			if count := registers[l.name]; count == 0 || count*l.threads > registersOfABlock || l.sharedBytes > a.sharedBytes {
				t.Errorf("%s does not fit %s", l.name, a.name)
			}
			if rows[i] += fmt.Sprint(" ", registers[l.name]); l.plan != nil {
				rows[i] += fmt.Sprintf(" (%d)", gpuplan.Card{SharedBytes: a.sharedBytes}.MostGates(*l.plan))
			}
			rows[i] += " |"
		}
	}
	manual, err := os.ReadFile("../../docs/gpu.md")
	if table := strings.Join(rows, "\n"); err != nil || !strings.Contains(string(manual), table) {
		t.Errorf("docs/gpu.md (read: %v) should hold these rows:\n%s", err, table)
	}
}
