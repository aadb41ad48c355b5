// Package fields lets one function both write and read a flat run of msgpack
// values, so that the two cannot drift apart. Every value has bounds, which hold in
// both directions: what is written without an error can be read.
//
// The msgpack library's own decoding believes any length and any depth. Here it
// only decodes scalars and headers, and memory grows with the data that arrives.
package fields

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/vmihailenco/msgpack/v5"
)

// pieceWords is the length of each bin in a run of words, but for the last.
const pieceWords = 1 << 14

// A Stream writes the values that its methods are given, or reads into them.
// Reading stops at the first error and leaves the remaining values alone. Writing
// changes no value, and goes on after one that is out of bounds.
type Stream struct {
	// Version is that of the file being passed. It starts at 1.
	Version int

	encoder *msgpack.Encoder
	decoder *msgpack.Decoder
	source  Source
	piece   []byte
	err     error
}

// A Source is read no further than the values reach.
type Source interface {
	io.Reader
	io.ByteScanner
}

// Writer returns a Stream that writes.
func Writer(w io.Writer) *Stream { return &Stream{Version: 1, encoder: msgpack.NewEncoder(w)} }

// Reader returns a Stream that reads. Bytes from a *bytes.Buffer are not copied.
func Reader(r Source) *Stream { return &Stream{Version: 1, decoder: msgpack.NewDecoder(r), source: r} }

// Reading reports whether the Stream reads, and has met no error.
func (s *Stream) Reading() bool { return s.decoder != nil && s.err == nil }

// Err returns the first error.
func (s *Stream) Err() error { return s.err }

// Fail records err, unless it is nil or an error came before it.
func (s *Stream) Fail(err error) {
	if s.err == nil {
		s.err = err
	}
}

func (s *Stream) within(what string, n, low, high int64) bool {
	if s.err == nil && (n < low || n > high) {
		s.err = fmt.Errorf("%s is %d, and must be from %d to %d", what, n, low, high)
	}
	return s.err == nil
}

// Int passes an integer from low to high.
func Int[T ~int | ~int8 | ~int32 | ~int64 | ~uint8 | ~uint32](s *Stream, what string, value *T, low, high T) {
	if s.encoder != nil {
		s.within(what, int64(*value), int64(low), int64(high))
		s.Fail(s.encoder.EncodeInt(int64(*value)))
	} else if s.err == nil {
		var n int64
		if n, s.err = s.decoder.DecodeInt64(); s.within(what, n, int64(low), int64(high)) {
			*value = T(n)
		}
	}
}

// Bool passes a flag.
func (s *Stream) Bool(value *bool) {
	if s.encoder != nil {
		s.Fail(s.encoder.EncodeBool(*value))
	} else if s.err == nil {
		*value, s.err = s.decoder.DecodeBool()
	}
}

// Float passes a finite number.
func (s *Stream) Float(what string, value *float64) {
	if s.encoder != nil {
		s.Fail(s.encoder.EncodeFloat64(*value))
	} else if s.err == nil {
		*value, s.err = s.decoder.DecodeFloat64()
	}
	if math.IsNaN(*value) || math.IsInf(*value, 0) {
		s.Fail(fmt.Errorf("%s is %g", what, *value))
	}
}

// Text passes a string of at most limit bytes.
func (s *Stream) Text(what string, value *string, limit int) {
	if s.encoder != nil {
		s.within("the length of "+what, int64(len(*value)), 0, int64(limit))
		s.Fail(s.encoder.EncodeString(*value))
		return
	}
	var data []byte
	if s.Bytes(what, &data, 0, limit); s.err == nil {
		*value = string(data)
	}
}

// Bytes passes from low to high bytes.
func (s *Stream) Bytes(what string, value *[]byte, low, high int) {
	size := s.length(what, len(*value), low, high)
	if s.encoder != nil {
		s.transfer(*value)
		return
	}
	if buffer, ok := s.source.(*bytes.Buffer); ok && size <= buffer.Len() {
		*value = buffer.Next(size)
		return
	}
	var data []byte
	for len(data) < size && s.err == nil {
		have := len(data)
		data = grow(data, size, 1<<16)
		data = data[:cap(data)]
		s.transfer(data[have:])
	}
	*value = data
}

// Fixed passes exactly len(value) bytes.
func (s *Stream) Fixed(what string, value []byte) {
	s.length(what, len(value), len(value), len(value))
	s.transfer(value)
}

// length passes the header of a bin. It returns 0 after an error.
func (s *Stream) length(what string, size, low, high int) int {
	if s.encoder != nil {
		s.Fail(s.encoder.EncodeBytesLen(size))
	} else if s.err == nil {
		size, s.err = s.decoder.DecodeBytesLen()
	}
	if s.err != nil || (size < low || size > high) && !s.within("the length of "+what, int64(size), int64(low), int64(high)) {
		return 0
	}
	return size
}

func (s *Stream) transfer(data []byte) {
	if s.encoder != nil {
		_, err := s.encoder.Writer().Write(data)
		s.Fail(err)
	} else if s.err == nil {
		_, s.err = io.ReadFull(s.source, data)
	}
}

// Words passes count little-endian words, as bins of pieceWords each. Reading
// reuses the capacity that the slice has.
func (s *Stream) Words(what string, words *[]uint32, count int) {
	if s.decoder != nil {
		*words = (*words)[:0]
	} else if !s.within("the number of words in "+what, int64(len(*words)), int64(count), int64(count)) {
		return
	}
	for start := 0; start < count && s.err == nil; start += pieceWords {
		size := min(pieceWords, count-start)
		if len(s.piece) < 4*size {
			s.piece = make([]byte, 4*size)
		}
		piece := s.piece[:4*size]
		if s.encoder != nil {
			for i, word := range (*words)[start:][:size] {
				binary.LittleEndian.PutUint32(piece[4*i:], word)
			}
		}
		if s.Fixed(what, piece); s.Reading() {
			*words = grow(*words, count, size)[:start+size]
			for i := range size {
				(*words)[start+i] = binary.LittleEndian.Uint32(piece[4*i:])
			}
		}
	}
}

// List passes a count of at most limit, and then each item.
func List[T any](s *Stream, what string, items *[]T, limit int, item func(index int, value *T)) {
	count := len(*items)
	Int(s, "the number of "+what, &count, 0, limit)
	for i := 0; i < count && (s.encoder != nil || s.err == nil); i++ {
		if s.decoder != nil {
			*items = grow(*items, count, 1)[:i+1]
		}
		item(i, &(*items)[i])
	}
}

// grow makes room for more items in a slice that is claimed to end at a length,
// but for no more than about four times what it then holds. The last step lands
// on that length exactly.
func grow[T any](items []T, claimed, more int) []T {
	need := min(claimed, len(items)+more)
	if need <= cap(items) {
		return items
	}
	size := claimed
	for size/4 >= need {
		size /= 4
	}
	return append(make([]T, 0, size), items...)
}
