package actors

import (
	"io"
	"net"
	"strings"
	"sync"
	"testing"

	"github.com/arctyrex/arctyrex/internal/trace"
)

const faultWidth, faultDepth = 400, 2

// A faultRun is a job that runs while the test does harm to its workers.
type faultRun struct {
	*eventLog
	ended chan struct{}
}

func beginTrial(t *testing.T, r *Runtime) faultRun {
	job, tr := encryptedLattice(t, faultWidth, faultDepth), faultRun{&eventLog{}, make(chan struct{})}
	job.Trace = tr.eventLog
	go func() {
		defer close(tr.ended)
		job.check(t, r)
	}()
	t.Cleanup(func() { <-tr.ended })
	return tr
}

// finish checks that a worker was lost, and that each gate counted once all the same.
func (tr faultRun) finish(t *testing.T, lost, cause string) {
	t.Helper()
	<-tr.ended
	if got := tr.bootstraps(""); got != faultWidth*faultDepth {
		t.Errorf("%d bootstraps were accepted", got)
	}
	faults := tr.events(trace.KindFault)
	if len(faults) == 0 || !strings.Contains(faults[0].Error, lost) || !strings.Contains(faults[0].Error, cause) {
		t.Errorf("the faults are %v, want %q of %s", faults, cause, lost)
	}
}

func TestAWorkerIsKilledInMidWave(t *testing.T) {
	victim := startWorker(t, workerRole{Hold: 2})
	path, other := startRelay(t, victim.address), startRelay(t, startWorker(t, workerRole{}).address)
	other.block.Lock() // or it might do all the work first
	tr := beginTrial(t, start(t, Config{Workers: []string{path.address, other.address}, timeouts: longTimeouts}))
	victim.await(t, "holding")
	path.leadTo("")
	victim.kill()
	other.block.Unlock()
	tr.finish(t, path.address, "connection lost")
}

func TestAWorkerThatReturnsIsUsedAgain(t *testing.T) {
	first := startWorker(t, workerRole{Hold: 2})
	path := startRelay(t, first.address)
	tr := beginTrial(t, start(t, Config{Workers: []string{path.address}, timeouts: longTimeouts}))
	first.await(t, "holding")
	path.leadTo("")
	first.kill()
	path.leadTo(startWorker(t, workerRole{}).address)
	tr.finish(t, path.address, "connection lost")
}

func TestADroppedConnection(t *testing.T) {
	worker := startWorker(t, workerRole{Hold: 3})
	path := startRelay(t, worker.address)
	local, release := heldCPU(t)
	tr := beginTrial(t, start(t, Config{Workers: []string{path.address}, timeouts: longTimeouts}, local))
	worker.await(t, "holding")
	path.cut()
	eventually(t, "the worker to join again", func() bool { return len(tr.events(trace.KindDevice)) >= 3 })
	release()
	tr.finish(t, path.address, "connection lost")
}

func TestWithNoWorkerLeftTheJobFails(t *testing.T) {
	worker, brief := startWorker(t, workerRole{Hold: 2}), longTimeouts
	path := startRelay(t, worker.address)
	brief.NoDevice = 5
	r, job := start(t, Config{Workers: []string{path.address}, timeouts: brief}), encryptedLattice(t, faultWidth, faultDepth)
	failed := make(chan error, 1)
	go func() {
		_, err := r.Run(t.Context(), job.Job)
		failed <- err
	}()
	worker.await(t, "holding")
	path.leadTo("")
	worker.kill()
	wantError(t, <-failed, "no device is left", path.address)

	// One that was never there is waited for no longer than FirstWorker says.
	_, err := start(t, Config{Workers: []string{path.address}, timeouts: longTimeouts}).Run(t.Context(), job.Job)
	wantError(t, err, "no device is left", path.address)
}

// A relay passes connections on to a worker, and keeps what it was sent. It also
// holds an address for a worker that dies, whose own port any process might take.
type relay struct {
	address string
	sent    eventLog

	block       sync.Mutex // holds up new connections, and guards the rest
	target      string
	connections []net.Conn
}

func startRelay(t *testing.T, target string) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &relay{address: listener.Addr().String(), target: target}
	t.Cleanup(func() { listener.Close() })
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go r.join(near)
		}
	}()
	return r
}

func (r *relay) join(near net.Conn) {
	defer near.Close()
	r.block.Lock()
	far, err := net.Dial("tcp", r.target)
	r.connections = append(r.connections, near)
	r.block.Unlock()
	if err != nil {
		return
	}
	go func() {
		defer far.Close()
		_, _ = io.Copy(far, io.TeeReader(near, &r.sent))
	}()
	_, _ = io.Copy(near, far)
}

// leadTo sends new connections elsewhere; for "" it hangs up on them.
func (r *relay) leadTo(target string) {
	r.block.Lock()
	defer r.block.Unlock()
	r.target = target
}

func (r *relay) cut() {
	r.block.Lock()
	defer r.block.Unlock()
	for _, c := range r.connections {
		c.Close()
	}
}
