package pool

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/testkeys"
	"github.com/arctyrex/arctyrex/internal/testtool"
	"github.com/arctyrex/arctyrex/internal/trace"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

func TestAJobReportsProgressAndATrace(t *testing.T) {
	t.Parallel()
	c, p, log := startPool(t, ServerConfig{}), product(), &testtool.Log{}
	startWorker(t, WorkerConfig{Connection: c, Logger: zerolog.New(log)}, 0)
	job, client := p.job(10), dial(t, c, 3)
	var (
		file, events bytes.Buffer
		seen         []int
	)
	job.Shrink, job.Trace, job.Progress = true, &events, func(done, total int) { seen = append(seen, done-total) }
	check(t, client.EvalRows(bounded(t), &file, job))
	if form := must(arctyrex.ReadCiphertext(bytes.NewReader(file.Bytes()))).Info().Form; form != "shrunk" {
		t.Errorf("the result is %s", form)
	}
	if p.checkRows(t, &file, 10); !slices.IsSorted(seen) || seen[len(seen)-1] != 0 {
		t.Errorf("progress, counted from the end, was %v", seen)
	}
	if _, err := trace.Read(bytes.NewReader(events.Bytes())); err != nil || strings.Count(events.String(), `"event":"end"`) != 4 {
		t.Errorf("the trace is not that of four slices (%v)", err)
	}
	if id := onlyJob(t, client).ID; !strings.Contains(log.String(), `"job":"`+id+`"`) {
		t.Errorf("the worker's log does not name job %s: %s", id, log)
	}
}

func TestThePreciseSet(t *testing.T) {
	t.Parallel()
	c, p := startPool(t, ServerConfig{}), productOn(testkeys.SmallPrecise())
	startWorker(t, WorkerConfig{Connection: c}, 0)
	client := dial(t, c, 2)
	p.await(t, client, must(client.Submit(t.Context(), p.job(5))), 5)
}

func TestResultsFeedAJobAndABlockCipherIsOneSlice(t *testing.T) {
	t.Parallel()
	c, p := startPool(t, ServerConfig{}), product()
	inBackground(t, func(ctx context.Context) error {
		return ServeWorker(ctx, WorkerConfig{Connection: c, Hardware: arctyrex.Hardware{Devices: "cpu:2"}})
	})
	client := dial(t, c, 2)
	same := must(arctyrex.Compile(t.Context(), "g.c", []byte("unsigned short g(unsigned short x) { return x; }"), arctyrex.CompileOptions{Params: p.circuit.Params()}))
	var file bytes.Buffer
	check(t, client.EvalRows(bounded(t), &file, arctyrex.Job{
		Circuit: same, Key: p.key, Bindings: []arctyrex.Binding{{Input: "x", Source: "return"}},
		Inputs: []arctyrex.Input{{Ciphertext: must(client.Eval(bounded(t), p.job(5)))}},
	}))
	p.checkRows(t, &file, 5)
	if testing.Short() {
		return
	}
	sealed := p.job(3)
	sealed.Inputs[0].Ciphertext = p.encrypt("a\n0\n1\n2\n", arctyrex.EncryptOptions{Cipher: "speck"})
	p.await(t, client, must(client.Submit(bounded(t), sealed)), 3)
}

func TestAWrongJobIsRefusedBeforeAnyUpload(t *testing.T) {
	t.Parallel()
	client, p := dial(t, startPool(t, ServerConfig{}), 0), product()
	otherKey, missing, uneven := p.job(2), p.job(2), p.job(2)
	_, otherKey.Key = arctyrex.GenerateKeys(p.circuit.Params())
	missing.Inputs = missing.Inputs[:1]
	uneven.Inputs[1].Ciphertext = p.encrypt("b\n1\n2\n3\n", arctyrex.EncryptOptions{})
	before, _ := client.store.Traffic()
	for want, job := range map[string]arctyrex.Job{"wrong key": otherKey, "no ciphertext has b": missing, "3 input sets": uneven, "circuit is nil": {}} {
		_, err := client.Submit(t.Context(), job)
		wantError(t, err, want)
	}
	if after, _ := client.store.Traffic(); after != before {
		t.Errorf("%d bytes were sent", after-before)
	}
	wantError(t, client.Cancel(t.Context(), "job.>"), "not the ID of a job")
	if err := client.Wait(t.Context(), io.Discard, "0123456789abcdef", WaitOptions{}); !errors.Is(err, ErrNoJob) {
		t.Errorf("an unknown job gives %v", err)
	}
}

func TestTheKeyIsSentOnceAndNoSecretEver(t *testing.T) {
	t.Parallel()
	folder, p := t.TempDir(), product()
	client := dial(t, startPool(t, ServerConfig{Store: folder}), 0)
	must(client.Submit(t.Context(), p.job(2)))
	first, _ := client.store.Traffic()
	must(client.Submit(t.Context(), p.job(2)))
	key, secret := must(p.key.MarshalBinary()), opaque.Get(p.secret).Bytes()
	if second, _ := client.store.Traffic(); first < uint64(len(key)) || second-first > uint64(len(key))/4 {
		t.Errorf("under a key of %d bytes, the first job sent %d and the second %d", len(key), first, second-first)
	}
	var stored []byte
	check(t, filepath.WalkDir(folder, func(path string, _ fs.DirEntry, _ error) error {
		contents, _ := os.ReadFile(path)
		stored = append(stored, contents...)
		return nil
	}))
	if copies := bytes.Count(stored, key[1000:1064]); copies != 1 || bytes.Contains(stored, secret[:128]) {
		t.Errorf("the store has %d copies of the evaluation key, or has the secret key", copies)
	}
}

func TestACancelledJobResumesAndARemovedOneIsGone(t *testing.T) {
	t.Parallel()
	c, p := startPool(t, ServerConfig{}), product()
	cpu, _ := startWorker(t, WorkerConfig{Connection: c}, bootstrapsOf(5))
	client, job := dial(t, c, 2), p.job(8)
	id := must(client.Submit(t.Context(), job))
	eventually(t, "two slices", func() bool { return onlyJob(t, client).SlicesDone == 2 })
	check(t, client.Cancel(t.Context(), id))
	if err := client.Wait(bounded(t), io.Discard, id, WaitOptions{}); !errors.Is(err, ErrCancelled) || onlyJob(t, client).State != "cancelled" {
		t.Errorf("waiting for a cancelled job gives %v", err)
	}
	cpu.open()
	if again := must(client.Submit(t.Context(), job)); again != id {
		t.Errorf("job %s came back as %s", id, again)
	}
	// Nobody waits, so a worker must notice the end.
	eventually(t, "the job to be done", func() bool { return onlyJob(t, client).State == "done" })
	if p.await(t, client, id, 8); cpu.bootstraps.Load() >= int64(bootstrapsOf(12)) {
		t.Errorf("8 rows took %d bootstraps", cpu.bootstraps.Load())
	}
	wantError(t, client.Cancel(t.Context(), id), "has ended")

	other := must(client.Submit(t.Context(), p.job(2))) // it shares the key and the circuit
	check(t, client.Remove(t.Context(), id))
	p.await(t, client, other, 2)
	check(t, client.Remove(t.Context(), other))
	if jobs, left := must(client.Jobs(t.Context())), stream(t, c, "OBJ_ARCTYREX_OBJECTS").CachedInfo().State.Msgs; len(jobs) > 0 || left > 0 {
		t.Errorf("%d jobs and %d parts of objects are left", len(jobs), left)
	}
}

func stream(t *testing.T, c Connection, name string) jetstream.Stream {
	conn := must(nats.Connect(c.URL))
	t.Cleanup(conn.Close)
	return must(must(jetstream.New(conn)).Stream(t.Context(), name))
}

func TestSlicesThatThePoolLostAreQueuedAgain(t *testing.T) {
	t.Parallel()
	c := startPool(t, ServerConfig{})
	client := dial(t, c, 2)
	id := must(client.Submit(t.Context(), product().job(4)))
	check(t, stream(t, c, "ARCTYREX_WORK").Purge(t.Context()))
	startWorker(t, WorkerConfig{Connection: c}, 0)
	product().await(t, client, id, 4)
}

func TestASliceThatKeepsFailingFailsItsJob(t *testing.T) {
	t.Parallel()
	c, p := startPool(t, ServerConfig{}), product()
	client, job := dial(t, c, 2), p.job(2)
	_, stop := startWorker(t, WorkerConfig{Connection: c, MaxMemory: 1e6}, 0)
	_, err := client.Eval(bounded(t), job)
	if wantError(t, err, "slice 1 of 1, after 5 attempts", "the job needs about"); !errors.Is(err, arctyrex.ErrOutOfMemory) {
		t.Error("the error lost its kind")
	}
	if listed := onlyJob(t, client); listed.State != "failed" || !strings.Contains(listed.Error, "the job needs about") {
		t.Errorf("the job is %+v", listed)
	}
	stop()
	startWorker(t, WorkerConfig{Connection: c}, 0)
	p.await(t, client, must(client.Submit(t.Context(), job)), 2)
}

func TestASliceThatKeepsLosingItsWorkerFailsItsJob(t *testing.T) {
	t.Parallel()
	c := startPool(t, ServerConfig{})
	client := dial(t, c, 2)
	id := must(client.Submit(t.Context(), product().job(2)))
	queue := client.store.Queue(must(client.store.Job(t.Context(), id)))
	for range maxAttempts {
		eventually(t, "a delivery", func() bool {
			delivery := must(queue.Pull(t.Context()))
			if delivery != nil {
				delivery.Return(0) // as AckWait would, only sooner
			}
			return delivery != nil
		})
	}
	startWorker(t, WorkerConfig{Connection: c}, 0)
	wantError(t, client.Wait(bounded(t), io.Discard, id, WaitOptions{}), "its workers died")
}

func TestAWorkerWithABrokenDeviceLeavesTheJobToOthers(t *testing.T) {
	t.Parallel()
	c, log, broken := startPool(t, ServerConfig{}), &testtool.Log{}, newGatedCPU(0)
	broken.broken.Store(true)
	stop := inBackground(t, func(ctx context.Context) error {
		return broken.serve(ctx, WorkerConfig{Connection: c, Logger: zerolog.New(log)})
	})
	client := dial(t, c, 1)
	id := must(client.Submit(t.Context(), product().job(6)))
	eventually(t, "a failure", func() bool { return strings.Contains(log.String(), "a slice failed") })
	stop()
	startWorker(t, WorkerConfig{Connection: c}, 0)
	product().await(t, client, id, 6)
}

func get(t *testing.T, url string) string {
	response, err := http.Get(url)
	check(t, err)
	defer response.Body.Close()
	return response.Status + " " + string(must(io.ReadAll(response.Body)))
}

func TestALongSliceResumesFromItsCheckpoint(t *testing.T) {
	t.Parallel()
	const rows = 12
	for name, every := range map[string]time.Duration{"saved at intervals": time.Nanosecond, "saved by the drain": time.Hour} {
		c, p, log := startPool(t, ServerConfig{}), product(), &testtool.Log{}
		first, stop := startWorker(t, WorkerConfig{Connection: c, Drain: time.Millisecond}, bootstrapsOf(rows)*3/4)
		client, job := dial(t, c, rows), p.job(rows)
		job.CheckpointEvery = every
		id := must(client.Submit(t.Context(), job))
		if <-first.holding; every < time.Hour {
			eventually(t, "a checkpoint", func() bool { return len(must(client.store.Status(t.Context(), id, 0)).Checkpoints) > 0 })
		}
		stop()
		second, _ := startWorker(t, WorkerConfig{Connection: c, Metrics: "127.0.0.1:0", Logger: zerolog.New(log)}, 0)
		p.await(t, client, id, rows)
		did := second.bootstraps.Load()
		if did > int64(bootstrapsOf(rows))/2 {
			t.Errorf("%s: the second worker did %d of %d bootstraps", name, did, bootstrapsOf(rows))
		}
		site := regexp.MustCompile(`http://[\d.:]+`).FindString(log.String())
		if metrics := get(t, site+"/metrics"); !strings.Contains(metrics, fmt.Sprintln("\narctyrex_bootstraps_total", did)) || get(t, site+"/healthz") != "200 OK ok\n" {
			t.Errorf("%s: after %d bootstraps the metrics are %s", name, did, metrics)
		}
	}
}

func TestADrainFinishesAShortSliceAndTakesNoOther(t *testing.T) {
	t.Parallel()
	c, log := startPool(t, ServerConfig{}), &testtool.Log{}
	cpu, stop := startWorker(t, WorkerConfig{Connection: c, Drain: time.Hour, Logger: zerolog.New(log)}, 1)
	client := dial(t, c, 2)
	must(client.Submit(t.Context(), product().job(6)))
	<-cpu.holding
	go stop()
	eventually(t, "the drain", func() bool { return strings.Contains(log.String(), "draining") })
	cpu.open()
	if stop(); onlyJob(t, client).SlicesDone != 1 {
		t.Errorf("the job is %+v", onlyJob(t, client))
	}
}

func TestASmallJobDoesNotWaitForALargeOne(t *testing.T) {
	t.Parallel()
	c, p := startPool(t, ServerConfig{}), product()
	client := dial(t, c, 1)
	large := must(client.Submit(t.Context(), p.job(100)))
	small := must(client.Submit(t.Context(), p.job(2)))
	cpu, _ := startWorker(t, WorkerConfig{Connection: c}, bootstrapsOf(99)) // in order of arrival, it would stop before the small job
	defer cpu.open()
	p.await(t, client, small, 2)
	check(t, client.Cancel(t.Context(), large))
}

func TestTheOrderInWhichJobsAreAsked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &puller{lanes: 1, jobs: map[string]*pulledJob{}, running: map[*task]bool{}}
		add := func(id string) {
			p.jobs[id] = &pulledJob{Job: &store.Job{ID: id, AckWait: defaultAckWait, Submitted: time.Now()}, seen: time.Now()}
		}
		start := func() *task {
			next := &task{job: p.candidates()[0], Delivery: &store.Delivery{}, began: time.Now()}
			p.running[next], p.clock = true, next.job.tag
			return next
		}
		lengths, spent := map[string]time.Duration{"slow": 30 * time.Second, "quick": 3 * time.Second}, map[string]time.Duration{}
		add("slow")
		for round := range 120 {
			if round == 10 {
				add("quick")
				clear(spent)
			}
			next := start()
			time.Sleep(lengths[next.job.ID])
			p.account(next)
			spent[next.job.ID] += lengths[next.job.ID]
		}
		if (spent["slow"] - spent["quick"]).Abs() > 2*lengths["slow"] {
			t.Errorf("the worker's time went to %v", spent)
		}

		// A full worker takes nothing more, until its slice has run for long.
		first := start()
		if len(p.candidates()) > 0 {
			t.Error("a full worker has room")
		}
		time.Sleep(2 * defaultAckWait)
		if others := p.candidates(); len(others) != 1 || others[0] == first.job {
			t.Errorf("beside a long slice, %d jobs are asked", len(others))
		}
	})
}

func TestAFullStoreIsAClearError(t *testing.T) {
	t.Parallel()
	p := product()
	keyBytes := int64(len(must(p.key.MarshalBinary())))
	c := startPool(t, ServerConfig{MaxStore: keyBytes / 2})
	if _, err := dial(t, c, 0).Submit(bounded(t), p.job(2)); !errors.Is(err, ErrStoreFull) {
		t.Errorf("a key that does not fit gives %v", err)
	}
	if left := stream(t, c, "OBJ_ARCTYREX_OBJECTS").CachedInfo().State.Msgs; left > 0 {
		t.Errorf("%d parts of objects are left", left)
	}

	c = startPool(t, ServerConfig{MaxStore: keyBytes + 300_000})
	startWorker(t, WorkerConfig{Connection: c}, 0)
	client := dial(t, c, 2)
	if _, err := client.Eval(bounded(t), p.job(100)); !errors.Is(err, ErrStoreFull) {
		t.Errorf("results that do not fit give %v", err)
	}
	check(t, client.Remove(bounded(t), onlyJob(t, client).ID))
	p.await(t, client, must(client.Submit(t.Context(), p.job(2))), 2)
}

func TestObjectsAndJobsExpire(t *testing.T) {
	t.Parallel()
	c := startPool(t, ServerConfig{Expiry: 2 * time.Second})
	client := dial(t, c, 0)
	_, err := client.Eval(bounded(t), product().job(2)) // there is no worker
	wantError(t, err, "expired")
	objects := stream(t, c, "OBJ_ARCTYREX_OBJECTS")
	eventually(t, "the objects to expire", func() bool { return must(objects.Info(t.Context())).State.Msgs == 0 })
}

func TestSliceSizes(t *testing.T) {
	sizes := sliceSizes(100_000, rowCost{bootstraps: 100, depth: 10, bytes: 6000}, 0)
	if sizes[0] != 164 || sizes[350] != 164 || sizes[360] >= 164 || sizes[len(sizes)-2] != 3 {
		t.Errorf("the worked example has sizes %v", sizes)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		rows, cost := 1+random.IntN(1<<random.IntN(17)), rowCost{random.IntN(1 << random.IntN(20)), random.IntN(100), random.IntN(1 << random.IntN(27))}
		total := 0
		for _, size := range sliceSizes(rows, cost, 0) {
			if total += size; size < 1 || size > 1 && (size*cost.bytes > mostBytes || (size-1)*cost.bootstraps > mostBootstraps) {
				t.Fatalf("%d rows of %+v have a slice of %d", rows, cost, size)
			}
		}
		if total != rows {
			t.Fatalf("%d rows of %+v became %d", rows, cost, total)
		}
	}
}

func TestOnlyThisPackageLinksNATS(t *testing.T) {
	t.Parallel()
	if linked := string(must(exec.Command("go", "list", "-deps", "..", "../client").Output())); strings.Contains(linked, "nats-io") || !strings.Contains(linked, "protoactor") {
		t.Errorf("the root package and client link:\n%s", linked)
	}
}
