package schedule

import (
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/trace"
)

// opcodeCounts tallies gates by opcode, in order of first appearance.
type opcodeCounts []opcodeCount

type opcodeCount struct {
	op    gates.Opcode
	count int64
}

func (c *opcodeCounts) add(op gates.Opcode) {
	if i := slices.IndexFunc(*c, func(e opcodeCount) bool { return e.op == op }); i >= 0 {
		(*c)[i].count++
	} else {
		*c = append(*c, opcodeCount{op, 1})
	}
}

// A recorder writes a job's trace. A nil recorder writes nothing.
type recorder struct {
	state      *state
	out        *trace.Writer
	waveOf     []uint32 // by gate
	waves      []waveRecord
	scheduling time.Duration
}

type waveRecord struct {
	count, waiting int64
	start, end     int64
}

func newRecorder(s *state, began time.Time) *recorder {
	if s.job.Trace == nil {
		return nil
	}
	c := s.job.Circuit
	r := &recorder{state: s, out: trace.NewWriter(s.job.Trace, began), waveOf: c.Waves(), waves: make([]waveRecord, 1)}
	var planned int64
	for g, wave := range r.waveOf {
		if int(wave) == len(r.waves) {
			r.waves = append(r.waves, waveRecord{})
		}
		if c.Gates[g].Op.Bootstrapped() && !s.done[g] {
			planned++
			r.waves[wave].count++
			r.waves[wave].waiting++
		}
	}
	r.scheduling = time.Since(began)
	r.out.Write(trace.Event{
		Kind: trace.KindJob, Name: c.Name, Count: planned, Waves: int64(len(r.waves) - 1),
		Slots: int64(s.capacity), End: r.out.At(time.Now()),
	})
	return r
}

// busy counts the time since start as scheduling.
func (r *recorder) busy(start time.Time) {
	if r != nil {
		r.scheduling += time.Since(start)
	}
}

// now writes an event that takes no time.
func (r *recorder) now(e trace.Event) {
	e.End = r.out.At(time.Now())
	r.out.Write(e)
}

func (r *recorder) joined(info devices.Info) {
	if r != nil {
		r.now(trace.Event{Kind: trace.KindDevice, Device: info.Name, Name: info.Model, Lanes: int64(info.Lanes)})
	}
}

func (r *recorder) fault(device string, err error) {
	if r != nil {
		r.now(trace.Event{Kind: trace.KindFault, Device: device, Error: errorText(err)})
	}
}

func (r *recorder) saved(start time.Time, err error) {
	if r != nil {
		r.scheduling -= time.Since(start)
		r.now(trace.Event{Kind: trace.KindSave, Start: r.out.At(start), Error: errorText(err)})
	}
}

func (r *recorder) combined(number int, counts opcodeCounts, start time.Time) {
	if r != nil {
		r.scheduling -= time.Since(start)
		at := r.out.At(start)
		r.groups(counts, trace.Event{Batch: int64(number), Device: trace.Dispatcher, Lanes: 1, Submitted: at, Start: at, End: r.out.At(time.Now())})
	}
}

func (r *recorder) batch(b *batch) {
	if r == nil {
		return
	}
	e := trace.Event{
		Batch: int64(b.number), Device: b.executor.Info.Name, Lanes: int64(b.lanes), Wave: int64(len(r.waves)),
		Submitted: r.out.At(b.sent), Start: r.out.At(b.result.Start),
	}
	e.End = max(e.Start, r.out.At(b.result.End))
	var counts opcodeCounts
	var ended []uint32
	for _, p := range b.positions {
		members := r.state.task(p)
		for i := range members {
			counts.add(members[i].Op)
		}
		wave := r.waveOf[r.state.plan.Order[p]]
		e.Wave = min(e.Wave, int64(wave))
		if !members[0].Op.Bootstrapped() {
			continue
		}
		w := &r.waves[wave]
		if w.waiting == w.count || e.Start < w.start {
			w.start = e.Start
		}
		w.end = max(w.end, e.End)
		if w.waiting--; w.waiting == 0 {
			ended = append(ended, wave)
		}
	}
	r.groups(counts, e)
	for _, wave := range ended {
		w := r.waves[wave]
		r.out.Write(trace.Event{Kind: trace.KindWave, Wave: int64(wave), Count: w.count, Start: w.start, End: w.end})
	}
}

func (r *recorder) groups(counts opcodeCounts, e trace.Event) {
	for _, c := range counts {
		e.Kind, e.Opcode, e.Bootstrapped, e.Count = trace.KindBatch, c.op.String(), c.op.Bootstrapped(), c.count
		r.out.Write(e)
	}
}

// flush lets the trace of a long job be read while it runs.
func (r *recorder) flush() {
	if r != nil {
		_ = r.out.Flush() // end reports it
	}
}

func (r *recorder) end(err error) error {
	if r == nil {
		return nil
	}
	r.now(trace.Event{Kind: trace.KindEnd, Slots: int64(r.state.slots.Touched()), Scheduling: r.scheduling.Microseconds(), Error: errorText(err)})
	return r.out.Flush()
}

func errorText(err error) string {
	if err == nil {
		return ""
	}
	return err.Error()
}
