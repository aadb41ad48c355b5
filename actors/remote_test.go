package actors

import (
	"bytes"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// A mockWorker welcomes a coordinator, and leaves the answers to a function.
type mockWorker struct {
	answer func(*codec.Work) []codec.Message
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
		}
		for _, m := range replies {
			if err := stream.SendMsg(wire.Encode(m)); err != nil {
				return err
			}
		}
	}
}

func startMock(t *testing.T, answer func(*codec.Work) []codec.Message) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	server := wire.NewServer(mockWorker{answer}.serve)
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
	hasty, job, log := patient, smallJob(), &journal{}
	hasty.Stall, job.Trace = 50, log
	var batches atomic.Int64
	address := startMock(t, func(work *codec.Work) []codec.Message {
		if batches.Add(1) == 5 {
			return []codec.Message{&codec.Heartbeat{}}
		}
		return []codec.Message{answerInClear(work)}
	})
	if checkClear(t, start(t, Config{Workers: []string{address}, timeouts: hasty}), job); !strings.Contains(log.String(), "it has stalled") {
		t.Error("the trace has no stall")
	}
}

func TestWorkersThatReturnOnlyToStallEndTheJob(t *testing.T) {
	hasty := patient
	hasty.Stall = 25
	sit := func(*codec.Work) []codec.Message { return nil }
	r := start(t, Config{Workers: []string{startMock(t, sit), startMock(t, sit)}, timeouts: hasty})
	wantError(t, runClear(r, chainBeside(0, 1)), "no device is left", "it has stalled")
}

func TestARepeatedReplyTouchesNoSlot(t *testing.T) {
	job := smallJob()
	job.maxSlots = job.Circuit.Plan(nil, 0, 0).Peak + 8
	var stale []codec.Message
	address := startMock(t, func(work *codec.Work) []codec.Message {
		stale = append(stale[max(0, len(stale)-3):], &codec.Answer{Number: work.Number, Data: bytes.Repeat([]byte{1}, len(work.Data))})
		return append([]codec.Message{answerInClear(work)}, stale...)
	})
	checkClear(t, start(t, Config{Workers: []string{address}, timeouts: patient}), job)
}

func TestACoordinatorSurvivesBadAnswers(t *testing.T) {
	brief := patient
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
		job, log := smallJob(), &journal{}
		job.Trace = log
		_, err := start(t, Config{Workers: []string{startMock(t, answer)}, timeouts: brief}).Run(t.Context(), job)
		if wantError(t, err, "no device is left"); !strings.Contains(log.String(), want) {
			t.Errorf("no fault says %q: %v", want, err)
		}
	}
}
