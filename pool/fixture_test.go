package pool

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/actors"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// testAckWait gives a silent worker's slice to another quickly. If a loaded machine
// trips it, a slice merely runs twice.
const testAckWait = 1500 * time.Millisecond

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(err.Error(), part) }) {
		t.Errorf("got error %v, want one with %q", err, parts)
	}
}

// eventually waits for a condition, for far longer than it should take.
func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for tries := 0; !condition(); tries++ {
		if time.Sleep(20 * time.Millisecond); tries > 6000 {
			t.Fatal("gave up waiting for", what)
		}
	}
}

// bounded ends a test that would otherwise hang.
func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), 4*time.Minute)
	t.Cleanup(cancel)
	return ctx
}

// A program is a small circuit and keys for it.
type program struct {
	circuit *arctyrex.Circuit
	secret  *arctyrex.SecretKey
	key     *arctyrex.EvalKey
}

var product = sync.OnceValue(func() program { return productOn(testkeys.Small()) })

func productOn(set gates.Params) (p program) {
	const source = "unsigned short f(unsigned char a, unsigned char b) { return a * b + a; }"
	params := *opaque.New[arctyrex.Params](set)
	p.circuit = must(arctyrex.Compile(context.Background(), "f.c", []byte(source), arctyrex.CompileOptions{Params: params}))
	p.secret, p.key = arctyrex.GenerateKeys(params)
	return p
}

// factor is the input that serves every row.
const factor = 201

func (p program) encrypt(values string, options arctyrex.EncryptOptions) *arctyrex.Ciphertext {
	options.Partial = true
	return must(p.secret.Encrypt(p.circuit, must(arctyrex.ParseValues("values", []byte(values))), options))
}

// job has a different result in each of up to 256 rows.
func (p program) job(rows int) arctyrex.Job {
	table := "a\n"
	for row := range rows {
		table += fmt.Sprintln(row)
	}
	return arctyrex.Job{Circuit: p.circuit, Key: p.key, Inputs: []arctyrex.Input{
		{Name: "rows", Ciphertext: p.encrypt(table, arctyrex.EncryptOptions{})},
		{Name: "model", Ciphertext: p.encrypt(fmt.Sprintf(`{"b": %d}`, factor), arctyrex.EncryptOptions{})},
	}}
}

// checkRows holds a result file to the right rows, each once and in order.
func (p program) checkRows(t *testing.T, file io.Reader, rows int) {
	t.Helper()
	var got []struct{ Return int }
	check(t, json.Unmarshal(must(json.Marshal(must(p.secret.Decrypt(must(arctyrex.ReadCiphertext(file)))))), &got))
	if len(got) != rows {
		t.Fatalf("got %d rows, want %d", len(got), rows)
	}
	for row := range got {
		if want := row*factor + row; got[row].Return != want {
			t.Fatalf("row %d is %d, want %d", row, got[row].Return, want)
		}
	}
}

func (p program) await(t *testing.T, c *Client, id string, rows int) {
	t.Helper()
	var file bytes.Buffer
	check(t, c.Wait(bounded(t), &file, id, WaitOptions{}))
	p.checkRows(t, &file, rows)
}

// inBackground runs a server until stop is called, or the test ends.
func inBackground(t *testing.T, serve func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		if err := serve(ctx); err != nil {
			t.Error(err)
		}
	}()
	stop = func() {
		cancel()
		<-ended
	}
	t.Cleanup(stop)
	return stop
}

func startPool(t *testing.T, c ServerConfig) Connection {
	t.Helper()
	ready := make(chan string, 2)
	c.Listen, c.Store, c.Ready = "127.0.0.1:0", cmp.Or(c.Store, t.TempDir()), func(url string) { ready <- url }
	inBackground(t, func(ctx context.Context) error {
		defer close(ready)
		return Serve(ctx, c)
	})
	url, started := <-ready
	if !started {
		t.FailNow()
	}
	return Connection{URL: url}
}

func dial(t *testing.T, c Connection, sliceRows int) *Client {
	t.Helper()
	client, err := Dial(bounded(t), Config{Connection: c, SliceRows: sliceRows, ackWait: testAckWait})
	check(t, err)
	t.Cleanup(func() { client.Close() })
	return client
}

func onlyJob(t *testing.T, c *Client) JobInfo {
	t.Helper()
	jobs := must(c.Jobs(bounded(t)))
	if len(jobs) != 1 {
		t.Fatalf("the jobs are %+v", jobs)
	}
	return jobs[0]
}

// A gatedCPU is one real thread that keeps its answers back, from some number of
// bootstraps on, until it is opened. So a test knows how far a job has come.
type gatedCPU struct {
	devices.Device
	holdAt     int64 // zero never holds
	bootstraps atomic.Int64
	broken     atomic.Bool

	holding, opened chan struct{}
	hold, open      func()
}

func newGatedCPU(holdAt int) *gatedCPU {
	d := &gatedCPU{Device: must(devices.Open("cpu:1", devices.Options{}))[0], holdAt: int64(holdAt), holding: make(chan struct{}), opened: make(chan struct{})}
	d.hold, d.open = sync.OnceFunc(func() { close(d.holding) }), sync.OnceFunc(func() { close(d.opened) })
	return d
}

func (d *gatedCPU) Open(ctx context.Context, key *gates.EvalKey, arena *devices.Arena) (devices.Session, error) {
	if d.broken.Load() {
		return nil, errors.New("injected fault")
	}
	session, err := d.Device.Open(ctx, key, arena)
	return gatedSession{session, d}, err
}

type gatedSession struct {
	devices.Session
	cpu *gatedCPU
}

func (s gatedSession) Submit(b devices.Batch, done func(devices.Result)) (devices.Fence, error) {
	for _, group := range b.Groups {
		s.cpu.bootstraps.Add(int64(len(group.Gates)))
	}
	if s.cpu.holdAt == 0 || s.cpu.bootstraps.Load() < s.cpu.holdAt {
		return s.Session.Submit(b, done)
	}
	s.cpu.hold()
	return s.Session.Submit(b, func(r devices.Result) {
		go func() {
			<-s.cpu.opened
			done(r)
		}()
	})
}

func (d *gatedCPU) serve(ctx context.Context, c WorkerConfig) error {
	runtime := must(actors.Start(actors.Config{Devices: []devices.Device{d}, Logger: c.Logger}))
	defer runtime.Close()
	defer d.open()
	c.Engine = opaque.New[arctyrex.Engine](&evaluation.Engine{Runtime: runtime, Lanes: 1})
	return ServeWorker(ctx, c)
}

func startWorker(t *testing.T, c WorkerConfig, holdAt int) (_ *gatedCPU, stop func()) {
	d := newGatedCPU(holdAt)
	return d, inBackground(t, func(ctx context.Context) error { return d.serve(ctx, c) })
}

// bootstrapsOf returns the cost of some rows of the product.
func bootstrapsOf(rows int) int { return rows * product().circuit.Info().Bootstraps }
