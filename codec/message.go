package codec

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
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

// Answer returns the results of the Work with that number.
type Answer struct {
	Number  int
	Elapsed time.Duration
	Data    []byte
}

// The tags are on the wire: append only. Tag 7 is taken, by ScaledWork in actors/internal/transport/wire.
func (*Heartbeat) tag() int { return 0 }
func (*Hello) tag() int     { return 1 }
func (*KeyWanted) tag() int { return 2 }
func (*KeyChunk) tag() int  { return 3 }
func (*Welcome) tag() int   { return 4 }
func (*Work) tag() int      { return 5 }
func (*Answer) tag() int    { return 6 }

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

func (m *Answer) pass(s *fields.Stream) {
	fields.Int(s, "the batch's number", &m.Number, 0, math.MaxInt)
	fields.Int(s, "the time taken", &m.Elapsed, 0, math.MaxInt64)
	s.Bytes("the ciphertexts", &m.Data, 1, MaxMessageData)
}

func versionOf(m Message) int {
	if hello, ok := m.(*Hello); ok && hello.Params.Scaled() {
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
	blank := []Message{&Heartbeat{}, &Hello{}, &KeyWanted{}, &KeyChunk{}, &Welcome{}, &Work{}, &Answer{}}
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
