package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/arctyrex/arctyrex/codec/internal/fields"
	"github.com/arctyrex/arctyrex/gates"
)

const (
	// A message is written in the lowest version that has it, so that releases work
	// together on the parameter sets that both know. Version 2 adds scaled sets.
	messageVersion, scaledMessageVersion = 1, 2

	// MaxMessageData is the most key or ciphertext bytes in one message.
	MaxMessageData = 2 << 20
	// MaxMessage is the greatest length of an encoded message.
	MaxMessage = MaxMessageData + 1<<10

	maxOffers     = 256
	maxOfferText  = 512
	maxOfferCount = 1 << 16
	maxTasks      = 1 << 8 // more ciphertexts of a scaled set do not fit in a message
)

// A Message passes between a coordinator and a worker. No message has a place for
// a secret key, a circuit or a value in the clear.
type Message interface {
	// pass reads or writes the message's fields, in their order on the wire.
	pass(*fields.Stream)
	tag() int
}

// Heartbeat says that its sender is alive.
type Heartbeat struct{}

// Hello opens a connection, and names the evaluation key of its job.
type Hello struct {
	Params gates.Params
	// Digest is the SHA-256 of the key's bytes, and Size is their number.
	Digest [32]byte
	Size   int
}

// KeyWanted answers Hello when the worker does not have the key.
type KeyWanted struct{}

// KeyChunk is the next piece of the key's bytes.
type KeyChunk struct{ Data []byte }

// Welcome says that the worker has the key, and lists the devices that are ready.
type Welcome struct{ Offers []Offer }

// An Offer describes a worker's device.
type Offer struct {
	Name, Model string
	Lanes       int // bootstraps that run side by side
	Parallel    int // batches that run side by side
	Batch       int // the most ciphertexts in one Work
	Window      int // the most Work that may be unanswered
}

// Work asks a device, by its place in Welcome, to bootstrap ciphertexts.
type Work struct {
	Number, Device, Lanes int
	Data                  []byte // little-endian words
}

// ScaledWork is Work on a scaled set. Its Data holds the operands of each task in turn.
type ScaledWork struct {
	Work
	Tasks []Task
}

// A Task says what to do with the next operands of a ScaledWork.
//
//	Op           operands                             results
//	Quick, Fine  the linear step                      its bit at Scale
//	Lift         the linear step                      its bit at each of gates.LiftScales
//	Selector     a bit's four wires, then Selects     the bit times each of those
type Task struct {
	Op      gates.Opcode
	Scale   uint8 // of Quick and Fine
	Selects int   // of Selector
}

// Answer returns the results of the Work with that number.
type Answer struct {
	Number  int
	Elapsed time.Duration
	Data    []byte
}

// The tags are on the wire: append only.
func (*Heartbeat) tag() int  { return 0 }
func (*Hello) tag() int      { return 1 }
func (*KeyWanted) tag() int  { return 2 }
func (*KeyChunk) tag() int   { return 3 }
func (*Welcome) tag() int    { return 4 }
func (*Work) tag() int       { return 5 }
func (*Answer) tag() int     { return 6 }
func (*ScaledWork) tag() int { return 7 }

func (*Heartbeat) pass(*fields.Stream) {}
func (*KeyWanted) pass(*fields.Stream) {}

func (m *KeyChunk) pass(s *fields.Stream) { s.Bytes("a piece of the key", &m.Data, 1, MaxMessageData) }

func (m *Hello) pass(s *fields.Stream) {
	passParams(s, &m.Params)
	s.Fixed("the key's digest", m.Digest[:])
	fields.Int(s, "the key's size", &m.Size, 1, math.MaxInt32)
}

func (m *Welcome) pass(s *fields.Stream) {
	fields.List(s, "devices", &m.Offers, maxOffers, func(_ int, o *Offer) {
		s.Text("a device's name", &o.Name, maxOfferText)
		s.Text("a device's model", &o.Model, maxOfferText)
		fields.Int(s, "the number of lanes", &o.Lanes, 1, maxOfferCount)
		fields.Int(s, "the number of parallel batches", &o.Parallel, 1, o.Lanes)
		fields.Int(s, "the size of a batch", &o.Batch, 1, maxOfferCount)
		fields.Int(s, "the window", &o.Window, o.Parallel, maxOfferCount)
	})
	if len(m.Offers) == 0 {
		s.Fail(errors.New("it offers no device"))
	}
}

func (m *Work) pass(s *fields.Stream) {
	fields.Int(s, "the batch's number", &m.Number, 0, math.MaxInt)
	fields.Int(s, "the device's number", &m.Device, 0, maxOffers-1)
	fields.Int(s, "the number of lanes", &m.Lanes, 1, maxOfferCount)
	s.Bytes("the ciphertexts", &m.Data, 1, MaxMessageData)
}

func (m *ScaledWork) pass(s *fields.Stream) {
	m.Work.pass(s)
	fields.List(s, "tasks", &m.Tasks, maxTasks, func(_ int, t *Task) {
		switch fields.Int(s, "a task's opcode", &t.Op, gates.Quick, gates.Selector); t.Op {
		case gates.Quick, gates.Fine:
			fields.Int(s, "a task's scale", &t.Scale, 1, 31)
		case gates.Selector:
			fields.Int(s, "the number of selects", &t.Selects, 1, maxTasks)
		case gates.Tap:
			s.Fail(errors.New("a tap is not a task"))
		}
	})
}

func (m *Answer) pass(s *fields.Stream) {
	fields.Int(s, "the batch's number", &m.Number, 0, math.MaxInt)
	fields.Int(s, "the time taken", &m.Elapsed, 0, math.MaxInt64)
	s.Bytes("the ciphertexts", &m.Data, 1, MaxMessageData)
}

func versionOf(m Message) int {
	_, scaled := m.(*ScaledWork)
	if hello, ok := m.(*Hello); scaled || ok && hello.Params.Scaled() {
		return scaledMessageVersion
	}
	return messageVersion
}

// EncodeMessage returns a flat run of msgpack values: the version, a tag, and the
// fields. One that is out of bounds is written too, and its reader says so.
func EncodeMessage(m Message) []byte {
	var buffer bytes.Buffer
	s := fields.Writer(&buffer)
	version, tag := versionOf(m), m.tag()
	fields.Int(s, "the version", &version, version, version)
	fields.Int(s, "the kind", &tag, tag, tag)
	m.pass(s)
	return buffer.Bytes()
}

// DecodeMessage reads a message from outside. Its Data is a part of data.
func DecodeMessage(data []byte) (Message, error) {
	if len(data) > MaxMessage {
		return nil, fmt.Errorf("a message has %d bytes, and the limit is %d", len(data), MaxMessage)
	}
	rest := bytes.NewBuffer(data)
	s := fields.Reader(rest)
	blank := []Message{&Heartbeat{}, &Hello{}, &KeyWanted{}, &KeyChunk{}, &Welcome{}, &Work{}, &Answer{}, &ScaledWork{}}
	var version, tag int
	if fields.Int(s, "the version", &version, 1, math.MaxInt16); s.Err() == nil && version > scaledMessageVersion {
		return nil, fmt.Errorf("the two sides speak versions %d and %d of the worker protocol; run one release on both", scaledMessageVersion, version)
	}
	fields.Int(s, "the kind", &tag, 0, len(blank)-1)
	if blank[tag].pass(s); rest.Len() > 0 {
		s.Fail(errors.New("bytes follow its end"))
	}
	switch err := s.Err(); {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF): // which callers would take for the end of a connection
		return nil, errors.New("malformed message: it is cut short")
	case err != nil:
		return nil, fmt.Errorf("malformed message: %w", err)
	}
	return blank[tag], nil
}
