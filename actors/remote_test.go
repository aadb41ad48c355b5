package actors

import (
	"bytes"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/rs/zerolog"
	"google.golang.org/grpc"

	"github.com/arctyrex/arctyrex/actors/internal/schedule"
	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/testkeys"
	"github.com/arctyrex/arctyrex/internal/trace"
)

// A mockWorker welcomes a coordinator, and leaves the answers to a function.
type mockWorker struct {
	answer       func(*codec.Work) []codec.Message
	answerScaled func(*wire.ScaledWork) []codec.Message
}

func (w mockWorker) serve(stream grpc.ServerStream) error {
	for {
		var framed wire.Frame
		if err := stream.RecvMsg(&framed); err != nil {
			return err
		}
		var replies []codec.Message
		switch m, _ := wire.Decode(framed); m := m.(type) {
		case *codec.Hello:
			replies = append(replies, &codec.Welcome{Offers: []codec.Offer{{Name: "mock", Lanes: 1, Parallel: 1, Batch: 8, Window: 3}}})
		case *codec.Work:
			replies = w.answer(m)
		case *wire.ScaledWork:
			replies = w.answerScaled(m)
		}
		for _, m := range replies {
			if err := stream.SendMsg(wire.Encode(m)); err != nil {
				return err
			}
		}
	}
}

func startMock(t *testing.T, answer func(*codec.Work) []codec.Message) string {
	return startMockAt(t, "127.0.0.1:0", answer)
}

func startMockAt(t *testing.T, address string, answer func(*codec.Work) []codec.Message) string {
	return mockWorker{answer: answer}.start(t, address)
}

func (w mockWorker) start(t *testing.T, address string) string {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	server := wire.NewServer(w.serve)
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(server.Stop)
	return listener.Addr().String()
}

func answerInClear(work *codec.Work) *codec.Answer {
	answer, ct := &codec.Answer{Number: work.Number, Elapsed: time.Millisecond}, make([]uint32, testkeys.Small().Words())
	for data := work.Data; len(data) > 0; answer.Data = wire.AppendWords(answer.Data, ct) {
		data = wire.ReadWords(ct, data)
		*body(ct) = scramble(*body(ct))
	}
	return answer
}

func TestAWorkerThatIsAliveButSitsOnABatch(t *testing.T) {
	shortTimeouts, job, log := longTimeouts, smallJob(), &eventLog{}
	shortTimeouts.Stall, job.Trace = 50, log
	var batches atomic.Int64
	address := startMock(t, func(work *codec.Work) []codec.Message {
		if batches.Add(1) == 5 {
			return []codec.Message{&codec.Heartbeat{}}
		}
		return []codec.Message{answerInClear(work)}
	})
	if checkClear(t, start(t, Config{Workers: []string{address}, timeouts: shortTimeouts}), job); !strings.Contains(log.String(), "it has stalled") {
		t.Error("the trace has no stall")
	}
}

func TestWorkersThatReturnOnlyToStallEndTheJob(t *testing.T) {
	shortTimeouts := longTimeouts
	shortTimeouts.Stall = 25
	sit := func(*codec.Work) []codec.Message { return nil }
	r := start(t, Config{Workers: []string{startMock(t, sit), startMock(t, sit)}, timeouts: shortTimeouts})
	wantError(t, runClear(r, chainBeside(0, 1)), "no device is left", "it has stalled")
}

func TestARepeatedReplyTouchesNoSlot(t *testing.T) {
	job := smallJob()
	schedule.CapSlots(&job, job.Circuit.Plan(nil, 0, 0).Peak+8)
	var stale []codec.Message
	address := startMock(t, func(work *codec.Work) []codec.Message {
		stale = append(stale[max(0, len(stale)-3):], &codec.Answer{Number: work.Number, Data: bytes.Repeat([]byte{1}, len(work.Data))})
		return append([]codec.Message{answerInClear(work)}, stale...)
	})
	checkClear(t, start(t, Config{Workers: []string{address}, timeouts: longTimeouts}), job)
}

func TestACoordinatorSurvivesBadAnswers(t *testing.T) {
	brief := longTimeouts
	brief.NoDevice = 3
	for want, answer := range map[string]func(*codec.Work) []codec.Message{
		"bytes answer": func(w *codec.Work) []codec.Message {
			return []codec.Message{&codec.Answer{Number: w.Number, Data: w.Data[1:]}}
		},
		"out of turn": func(w *codec.Work) []codec.Message { return []codec.Message{w} },
		"larger than max": func(*codec.Work) []codec.Message {
			return []codec.Message{&codec.Answer{Data: make([]byte, wire.MaxFrame)}}
		},
	} {
		job, log := smallJob(), &eventLog{}
		job.Trace = log
		_, err := start(t, Config{Workers: []string{startMock(t, answer)}, timeouts: brief}).Run(t.Context(), job)
		if wantError(t, err, "no device is left"); !strings.Contains(log.String(), want) {
			t.Errorf("no fault says %q: %v", want, err)
		}
	}
}

// The mock would be given up only after two minutes, so a job that needs that has a fault in its trace.
func TestOverdueBatchesRunElsewhere(t *testing.T) {
	shortTimeouts, job, log := longTimeouts, smallJob(), &eventLog{}
	shortTimeouts.Overdue, job.Trace = 2, log
	sat := make(chan struct{})
	noteSitting := sync.OnceFunc(func() { close(sat) })
	stopped := startMock(t, func(*codec.Work) []codec.Message {
		noteSitting()
		return nil
	})
	local := intercepted{threads("cpu", 1), func(answer func()) bool {
		go func() {
			<-sat
			answer()
		}()
		return true
	}}
	checkClear(t, start(t, Config{Workers: []string{stopped}, timeouts: shortTimeouts}, local), job)
	if got, faults := log.bootstraps("cpu"), log.events(trace.KindFault); got != 1000 || len(faults) > 0 {
		t.Errorf("the CPU did %d bootstraps, and the faults are %v", got, faults)
	}
}

// Each worker is overdue now and then, and answers later, into slots that must not have been reused.
func TestWorkersThatAreOnlySlowAreUsedAgain(t *testing.T) {
	for _, spare := range []int{0, 8, 1000} {
		shortTimeouts, job, log := longTimeouts, smallJob(), &eventLog{}
		shortTimeouts.Tick, shortTimeouts.Overdue = 2*time.Millisecond, 1
		schedule.CapSlots(&job, job.Circuit.Plan(nil, 0, 0).Peak+spare)
		shortTimeouts.Silence, shortTimeouts.Stall = 60000, 60000
		slow := func(first int64) string {
			var batches atomic.Int64
			return startMock(t, func(work *codec.Work) []codec.Message {
				n := batches.Add(1)
				if n%40 == first {
					time.Sleep(200 * time.Millisecond)
				}
				// The allowance grows with the machine's load, so one batch waits until it is surely late.
				for tries := 0; spare == 1000 && first == 5 && n == 2 && tries < 4000 && !strings.Contains(log.String(), "overdue"); tries++ {
					time.Sleep(5 * time.Millisecond)
				}
				return []codec.Message{answerInClear(work)}
			})
		}
		checkClear(t, start(t, Config{Workers: []string{slow(5), slow(25)}, Logger: zerolog.New(log), timeouts: shortTimeouts}), job)
		if spare == 1000 && !strings.Contains(log.String(), "overdue") {
			t.Error("no batch was overdue")
		}
	}
}

func TestAJobWaitsForItsFirstWorker(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address, waiting, log := listener.Addr().String(), longTimeouts, &eventLog{}
	listener.Close()
	waiting.FirstWorker = 6000
	r := start(t, Config{Workers: []string{address}, Logger: zerolog.New(log), timeouts: waiting})
	var job sync.WaitGroup
	job.Go(func() { checkClear(t, r, smallJob()) })
	eventually(t, "the first attempt to fail", func() bool { return strings.Contains(log.String(), "waiting for a worker") })
	startMockAt(t, address, func(work *codec.Work) []codec.Message { return []codec.Message{answerInClear(work)} })
	job.Wait()
}
