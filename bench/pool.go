package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/pool"
)

// simulatedWorkers is the size of the simulated pool, and simulatedStep each one's time for a bootstrap.
const (
	simulatedWorkers = 64
	simulatedStep    = 2 * time.Millisecond
)

// A rowsJob is a 32-bit multiply of many rows, with the results that Go computed.
type rowsJob struct {
	arctyrex.Job
	want []object
}

func multiplyRows(h *harness, w *workload, rows int) (job rowsJob, err error) {
	values, err := toValues(list(rows, func(int) object {
		a, b := h.rng.Uint32(), h.rng.Uint32()
		job.want = append(job.want, object{"return": a * b})
		return object{"a": a, "b": b}
	}))
	if err != nil {
		return job, err
	}
	inputs, err := h.secret.Encrypt(w.circuit, values, arctyrex.EncryptOptions{})
	job.Job = arctyrex.Job{Circuit: w.circuit, Key: h.key, Inputs: []arctyrex.Input{{Ciphertext: inputs}}}
	return job, err
}

// A rowsEvaluator is an engine or a pool's client.
type rowsEvaluator interface {
	EvalRows(context.Context, io.Writer, arctyrex.Job) error
}

// timeRows fails unless the results are right. It also returns the bytes of the inputs and the results.
func (h *harness) timeRows(on rowsEvaluator, job rowsJob) (seconds float64, size int64, err error) {
	var file bytes.Buffer
	start := time.Now()
	if err := on.EvalRows(h.ctx, &file, job.Job); err != nil {
		return 0, 0, err
	}
	seconds = time.Since(start).Seconds()
	size, _ = job.Inputs[0].Ciphertext.WriteTo(io.Discard)
	size += int64(file.Len())
	encrypted, err := arctyrex.ReadCiphertext(&file)
	if err != nil {
		return 0, 0, err
	}
	result, err := h.secret.Decrypt(encrypted)
	if err != nil {
		return 0, 0, err
	}
	return seconds, size, agree(result, job.want)
}

// measurePool times many rows on one local thread, and on two pool workers of one thread each.
func measurePool(h *harness) error {
	const workers, warmRows = 2, 4
	w := &workload{file: "arith.c", top: "multiply"}
	if err := h.compile(w); err != nil {
		return err
	}
	info := w.circuit.Info()
	rows := int(math.Ceil(pick(h, 30e3, 150e3) / info.Cost)) // about as long on any parameter set
	h.expect(1.5 * float64((rows+warmRows)*runtime.GOMAXPROCS(0)) * info.Cost * h.wide)
	warm, warmErr := multiplyRows(h, w, warmRows)
	job, err := multiplyRows(h, w, rows)
	if err := cmp.Or(warmErr, err); err != nil {
		return err
	}
	engine, err := arctyrex.NewEngine(onThreads(1))
	if err != nil {
		return err
	}
	_, _, warmErr = h.timeRows(engine, warm)
	single, _, err := h.timeRows(engine, job)
	if err := cmp.Or(warmErr, err, engine.Close()); err != nil {
		return err
	}
	add := func(where string, seconds float64) {
		h.add(row{
			Name: fmt.Sprintf("%d rows of a 32-bit multiply, %s", rows, where), Method: measured, Seconds: seconds,
			Bootstraps: rows * info.Bootstraps, Cost: float64(rows) * info.Cost, Depth: info.Depth,
			Speedup: single / seconds, Baseline: "one local thread",
		})
	}
	add("one local thread", single)

	address, stopPool, err := startPool(h.ctx)
	if err != nil {
		return err
	}
	defer stopPool()
	var hops [1 + workers]*countingRelay // the client's, and then each worker's
	for i := range hops {
		if hops[i], err = startRelay(address); err != nil {
			return err
		}
		defer hops[i].Close()
	}
	for _, hop := range hops[1:] {
		_, stop, err := startWorker(h.ctx, hop.Addr().String())
		if err != nil {
			return err
		}
		defer stop()
	}
	if err := h.spreadKey(w, address, hops[1:]); err != nil {
		return err
	}
	client, err := pool.Dial(h.ctx, pool.Config{Connection: pool.Connection{URL: hops[0].Addr().String()}})
	if err != nil {
		return err
	}
	defer client.Close()
	for _, hop := range hops {
		hop.bytes.Store(0)
	}
	seconds, size, err := h.timeRows(client, job)
	if err != nil {
		return err
	}
	add(fmt.Sprint("one-thread pool workers: ", workers), seconds)
	h.note("after the key, the pool's TCP traffic is %.3f times the %d bytes of inputs and results with its client, and %.3f times with its workers",
		float64(hops[0].bytes.Load())/float64(size), size, float64(hops[1].bytes.Load()+hops[2].bytes.Load())/float64(size))
	return nil
}

// spreadKey runs small jobs until the key has passed each worker's relay.
func (h *harness) spreadKey(w *workload, address string, relays []*countingRelay) error {
	client, err := pool.Dial(h.ctx, pool.Config{Connection: pool.Connection{URL: address}, SliceRows: 1})
	if err != nil {
		return err
	}
	defer client.Close()
	keyBytes, _ := h.key.WriteTo(io.Discard)
	for tries := 0; slices.ContainsFunc(relays, func(r *countingRelay) bool { return r.bytes.Load() < keyBytes }); tries++ {
		if tries == 10 {
			return errors.New("a worker of the pool takes no work")
		}
		job, err := multiplyRows(h, w, 2*len(relays))
		if err == nil {
			_, _, err = h.timeRows(client, job)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// simulatePool runs a real pool, with many real workers whose devices only model time.
func simulatePool(h *harness) error {
	// The keys are only carried about, so the smallest serve.
	sim := &harness{ctx: h.ctx, rng: h.rng, mapping: h.mapping}
	sim.secret, sim.key = arctyrex.GenerateKeys(sim.params)
	w, duration := &workload{file: "arith.c", top: "multiply"}, pick(h, 45*time.Second, 3*time.Minute)
	if err := sim.compile(w); err != nil {
		return err
	}
	h.expect(duration.Seconds() + 15)
	info := w.circuit.Info()
	rows := simulatedWorkers * int(duration/simulatedStep) / info.Bootstraps
	warm, warmErr := multiplyRows(sim, w, 4*simulatedWorkers)
	job, err := multiplyRows(sim, w, rows)
	if err := cmp.Or(warmErr, err); err != nil {
		return err
	}
	address, stopPool, err := startPool(h.ctx)
	if err != nil {
		return err
	}
	defer stopPool()
	connection := pool.Connection{URL: address}
	ctx, stop := context.WithCancel(h.ctx)
	defer stop()
	workers, ctx := errgroup.WithContext(ctx)
	for range simulatedWorkers {
		workers.Go(func() error { return serveModel(ctx, connection) })
	}
	var seconds float64
	client, err := pool.Dial(ctx, pool.Config{Connection: connection})
	if err == nil {
		defer client.Close()
		err = client.EvalRows(ctx, io.Discard, warm.Job)
	}
	if start := time.Now(); err == nil {
		err = client.EvalRows(ctx, io.Discard, job.Job)
		seconds = time.Since(start).Seconds()
	}
	stop()
	if err := cmp.Or(workers.Wait(), err); err != nil {
		return err
	}
	work := float64(rows*info.Bootstraps) * simulatedStep.Seconds()
	h.add(row{
		Name: fmt.Sprintf("%d rows of a 32-bit multiply, simulated pool workers: %d", rows, simulatedWorkers), Method: projected,
		Bootstraps: rows * info.Bootstraps, Cost: float64(rows) * info.Cost, Depth: info.Depth,
		Seconds: seconds, Speedup: work / seconds, Baseline: "one model thread",
	})
	h.note("a simulation, not a measurement: %d workers whose devices compute nothing, and take %v for a bootstrap, were %.1f%% busy from submission to the last result",
		simulatedWorkers, simulatedStep, 100*work/seconds/simulatedWorkers)
	return nil
}

func serveModel(ctx context.Context, connection pool.Connection) error {
	model := &modelDevice{info: devices.Info{Name: "model", Lanes: 1, Batch: 32, Window: 1}, perGate: simulatedStep}
	actorsRuntime, err := actors.Start(actors.Config{Devices: []devices.Device{model}})
	if err != nil {
		return err
	}
	defer actorsRuntime.Close()
	engine := opaque.New[arctyrex.Engine](&evaluation.Engine{Runtime: actorsRuntime, Lanes: 1})
	return pool.ServeWorker(ctx, pool.WorkerConfig{Connection: connection, Engine: engine})
}

// startPool runs a pool on loopback, with a temporary store.
func startPool(ctx context.Context) (address string, stop func(), err error) {
	folder, err := os.MkdirTemp("", "arctyrex-pool-")
	if err != nil {
		return "", nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	ready, ended := make(chan string, 1), make(chan struct{})
	var failure error
	go func() {
		defer close(ended)
		defer cancel()
		defer os.RemoveAll(folder)
		failure = pool.Serve(ctx, pool.ServerConfig{Listen: "127.0.0.1:0", Store: folder, Ready: func(url string) { ready <- url }})
	}()
	select {
	case url := <-ready:
		return strings.TrimPrefix(url, "nats://"), func() { cancel(); <-ended }, nil
	case <-ended:
		return "", nil, cmp.Or(failure, ctx.Err())
	}
}

// A countingRelay passes connections on, and counts their bytes in both directions.
type countingRelay struct {
	net.Listener
	bytes atomic.Int64
}

func (r *countingRelay) Write(p []byte) (int, error) {
	r.bytes.Add(int64(len(p)))
	return len(p), nil
}

func startRelay(target string) (*countingRelay, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	r := &countingRelay{Listener: listener}
	pass := func(to, from net.Conn) {
		defer to.Close()
		_, _ = io.Copy(to, io.TeeReader(from, r)) // either side learns of a failure by the close
	}
	go func() {
		for near, err := r.Accept(); err == nil; near, err = r.Accept() {
			if far, err := net.Dial("tcp", target); err != nil {
				near.Close()
			} else {
				go pass(far, near)
				go pass(near, far)
			}
		}
	}()
	return r, nil
}
