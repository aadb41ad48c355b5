// Package trace writes and reads the record of a job: one JSON event a line.
// Events hold names, counts and times, and never a key or a ciphertext.
package trace

import (
	"bufio"
	"encoding/json"
	"io"
	"time"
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
	Name   string `json:"name,omitempty"`
	Device string `json:"device,omitempty"`
	Opcode string `json:"opcode,omitempty"`
	Error  string `json:"error,omitempty"`
	// Bootstrapped tells bootstraps from linear gates.
	Bootstrapped bool `json:"bootstrapped,omitempty"`
	// Batch numbers the batch. Its opcode groups share that number and its times.
	Batch     int64 `json:"batch,omitempty"`
	Wave      int64 `json:"wave,omitempty"`
	Waves     int64 `json:"waves,omitempty"`
	Count     int64 `json:"count,omitempty"`
	Lanes     int64 `json:"lanes,omitempty"`
	Slots     int64 `json:"slots,omitempty"`
	Submitted int64 `json:"submitted_us,omitempty"`
	Start     int64 `json:"start_us,omitempty"`
	End       int64 `json:"end_us,omitempty"`
	// Scheduling is the time the dispatcher spent deciding what runs where.
	Scheduling int64 `json:"scheduling_us,omitempty"`
}

// A Writer records the events of one job. It does not go through zerolog, whose
// global level would let a host's log settings empty the trace.
type Writer struct {
	buffer  *bufio.Writer // keeps the first error for Flush
	encoder *json.Encoder
	origin  time.Time
}

// NewWriter starts a trace whose times count from origin.
func NewWriter(w io.Writer, origin time.Time) *Writer {
	buffer := bufio.NewWriterSize(w, 1<<16)
	encoder := json.NewEncoder(buffer)
	encoder.SetEscapeHTML(false)
	return &Writer{buffer: buffer, encoder: encoder, origin: origin}
}

// At converts a moment to the trace's clock.
func (w *Writer) At(t time.Time) int64 { return max(0, t.Sub(w.origin).Microseconds()) }

// Write records an event, leaving out the fields that are zero.
func (w *Writer) Write(e Event) {
	for _, text := range [...]*string{&e.Name, &e.Device, &e.Opcode, &e.Error} {
		*text = (*text)[:min(len(*text), maxText)]
	}
	_ = w.encoder.Encode(&e) // text and numbers always marshal
}

// Flush writes out what is buffered, and returns the first error of any write.
func (w *Writer) Flush() error { return w.buffer.Flush() }
