package actors

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
)

// pipelineDepth is how many batches a coordinator may have on their way for each
// that runs: one running, one waiting, and one on the network.
const pipelineDepth = 3

// A guest is the worker's actor for one coordinator's job.
type guest struct {
	*line
	worker *worker
	self   *address
	log    zerolog.Logger
	unread chan struct{}

	hello   *codec.Hello
	keyData []byte // so far
	arena   *arena

	desks    []*desk
	asked    int // opens and closes that devices have yet to answer
	refusals error
	window   int // of all desks together; zero until the welcome
	left     bool
}

// A desk is a guest's use of one device.
type desk struct {
	actor *deviceActor
	offer codec.Offer
	parts []part
	// cells are the free stretches of the arena: a batch's operands, then its results.
	cells      []uint32
	waiting    []*codec.Work
	unanswered int
}

// An errand is Work that a device is running.
type errand struct {
	desk          *desk
	number, count int
	cell          uint32
}

func (g *guest) receive(message any) {
	var err error
	switch m := message.(type) {
	case codec.Message:
		<-g.unread
		if !g.dead() {
			err = g.obey(m)
		}
	case opened:
		err = g.seat(m.tag.(*desk), m.parts, m.err)
	case finished:
		err = g.answer(m.tag.(errand), m.result)
	case closed:
		g.asked--
	case cancelled:
		g.left = true
	case crashed:
		err = m.err
	}
	if err != nil {
		g.hangUp(err)
	}
	if g.left {
		g.leave()
	}
}

func (g *guest) obey(message codec.Message) error {
	switch m := message.(type) {
	case *codec.Hello:
		if g.hello == nil {
			return g.greet(m)
		}
	case *codec.KeyChunk:
		if g.keyData != nil {
			return g.collect(m.Data)
		}
	case *codec.Work:
		if g.window > 0 && m.Device < len(g.desks) {
			return g.queue(g.desks[m.Device], m)
		}
	}
	return errOutOfTurn
}

func (g *guest) keyID() gates.KeyID { return gates.KeyID(g.hello.Digest[:]) }

func (g *guest) greet(hello *codec.Hello) error {
	g.hello = hello
	if key := g.worker.key(hello.Params, g.keyID()); key != nil {
		return g.open(key)
	}
	if int64(hello.Size) > gates.EvaluatorBytes(hello.Params) {
		return fmt.Errorf("malformed message: no evaluation key of this parameter set has %d bytes", hello.Size)
	}
	// The key is held as it comes and as it is parsed, and a slice that grows is copied.
	if err := affordable(3 * int64(hello.Size)); err != nil {
		return err
	}
	g.keyData = []byte{}
	g.post(&codec.KeyWanted{})
	return nil
}

func (g *guest) collect(chunk []byte) error {
	if g.keyData = append(g.keyData, chunk...); len(g.keyData) < g.hello.Size {
		return nil
	}
	data := g.keyData
	if g.keyData = nil; sha256.Sum256(data) != g.hello.Digest {
		return errors.New("the evaluation key does not match its digest")
	}
	key, err := gates.ParseEvalKey(g.hello.Params, g.keyID(), data)
	if err != nil {
		return err
	}
	g.log.Info().Int("bytes", len(data)).Msg("received an evaluation key")
	g.worker.keep(key)
	return g.open(key)
}

// open lays out an arena, and asks each device for a session.
func (g *guest) open(key *gates.EvalKey) (err error) {
	words, slots := key.Params().Words(), 0
	for _, device := range g.worker.available() {
		info, parallel := device.shape.info, device.shape.parallel
		spread := info.Lanes / parallel
		batch := min(codec.MaxMessageData/(4*words), 32*spread)
		if info.Batch > 0 {
			batch = min(batch, info.Batch)
		}
		if batch > spread {
			batch -= batch % spread // a part of a step takes as long as a whole one
		}
		d := &desk{actor: device, offer: codec.Offer{
			Name: info.Name, Model: info.Model, Lanes: info.Lanes, Parallel: parallel, Batch: batch, Window: pipelineDepth * parallel,
		}}
		for range min(info.Window, d.offer.Window) {
			d.cells = append(d.cells, uint32(slots))
			slots += 2 * batch
		}
		g.desks = append(g.desks, d)
	}
	if err := affordable(g.worker.keyBytes(key) + 4*int64(slots*words)); err != nil {
		return err
	}
	if g.arena, err = g.worker.newArena(key.Params(), slots, 0); err != nil {
		return err
	}
	for _, d := range g.desks {
		if d.actor.send(openSessions{g.self, d, g.ctx, key, g.arena.Arena}) {
			g.asked++
		}
	}
	return nil
}

func affordable(bytes int64) error {
	if free := defaultMaxMemory() - residentMemory(); bytes > free {
		return fmt.Errorf("the job needs %d MB on the worker, which has %d MB to give", roundedUp(bytes), max(0, free/megabyte))
	}
	return nil
}

// seat takes a device's answer to open, and after the last welcomes the coordinator.
func (g *guest) seat(d *desk, parts []part, err error) error {
	d.parts, g.refusals = parts, errors.Join(g.refusals, named(d.actor.name, err))
	if g.asked--; g.asked > 0 || g.dead() {
		return nil
	}
	if g.desks = slices.DeleteFunc(g.desks, func(d *desk) bool { return d.parts == nil }); len(g.desks) == 0 {
		return g.refusals
	}
	welcome := &codec.Welcome{}
	for _, d := range g.desks {
		welcome.Offers = append(welcome.Offers, d.offer)
		g.window += d.offer.Window
	}
	g.log.Info().Err(g.refusals).Int("devices", len(g.desks)).Msg("a job has joined")
	g.post(welcome)
	return nil
}

func (g *guest) ciphertextBytes() int { return 4 * g.hello.Params.Words() }

func (g *guest) queue(d *desk, work *codec.Work) error {
	if size := g.ciphertextBytes(); len(work.Data)%size != 0 || len(work.Data)/size > d.offer.Batch {
		return fmt.Errorf("malformed message: %d bytes are not a batch of up to %d ciphertexts", len(work.Data), d.offer.Batch)
	}
	if d.unanswered++; d.unanswered > d.offer.Window {
		return fmt.Errorf("more than %d batches were sent ahead", d.offer.Window)
	}
	d.waiting = append(d.waiting, work)
	g.start(d)
	return nil
}

// start runs the desk's next work, if it has a free cell.
func (g *guest) start(d *desk) {
	if len(d.waiting) == 0 || len(d.cells) == 0 {
		return
	}
	work, data := d.waiting[0], d.waiting[0].Data
	e := errand{desk: d, number: work.Number, count: len(data) / g.ciphertextBytes(), cell: d.cells[len(d.cells)-1]}
	d.waiting, d.cells = slices.Delete(d.waiting, 0, 1), d.cells[:len(d.cells)-1]

	// The linear step has been taken, so what is left of any gate is a refresh.
	group := devices.Group{Op: gates.Refresh}
	for i := range uint32(e.count) {
		data = readWords(g.arena.Slot(e.cell+i), data)
		group.Gates = append(group.Gates, gates.Gate{Op: gates.Refresh, Terms: []gates.Term{{Wire: e.cell + i, Weight: 1}}})
		group.Out = append(group.Out, e.cell+uint32(e.count)+i)
	}
	batch := devices.Batch{Groups: []devices.Group{group}, Lanes: work.Lanes}
	d.actor.send(submitBatch{from: g.self, tag: e, session: d.parts[0].session, batch: batch})
}

func (g *guest) answer(e errand, result devices.Result) error {
	if g.dead() {
		return nil
	}
	if result.Err != nil {
		g.worker.bench(e.desk.actor)
		return named(e.desk.actor.name, result.Err)
	}
	answer := &codec.Answer{Number: e.number, Elapsed: max(0, result.End.Sub(result.Start)), Data: make([]byte, 0, e.count*g.ciphertextBytes())}
	for i := range uint32(e.count) {
		answer.Data = appendWords(answer.Data, g.arena.Slot(e.cell+uint32(e.count)+i))
	}
	e.desk.cells = append(e.desk.cells, e.cell)
	e.desk.unanswered--
	g.start(e.desk)
	if g.post(answer) > g.window {
		return errors.New("the coordinator sends work but reads no answers")
	}
	return nil
}

// leave closes the sessions, and stops the actor once nothing touches its arena.
func (g *guest) leave() {
	for _, d := range g.desks {
		if d.parts != nil && d.actor.send(closeSessions{g.self, d, d.parts}) {
			g.asked++
		}
		d.parts = nil
	}
	if g.asked > 0 {
		return
	}
	if g.arena != nil {
		g.arena.release()
		g.arena = nil
	}
	g.self.stop()
}
