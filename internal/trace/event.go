// Package trace writes and reads the record of a job: one zerolog JSON event a
// line. Events hold names, counts and times, and never a key or a ciphertext.
package trace

import (
	"bufio"
	"io"
	"time"

	"github.com/rs/zerolog"
)

// Dispatcher is the device name under which the host's own linear gates appear.
const Dispatcher = "dispatcher"

// maxText is where a name or an error is cut, so that no line is too long to read back.
const maxText = 1 << 11

// The kinds of event.
const (
	KindJob    = "job"    // first: Name, Count of bootstraps, Waves, Slots
	KindDevice = "device" // a device joined: Device, Name of its model, Lanes
	KindBatch  = "batch"  // one opcode group of a finished batch
	KindWave   = "wave"   // every bootstrap of a wave has finished
	KindFault  = "fault"  // a device was lost: Device, Error
	KindSave   = "checkpoint"
	KindEnd    = "end" // last: Scheduling, Slots touched, Error
)

// An Event is one line of a trace. Times are microseconds from the job's start.
type Event struct {
	Kind   string `json:"event"`
	Name   string `json:"name"`
	Device string `json:"device"`
	Opcode string `json:"opcode"`
	Error  string `json:"error"`
	// Batch numbers the batch. Its opcode groups share that number and its times.
	Batch int64 `json:"batch"`
	Wave  int64 `json:"wave"`
	Waves int64 `json:"waves"`
	Count int64 `json:"count"`
	Lanes int64 `json:"lanes"`
	Slots int64 `json:"slots"`
	// Bootstrapped tells bootstraps from linear gates.
	Bootstrapped bool  `json:"bootstrapped"`
	Submitted    int64 `json:"submitted_us"`
	Start        int64 `json:"start_us"`
	End          int64 `json:"end_us"`
	// Scheduling is the time the dispatcher spent deciding what runs where.
	Scheduling int64 `json:"scheduling_us"`
}

// A Writer records the events of one job.
type Writer struct {
	buffer *bufio.Writer
	logger zerolog.Logger
	origin time.Time
}

// NewWriter starts a trace whose times count from origin.
func NewWriter(w io.Writer, origin time.Time) *Writer {
	buffer := bufio.NewWriterSize(w, 1<<16)
	return &Writer{buffer: buffer, logger: zerolog.New(quiet{buffer}), origin: origin}
}

// quiet keeps zerolog from printing write errors, which Flush reports once.
type quiet struct{ w io.Writer }

func (q quiet) Write(p []byte) (int, error) {
	_, _ = q.w.Write(p)
	return len(p), nil
}

// At converts a moment to the trace's clock.
func (w *Writer) At(t time.Time) int64 { return max(0, t.Sub(w.origin).Microseconds()) }

// Write records an event, leaving out the fields that are zero.
func (w *Writer) Write(e Event) {
	line := w.logger.Log().Str("event", e.Kind)
	for _, f := range [...]struct{ key, value string }{
		{"name", e.Name}, {"device", e.Device}, {"opcode", e.Opcode}, {"error", e.Error},
	} {
		if f.value != "" {
			line.Str(f.key, f.value[:min(len(f.value), maxText)])
		}
	}
	if e.Bootstrapped {
		line.Bool("bootstrapped", true)
	}
	for _, f := range [...]struct {
		key   string
		value int64
	}{
		{"batch", e.Batch}, {"wave", e.Wave}, {"waves", e.Waves}, {"count", e.Count}, {"lanes", e.Lanes}, {"slots", e.Slots},
		{"submitted_us", e.Submitted}, {"start_us", e.Start}, {"end_us", e.End}, {"scheduling_us", e.Scheduling},
	} {
		if f.value != 0 {
			line.Int64(f.key, f.value)
		}
	}
	line.Send()
}

// Flush writes out what is buffered, and returns the first error of any write.
func (w *Writer) Flush() error { return w.buffer.Flush() }
