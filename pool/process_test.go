//go:build linux || darwin

package pool

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/testtool"
)

// roleVariable makes the test binary play a role, for a test that needs a process.
const roleVariable = "ARCTYREX_TEST_ROLE"

// A role is a pool if it has a Store, a client if it has a Folder, and otherwise a worker.
type role struct {
	Listen, Store, ConfigFile string
	URL, Folder               string
	HoldAt                    int
}

func TestMain(m *testing.M) {
	var r role
	if json.Unmarshal([]byte(os.Getenv(roleVariable)), &r) != nil {
		os.Exit(m.Run())
	}
	ctx, cpu := context.Background(), newGatedCPU(r.HoldAt)
	go func() { // a line opens the gate, and the end of the input ends the process, so it cannot outlive its test
		for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
			cpu.open()
		}
		os.Exit(1)
	}()
	var err error
	switch {
	case r.Store != "":
		err = Serve(ctx, ServerConfig{Listen: r.Listen, Store: r.Store, ConfigFile: r.ConfigFile, Ready: func(url string) { fmt.Println("listening", url) }})
	case r.Folder != "":
		err = r.playClient(ctx)
	default:
		go func() {
			<-cpu.holding
			fmt.Println("holding")
		}()
		err = cpu.serve(ctx, WorkerConfig{Connection: Connection{URL: r.URL}, Logger: zerolog.New(os.Stdout)})
	}
	fmt.Println("ended:", err)
}

const processRows, processSliceRows = 24, 3

func (r role) playClient(ctx context.Context) error {
	open := func(name string) io.Reader { return must(os.Open(filepath.Join(r.Folder, name))) }
	job := arctyrex.Job{Circuit: must(arctyrex.ReadCircuit(open("circuit"))), Key: must(arctyrex.ReadEvalKey(open("key")))}
	for _, name := range []string{"rows", "model"} {
		job.Inputs = append(job.Inputs, arctyrex.Input{Name: name, Reader: must(arctyrex.NewCiphertextReader(open(name)))})
	}
	job.Progress = func(done, _ int) { fmt.Println("done", min(done, 1)) }
	client, err := Dial(ctx, Config{Connection: Connection{URL: r.URL}, SliceRows: processSliceRows, ackWait: testAckWait, Logger: zerolog.New(os.Stdout)})
	if err != nil {
		return err
	}
	return client.EvalRows(ctx, must(os.Create(filepath.Join(r.Folder, "result"))), job)
}

type process struct {
	*os.Process
	input  io.Writer
	output testtool.Log
	kill   func() // as kill -9, and waits for the end
}

func spawn(t *testing.T, r role) *process {
	t.Helper()
	p, cmd := &process{}, exec.CommandContext(bounded(t), os.Args[0])
	cmd.Env = append(os.Environ(), roleVariable+"="+string(must(json.Marshal(r))), "TMPDIR="+t.TempDir(), "GORACE=halt_on_error=1 atexit_sleep_ms=0")
	cmd.Stdout, cmd.Stderr, p.input = &p.output, os.Stderr, must(cmd.StdinPipe())
	check(t, cmd.Start())
	p.Process, p.kill = cmd.Process, sync.OnceFunc(func() {
		_ = cmd.Process.Kill() // it may have ended by itself
		_ = cmd.Wait()
	})
	t.Cleanup(func() {
		if p.kill(); t.Failed() {
			t.Logf("%+v said:\n%s", r, &p.output)
		}
	})
	return p
}

// await returns the rest of the first line that has some words.
func (p *process) await(t *testing.T, words string) (rest string) {
	t.Helper()
	eventually(t, words, func() (found bool) {
		output := p.output.String()
		if _, rest, found = strings.Cut(output, words); !found && strings.Contains(output, "ended:") {
			t.Fatalf("the process never said %q", words)
		}
		rest, _, found = strings.Cut(rest, "\n")
		return found
	})
	return rest
}

func (p *process) openGate() { fmt.Fprintln(p.input) }

// A heldJob is a job, run by a client process, whose one worker is held in its third slice.
type heldJob struct {
	client, worker *process
	clientRole     role
}

func startHeldJob(t *testing.T, url string) *heldJob {
	job, s := product().job(processRows), &heldJob{clientRole: role{URL: url, Folder: t.TempDir()}}
	for name, contents := range map[string]io.WriterTo{"circuit": job.Circuit, "key": job.Key, "rows": job.Inputs[0].Ciphertext, "model": job.Inputs[1].Ciphertext} {
		file := must(os.Create(filepath.Join(s.clientRole.Folder, name)))
		must(contents.WriteTo(file))
		check(t, file.Close())
	}
	s.client, s.worker = spawn(t, s.clientRole), spawn(t, role{URL: url, HoldAt: bootstrapsOf(2*processSliceRows + 1)})
	s.worker.await(t, "holding")
	s.client.await(t, "done 1")
	return s
}

func (s *heldJob) finish(t *testing.T) {
	t.Helper()
	if outcome := s.client.await(t, "ended: "); outcome != "<nil>" {
		t.Fatal(outcome)
	}
	product().checkRows(t, bytes.NewReader(must(os.ReadFile(filepath.Join(s.clientRole.Folder, "result")))), processRows)
}

func spawnPool(t *testing.T, r role) (_ *process, url string) {
	r.Listen = cmp.Or(r.Listen, "127.0.0.1:0")
	p := spawn(t, r)
	return p, p.await(t, "listening ")
}

func TestAWorkerIsKilledAndAnotherJoinsLate(t *testing.T) {
	t.Parallel()
	_, url := spawnPool(t, role{Store: t.TempDir()})
	s := startHeldJob(t, url)
	s.worker.kill()
	spawn(t, role{URL: url})
	s.finish(t)
}

func TestAWorkerIsStoppedAndWakesLater(t *testing.T) {
	t.Parallel()
	_, url := spawnPool(t, role{Store: t.TempDir()})
	s := startHeldJob(t, url)
	check(t, s.worker.Signal(syscall.SIGSTOP))
	other := spawn(t, role{URL: url})
	s.finish(t)

	// It wakes with a slice that is finished, which must do the job no harm, and then works on.
	other.kill()
	s.worker.openGate()
	check(t, s.worker.Signal(syscall.SIGCONT))
	client := dial(t, Connection{URL: url}, 0)
	first := onlyJob(t, client).ID
	product().await(t, client, must(client.Submit(bounded(t), product().job(2))), 2)
	product().await(t, client, first, processRows)
}

func TestTheClientIsKilledAndAttachesAgain(t *testing.T) {
	t.Parallel()
	_, url := spawnPool(t, role{Store: t.TempDir()})
	s := startHeldJob(t, url)
	s.client.kill()
	s.client = spawn(t, s.clientRole)
	s.client.await(t, "attached to the job")
	s.worker.openGate()
	s.finish(t)
	if job := onlyJob(t, dial(t, Connection{URL: url}, 0)); job.State != "done" || job.SlicesDone != processRows/processSliceRows {
		t.Errorf("the job is %+v", job)
	}
}

func TestThePoolIsKilledAndRestarted(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	pool, url := spawnPool(t, role{Store: folder})
	s := startHeldJob(t, url)
	pool.kill()
	s.worker.openGate() // so it has a result, and nowhere to put it
	s.worker.await(t, "lost the pool")
	spawnPool(t, role{Store: folder, Listen: strings.TrimPrefix(url, "nats://")})
	s.finish(t)
}

func TestAClusterLosesOneOfThreeServers(t *testing.T) {
	if t.Parallel(); testing.Short() {
		t.Skip("waits for elections")
	}
	var routes, urls []string
	for range 3 {
		listener := must(net.Listen("tcp", "127.0.0.1:0"))
		routes = append(routes, listener.Addr().String())
		listener.Close()
	}
	servers := map[string]*process{}
	for i, route := range routes {
		name, folder := fmt.Sprint("server", i), t.TempDir()
		config := fmt.Sprintf("server_name: %s\ncluster { name: pool, listen: %q, routes: [nats://%s] }", name, route, strings.Join(routes, ", nats://"))
		check(t, os.WriteFile(filepath.Join(folder, "nats.conf"), []byte(config), 0o600))
		server, url := spawnPool(t, role{Store: folder, ConfigFile: filepath.Join(folder, "nats.conf")})
		servers[name], urls = server, append(urls, url)
	}
	s := startHeldJob(t, strings.Join(urls, ","))

	conn := must(nats.Connect(urls[0]))
	defer conn.Close()
	queue := must(must(jetstream.New(conn)).Stream(bounded(t), "ARCTYREX_WORK")).CachedInfo()
	if queue.Config.Replicas != 3 {
		t.Fatalf("the queue has %d copies", queue.Config.Replicas)
	}
	servers[queue.Cluster.Leader].kill()
	s.worker.openGate()
	s.finish(t)
}
