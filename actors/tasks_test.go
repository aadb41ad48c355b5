package actors

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/testkeys"
	"github.com/arctyrex/arctyrex/internal/trace"
)

// These tests are of circuits of a scaled set, whose lifts and selectors are tasks of several gates.

func (s gateWriter) write(op gates.Opcode, wires ...uint32) uint32 {
	g := gates.Gate{Op: op}
	for i, wire := range wires {
		if g.Terms = append(g.Terms, gates.Term{Wire: wire, Weight: 1}); op != gates.Selector {
			g.Terms[i].Weight, g.Bias = int32(s.wires()+i)%7-3, uint32(s.wires())
		}
	}
	if op == gates.Quick || op == gates.Fine {
		g.Scale = uint8(1 + s.wires()%18)
	}
	s.Gates = append(s.Gates, g)
	return uint32(s.wires() - 1)
}

func (s gateWriter) lift(wires ...uint32) uint32 {
	first := s.write(gates.Lift, wires...)
	s.Gates[len(s.Gates)-1].Scale = gates.LiftScales()[0]
	for range 3 {
		s.write(gates.Tap)
	}
	return first
}

// selects writes a selector's task, with a select for each pair of sides.
func (s gateWriter) selects(bit uint32, sides ...uint32) (made []uint32) {
	s.write(gates.Selector, bit, bit+1, bit+2, bit+3)
	for pair := range slices.Chunk(sides, 2) {
		made = append(made, s.write(gates.Select, pair...))
	}
	return made
}

// randomTasks is like randomCircuit. A few of its tasks are too long for one message to a worker.
func randomTasks(random *rand.Rand, size int) *dag.Circuit {
	s, reach := newGateWriter(testkeys.SmallPrecise(), 1+random.IntN(20)), 1+random.IntN(200)
	var wires, bits []uint32 // that have a value, and that may be selectors
	for wire := range uint32(s.wires()) {
		if wires = append(wires, wire); wire%4 == 0 {
			bits = append(bits, wire)
		}
	}
	pick := func(count int) (picked []uint32) {
		for range count {
			if random.IntN(8) == 0 {
				picked = append(picked, wires[random.IntN(len(wires))])
			} else {
				picked = append(picked, wires[len(wires)-1-random.IntN(min(reach, len(wires)))])
			}
		}
		return picked
	}
	for range size {
		switch kind := random.IntN(8); kind {
		case 0, 1, 2, 3:
			wires = append(wires, s.write([]gates.Opcode{gates.Linear, gates.Linear, gates.Quick, gates.Fine}[kind], pick(1+random.IntN(9))...))
		case 4:
			bit := s.lift(pick(2)...)
			wires, bits = append(wires, bit, bit+1, bit+2, bit+3), append(bits, bit)
		default:
			count := 1 + random.IntN(12)
			if random.IntN(40) == 0 {
				count = 300
			}
			wires = append(wires, s.selects(bits[random.IntN(len(bits))], pick(2*count)...)...)
		}
	}
	s.Results = append(pick(size/2), wires[len(wires)-1])
	return s.Circuit
}

// dotProduct has the shape of a compiled one: each row selects windows of an input, the
// columns are added up a few rows at a time, and then bootstrapped one after another.
func dotProduct(rows, columns int) *dag.Circuit {
	s := newGateWriter(testkeys.SmallPrecise(), rows)
	heap := make([][]uint32, columns)
	for row := range uint32(rows) {
		var sides []uint32
		for column := range uint32(columns) {
			sides = append(sides, s.write(gates.Linear, (row+column)%uint32(rows)*4+2, row*4+3), 4*row)
		}
		for column, wire := range s.selects(4*row, sides...) {
			if heap[column] = append(heap[column], wire); len(heap[column]) == 16 {
				heap[column] = []uint32{s.write(gates.Linear, heap[column]...)}
			}
		}
	}
	for _, column := range heap {
		s.Results = append(s.Results, s.write(gates.Quick, append(column, s.Results...)...))
	}
	return s.Circuit
}

func TestABatchHoldsOneClassAndIsFull(t *testing.T) {
	s := newGateWriter(testkeys.SmallPrecise(), 64)
	for bit := uint32(0); bit < 4*64; bit += 4 {
		chosen := s.selects(bit, bit, bit+1, bit+2, bit+3)
		s.Results = append(s.Results, s.write(gates.Quick, chosen[0]), s.write(gates.Fine, chosen[1]), s.lift(chosen...)+3)
	}
	d, sizes := threads("cpu", 1), map[string][]int{}
	d.log = func(b devices.Batch) {
		name, size := "", 0
		for _, group := range b.Groups {
			name += group.Op.String()
			size += len(slices.DeleteFunc(slices.Clone(group.Gates), func(g gates.Gate) bool { return g.Op.Follows() }))
		}
		sizes[name] = append(sizes[name], size)
	}
	elapsed(t, Config{}, clearJob(s.Circuit), d)
	if len(sizes) != 3 || !slices.Equal(sizes["quick"], []int{32, 32}) || !slices.Equal(sizes["finelift"], []int{32, 32, 32, 32}) || len(sizes["selector"]) > 4 {
		t.Errorf("the batches have sizes %v", sizes)
	}
}

func TestSelectsAreSpreadOverThreadsInFewSlotsAndShowProgress(t *testing.T) {
	c := dotProduct(1500, 16)
	cost, took := c.Stats().Cost, map[int]time.Duration{}
	for _, lanes := range []int{1, 4} {
		job, log, d := clearJob(c), &eventLog{}, threads("cpu", lanes)
		var reports [][2]int
		loads, load := 0, job.Input
		job.Trace, job.Progress = log, func(done, total int) { reports = append(reports, [2]int{done, total}) }
		job.Input = func(wire int, dst gates.Ciphertext) { loads++; load(wire, dst) }
		took[lanes] = elapsed(t, Config{}, job, d)

		if last := reports[len(reports)-1]; len(reports) < 20 || reports[0][0] != 0 || last != [2]int{int(cost) + 1, int(cost) + 1} {
			t.Errorf("the progress of a job of cost %.1f was %v", cost, reports)
		}
		if slots := log.events(trace.KindEnd)[0].Slots; slots > 6000 || d.batches > 200 || loads > c.InputWires()*11/10 {
			t.Errorf("24,000 selects on %d lanes took %d slots, %d batches and %d loads", lanes, slots, d.batches, loads)
		}
		counted := map[string]int{}
		for _, e := range log.events(trace.KindBatch) {
			counted[e.Opcode] += int(e.Count)
		}
		for op, count := range c.Stats().Opcodes {
			if counted[op] != count {
				t.Errorf("the trace has %d %s gates, want %d", counted[op], op, count)
			}
		}
	}
	if 3*took[4] > took[1] {
		t.Errorf("one lane takes %v, and four take %v", took[1], took[4])
	}
}

func TestAFencedDeviceGetsSelectsInLargeBatchesAndABoundedArena(t *testing.T) {
	job, log, d := clearJob(dotProduct(6000, 16)), &eventLog{}, card("gpu")
	batches := 0
	job.Trace, d.log = log, func(b devices.Batch) {
		if b.Groups[0].Op == gates.Selector {
			batches++
		}
	}
	if elapsed(t, Config{}, job, d); batches > 20 || log.events(trace.KindJob)[0].Slots > 48_000 {
		t.Errorf("96,000 selects took %d batches, in an arena of %d slots", batches, log.events(trace.KindJob)[0].Slots)
	}
}

func TestACheckpointWithHalfATaskIsRefused(t *testing.T) {
	s := newGateWriter(testkeys.SmallPrecise(), 1)
	s.Results = s.selects(0, 0, 1, 2, 3)
	r, job := start(t, Config{}, threads("cpu", 1)), clearJob(s.Circuit)
	job.Checkpoint, job.KeepCheckpoint = filepath.Join(t.TempDir(), "job"), true
	checkClear(t, r, job)

	data, _ := os.ReadFile(job.Checkpoint)
	stored, err := codec.ReadCheckpoint(bytes.NewReader(data), nil)
	if err != nil {
		t.Fatal(err)
	}
	var changed bytes.Buffer
	stored.Done, stored.Count = []byte{0b011}, 0
	if err := errors.Join(codec.WriteCheckpoint(&changed, stored, nil), os.WriteFile(job.Checkpoint, changed.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	wantError(t, runClear(r, job), "partly done")
}

func TestWorkersRunEveryKindOfTask(t *testing.T) {
	small := threads("small", 1)
	small.info.Batch = 1
	address, _ := serveHere(t, WorkerConfig{Devices: []devices.Device{threads("cpu", 2), card("gpu"), small}})
	r := start(t, Config{Workers: []string{address}, timeouts: longTimeouts})
	for seed := range uint64(3) {
		checkClear(t, r, clearJob(randomTasks(rand.New(rand.NewPCG(seed, 2)), 200)))
	}
}

func TestWorkersGetSelectorsOnlyWithoutALocalDevice(t *testing.T) {
	remote := threads("cpu", 8)
	address, _ := serveHere(t, WorkerConfig{Devices: []devices.Device{remote}})
	joined := func() bool { remote.mu.Lock(); defer remote.mu.Unlock(); return remote.batches > 0 }
	local := intercepted{threads("cpu", 1), func(answer func()) bool {
		go func() {
			for !joined() && t.Context().Err() == nil {
				time.Sleep(time.Millisecond)
			}
			answer()
		}()
		return true
	}}
	s := newGateWriter(testkeys.SmallPrecise(), 300)
	for bit := uint32(0); bit < 4*300; bit += 4 {
		s.Results = append(s.Results, s.selects(s.lift(bit), bit, bit+1)...)
	}
	checkClear(t, start(t, Config{Workers: []string{address}, timeouts: longTimeouts}, local), clearJob(s.Circuit))
	if remote.bootstraps() == 0 || remote.counts[gates.Selector] > 0 {
		t.Errorf("the worker ran %v", remote.counts)
	}
}

// The first worker fails after it has answered a part of a task, whose results were added to their slots.
func TestFailoverInTheMiddleOfATask(t *testing.T) {
	s := newGateWriter(testkeys.SmallPrecise(), 300)
	var sides []uint32
	for wire := range uint32(600) {
		sides = append(sides, wire)
	}
	s.Results = s.selects(0, sides...)

	var parts atomic.Int64
	second, _ := serveHere(t, WorkerConfig{Devices: []devices.Device{threads("cpu", 1)}})
	path := startRelay(t, "")
	first := mockWorker{answerScaled: func(work *wire.ScaledWork) []codec.Message {
		if parts.Add(1) == 1 {
			garbage := slices.Repeat([]byte{7}, work.Tasks[0].Selects*4*s.Params.Words())
			return []codec.Message{&codec.Answer{Number: work.Number, Data: garbage}}
		}
		path.leadTo(second)
		return []codec.Message{&codec.KeyWanted{}}
	}}
	path.leadTo(first.start(t, "127.0.0.1:0"))
	job, log := clearJob(s.Circuit), &eventLog{}
	job.Trace = log
	if checkClear(t, start(t, Config{Workers: []string{path.address}, timeouts: longTimeouts}), job); !strings.Contains(log.String(), "out of turn") {
		t.Error("the trace has no fault")
	}
}
