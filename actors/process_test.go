package actors

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/transport"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/certs"
)

// roleVariable makes the test binary play a role, for a test that needs a process.
const roleVariable = "ARCTYREX_TEST_ROLE"

// With longTimeouts a job redials quickly, yet blames no device for the delays of a loaded machine.
var longTimeouts = host.Timeouts{Tick: 20 * time.Millisecond, Silence: 6000, Stall: 6000, Overdue: 6000, NoDevice: 6000, Closing: 6000}

type role struct {
	Worker      *workerRole
	Coordinator *coordinatorRole
	Serving     *servingRole
	Capped      *cappedRole
}

func TestMain(m *testing.M) {
	var r role
	if json.Unmarshal([]byte(os.Getenv(roleVariable)), &r) != nil {
		os.Exit(m.Run())
	}
	go func() { // so that it cannot outlive its test
		_, _ = io.Copy(io.Discard, os.Stdin)
		os.Exit(1)
	}()
	var err error
	switch {
	case r.Worker != nil:
		err = r.Worker.play()
	case r.Coordinator != nil:
		err = r.Coordinator.play()
	case r.Serving != nil:
		err = r.Serving.play()
	default:
		err = r.Capped.play()
	}
	fmt.Println("ended:", err)
}

// A process plays a role, and says how it is doing on its standard output.
type process struct {
	*os.Process
	lines *bufio.Scanner
	kill  func() // as kill -9, and waits for the end
}

func spawnProcess(t *testing.T, r role) *process {
	t.Helper()
	encoded, _ := json.Marshal(r)
	ctx, cancel := context.WithTimeout(context.Background(), 9*time.Minute)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, os.Args[0])
	cmd.Env, cmd.Stderr = append(os.Environ(), roleVariable+"="+string(encoded), "GORACE=halt_on_error=1 atexit_sleep_ms=0"), os.Stderr
	_, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	if err := cmp.Or(inErr, outErr, cmd.Start()); err != nil {
		t.Fatal(err)
	}
	p := &process{Process: cmd.Process, lines: bufio.NewScanner(out), kill: sync.OnceFunc(func() {
		_ = cmd.Process.Kill() // it may have ended by itself
		_ = cmd.Wait()
	})}
	t.Cleanup(p.kill)
	return p
}

// await returns the rest of the next line that has a prefix.
func (p *process) await(t *testing.T, prefix string) string {
	t.Helper()
	for p.lines.Scan() {
		if rest, found := strings.CutPrefix(p.lines.Text(), prefix); found {
			return rest
		}
		if strings.HasPrefix(p.lines.Text(), "ended:") {
			break
		}
	}
	t.Fatalf("the process never said %q; its last words were %q", prefix, p.lines.Text())
	return ""
}

// A workerRole serves one real CPU thread.
type workerRole struct {
	Listen string
	Certs  string
	// Hold is the number of a batch, from 1, that it announces and never answers.
	Hold int64
}

func (r workerRole) play() error {
	list, err := devices.Open("cpu:1", devices.Options{})
	if err != nil {
		return err
	}
	var batches atomic.Int64
	hold := func(func()) bool {
		if batches.Add(1) == r.Hold {
			fmt.Println("holding")
			return true
		}
		return false
	}
	config := WorkerConfig{
		Listen: r.Listen, Devices: []devices.Device{intercepted{list[0], hold}},
		Logger: zerolog.Nop(), Ready: func(address string) { fmt.Println("listening", address) },
	}
	if r.Certs != "" {
		if config.TLS, err = certs.Worker(r.Certs); err != nil {
			return err
		}
	}
	return transport.Serve(context.Background(), config, longTimeouts)
}

type workerProcess struct {
	*process
	address string
}

// startWorker picks a free port on loopback.
func startWorker(t *testing.T, r workerRole) workerProcess {
	t.Helper()
	r.Listen = "127.0.0.1:0"
	p := spawnProcess(t, role{Worker: &r})
	return workerProcess{p, p.await(t, "listening ")}
}

// An intercepted device runs its batches, but lets hold keep back the answer to each.
type intercepted struct {
	devices.Device
	hold func(answer func()) bool
}

type interceptedSession struct {
	devices.Session
	hold func(answer func()) bool
}

func (d intercepted) Open(ctx context.Context, key *gates.EvalKey, arena *devices.Arena) (devices.Session, error) {
	session, err := d.Device.Open(ctx, key, arena)
	return interceptedSession{session, d.hold}, err
}

func (s interceptedSession) Submit(b devices.Batch, done func(devices.Result)) (devices.Fence, error) {
	return s.Session.Submit(b, func(r devices.Result) {
		if answer := func() { done(r) }; !s.hold(answer) {
			answer()
		}
	})
}

// heldCPU answers nothing until it is released, so a job cannot end before its
// workers have had their part in it.
func heldCPU(t *testing.T) (_ devices.Device, release func()) {
	released := make(chan struct{})
	release = sync.OnceFunc(func() { close(released) })
	t.Cleanup(release)
	return intercepted{cpu(t, "cpu:1"), func(answer func()) bool {
		go func() {
			<-released
			answer()
		}()
		return true
	}}, release
}

// eventually waits for a condition, for far longer than it should take.
func eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for tries := 0; !condition(); tries++ {
		if time.Sleep(5 * time.Millisecond); tries > 20000 {
			t.Fatal("gave up waiting for", what)
		}
	}
}
