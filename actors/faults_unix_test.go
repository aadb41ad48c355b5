//go:build linux || darwin

package actors

import (
	"strings"
	"syscall"
	"testing"

	"github.com/arctyrex/arctyrex/internal/trace"
)

func TestAStoppedWorker(t *testing.T) {
	worker, shortTimeouts := startWorker(t, workerRole{Hold: 2}), longTimeouts
	shortTimeouts.Silence = 50 // if a loaded machine trips this early, the worker is only dialled again
	local, release := heldCPU(t)
	tr := beginTrial(t, start(t, Config{Workers: []string{worker.address}, timeouts: shortTimeouts}, local))
	worker.await(t, "holding")
	if err := worker.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	release()
	tr.finish(t, worker.address, "no answer for")
}

// The worker wakes with batches of the old connection, whose slots have moved on.
func TestAStoppedWorkerThatWakes(t *testing.T) {
	worker, shortTimeouts := startWorker(t, workerRole{Hold: 2}), longTimeouts
	shortTimeouts.Silence = 50
	local, release := heldCPU(t)
	tr := beginTrial(t, start(t, Config{Workers: []string{worker.address}, timeouts: shortTimeouts}, local))
	worker.await(t, "holding")
	if err := worker.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the worker to be given up", func() bool { return len(tr.events(trace.KindFault)) > 0 })
	if err := worker.Signal(syscall.SIGCONT); err != nil {
		t.Fatal(err)
	}
	eventually(t, "the worker to be used again", func() bool {
		_, since, _ := strings.Cut(tr.String(), `"event":"fault"`)
		return strings.Contains(since, `"event":"batch","device":"`+worker.address)
	})
	release()
	tr.finish(t, worker.address, "no answer for")
}
