package transport

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/actors/internal/host"
	"github.com/arctyrex/arctyrex/actors/internal/memory"
	"github.com/arctyrex/arctyrex/actors/internal/transport/wire"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/monitor"
)

// pipelineDepth is how many batches a coordinator may have on their way for each
// that runs: one running, one waiting, and one on the network.
const pipelineDepth = 3

// A jobSession is the worker's actor for one coordinator's job.
type jobSession struct {
	*wire.Stream
	worker *worker
	self   *host.Actor
	log    zerolog.Logger
	unread chan struct{}

	hello    *codec.Hello
	keyData  []byte // so far
	arena    *host.Arena
	budget   *memory.Budget
	promised int64 // its part of the worker's

	queues   []*deviceQueue
	awaited  int // opens and closes that devices have yet to answer
	refusals error
	window   int // of all queues together; zero until the welcome
	draining bool
	left     bool
}

// A deviceQueue is a job's work for one device.
type deviceQueue struct {
	actor    *host.Device
	offer    codec.Offer
	sessions []host.Session
	// regions are the free regions of the arena: a batch's operands, then its results.
	regions    []uint32
	waiting    []receivedWork
	unanswered int
}

// A runningBatch is Work that a device is running.
type runningBatch struct {
	queue                       *deviceQueue
	number, results, bootstraps int
	region, firstResult         uint32
}

type (
	drain       struct{} // answer the work that has come, and take no more
	streamEnded struct{} // no more messages will come
)

func (j *jobSession) receive(message any) {
	var err error
	switch m := message.(type) {
	case codec.Message:
		<-j.unread
		if !j.Ended() && !j.draining {
			err = j.handle(m)
		}
	case host.Opened:
		err = j.onOpened(m.Tag.(*deviceQueue), m.Sessions, m.Err)
	case host.Finished:
		err = j.answer(m.Tag.(runningBatch), m.Result)
	case host.Closed:
		j.awaited--
	case drain:
		j.draining = true
	case streamEnded:
		j.left = true
	case host.Crashed:
		err = m.Err
	}
	if err != nil {
		j.HangUp(err)
	}
	if j.draining && !slices.ContainsFunc(j.queues, func(q *deviceQueue) bool { return q.unanswered > 0 }) {
		j.HangUpWhenSent(monitor.ErrDraining)
	}
	if j.left {
		j.close()
	}
}

func (j *jobSession) handle(message codec.Message) error {
	switch m := message.(type) {
	case *codec.Hello:
		if j.hello == nil {
			return j.handshake(m)
		}
	case *codec.KeyChunk:
		if j.keyData != nil {
			return j.addKeyChunk(m.Data)
		}
	case *codec.Work:
		if j.window > 0 && m.Device < len(j.queues) {
			return j.enqueue(j.queues[m.Device], m, nil)
		}
	case *wire.ScaledWork:
		if j.window > 0 && m.Device < len(j.queues) {
			return j.enqueue(j.queues[m.Device], &m.Work, m.Tasks)
		}
	}
	return errOutOfTurn
}

func (j *jobSession) keyName() keyName { return keyName{j.hello.Params, j.hello.Digest} }

func (j *jobSession) handshake(hello *codec.Hello) error {
	j.hello = hello
	if key, ok := j.worker.keys.Get(j.keyName()); ok {
		return j.open(key)
	}
	if int64(hello.Size) > gates.EvaluatorBytes(hello.Params) {
		return fmt.Errorf("malformed message: no evaluation key of this parameter set has %d bytes", hello.Size)
	}
	// The key is held as it comes and as it is parsed, and a slice that grows is copied.
	if err := j.worker.checkMemory(func() int64 { return 3 * int64(hello.Size) }); err != nil {
		return err
	}
	j.keyData = []byte{}
	j.Post(&codec.KeyWanted{})
	return nil
}

func (j *jobSession) addKeyChunk(chunk []byte) error {
	if j.keyData = append(j.keyData, chunk...); len(j.keyData) < j.hello.Size {
		return nil
	}
	data := j.keyData
	if j.keyData = nil; sha256.Sum256(data) != j.hello.Digest {
		return errors.New("the evaluation key does not match its digest")
	}
	key, err := gates.ParseEvalKey(j.hello.Params, gates.KeyID(j.hello.Digest[:]), data)
	if err != nil {
		return err
	}
	j.log.Info().Int("bytes", len(data)).Msg("received an evaluation key")
	j.worker.keys.Put(j.keyName(), key)
	return j.open(key)
}

// open lays out an arena, and asks each device for a session.
func (j *jobSession) open(key *gates.EvalKey) (err error) {
	words, slots := key.Params().Words(), 0
	for _, device := range j.worker.available() {
		shape := device.Shape(key.Params())
		info, parallel, lanes := shape.Info, shape.Parallel, shape.BatchLanes()
		batch := min(codec.MaxMessageData/(4*words), 32*lanes)
		if info.Batch > 0 {
			batch = min(batch, info.Batch)
		}
		if batch > lanes {
			batch -= batch % lanes // a part of a step takes as long as a whole one
		}
		q := &deviceQueue{actor: device, offer: codec.Offer{
			Name: info.Name, Model: info.Model, Lanes: info.Lanes, Parallel: parallel, Batch: batch, Window: pipelineDepth * parallel,
		}}
		for range min(info.Window, q.offer.Window) {
			q.regions = append(q.regions, uint32(slots))
			slots += 2 * messageLimit(key.Params(), batch)
		}
		j.queues = append(j.queues, q)
	}
	if err := j.admit(key, 4*int64(slots*words)); err != nil {
		return err
	}
	if j.arena, err = j.worker.NewArena(key.Params(), slots, 0); err != nil {
		return err
	}
	for _, q := range j.queues {
		if q.actor.Open(j.Ctx, j.self, q, key, j.arena.Arena) {
			j.awaited++
		}
	}
	return nil
}

// admit counts the job's memory as taken until its devices have opened, so that jobs
// which come together do not each find the same room.
func (j *jobSession) admit(key *gates.EvalKey, arenaBytes int64) error {
	w := j.worker
	w.admitting.Lock()
	defer w.admitting.Unlock()
	need := func() int64 { return w.KeyBytes(key) + arenaBytes }
	if err := w.checkMemory(need); err != nil {
		return err
	}
	j.budget, j.promised = memory.LimitHeap(w.maxMemory, w.KeyBytes(key)), need()
	w.promised.Add(j.promised)
	return nil
}

func (j *jobSession) releasePromise() {
	j.worker.promised.Add(-j.promised)
	j.promised = 0
}

// onOpened takes a device's answer to open, and after the last welcomes the coordinator.
func (j *jobSession) onOpened(q *deviceQueue, sessions []host.Session, err error) error {
	q.sessions, j.refusals = sessions, errors.Join(j.refusals, host.Named(q.actor.Name, err))
	if j.awaited--; j.awaited > 0 || j.Ended() {
		return nil
	}
	j.releasePromise()
	if j.queues = slices.DeleteFunc(j.queues, func(q *deviceQueue) bool { return q.sessions == nil }); len(j.queues) == 0 {
		return j.refusals
	}
	welcome := &codec.Welcome{}
	for _, q := range j.queues {
		welcome.Offers = append(welcome.Offers, q.offer)
		j.window += q.offer.Window
	}
	j.log.Info().Err(j.refusals).Int("devices", len(j.queues)).Msg("a job has joined")
	j.Post(welcome)
	return nil
}

func (j *jobSession) ciphertextBytes() int { return 4 * j.hello.Params.Words() }

func (j *jobSession) enqueue(q *deviceQueue, message *codec.Work, tasks []wire.Task) error {
	work, err := checkWork(j.hello.Params, q.offer.Batch, message, tasks)
	if err != nil {
		return err
	}
	if q.unanswered++; q.unanswered > q.offer.Window {
		return fmt.Errorf("more than %d batches were sent ahead", q.offer.Window)
	}
	q.waiting = append(q.waiting, work)
	j.start(q)
	return nil
}

// start runs the queue's next work, if it has a free region.
func (j *jobSession) start(q *deviceQueue) {
	if len(q.waiting) == 0 || len(q.regions) == 0 {
		return
	}
	work, data := q.waiting[0], q.waiting[0].Data
	region := q.regions[len(q.regions)-1]
	q.waiting, q.regions = slices.Delete(q.waiting, 0, 1), q.regions[:len(q.regions)-1]
	for i := range uint32(work.operands) {
		data = wire.ReadWords(j.arena.Slot(region+i), data)
	}
	b := runningBatch{
		queue: q, number: work.Number, results: work.results, bootstraps: work.bootstraps,
		region: region, firstResult: region + uint32(work.operands),
	}
	q.actor.Submit(j.self, b, q.sessions[0], work.batch(region))
}

func (j *jobSession) answer(b runningBatch, result devices.Result) error {
	if j.Ended() {
		return nil
	}
	if result.Err != nil {
		j.worker.quarantine(b.queue.actor)
		return host.Named(b.queue.actor.Name, result.Err)
	}
	answer := &codec.Answer{Number: b.number, Elapsed: max(0, result.End.Sub(result.Start)), Data: make([]byte, 0, b.results*j.ciphertextBytes())}
	for i := range uint32(b.results) {
		answer.Data = wire.AppendWords(answer.Data, j.arena.Slot(b.firstResult+i))
	}
	b.queue.regions = append(b.queue.regions, b.region)
	b.queue.unanswered--
	j.worker.monitor.Bootstraps.Add(float64(b.bootstraps))
	j.start(b.queue)
	if j.Post(answer) > j.window {
		return errors.New("the coordinator sends work but reads no answers")
	}
	return nil
}

// close closes the sessions, and stops the actor once nothing touches its arena.
func (j *jobSession) close() {
	for _, q := range j.queues {
		if q.sessions != nil && q.actor.CloseSessions(j.self, q, q.sessions) {
			j.awaited++
		}
		q.sessions = nil
	}
	if j.awaited > 0 {
		return
	}
	if j.arena != nil {
		j.arena.Release()
		j.arena = nil
	}
	if j.releasePromise(); j.budget != nil {
		j.budget.Release()
	}
	j.self.Stop()
}
