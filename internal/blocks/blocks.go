// Package blocks cuts a file's content into blocks with chained checksums. A
// reader hands out no byte before it has checked it, so damage is always reported
// as damage, and a file of any size is read as a stream.
//
// A block is two msgpack values: its data as bin 32, and its sum as bin 8. The sum
// is the SHA-256 of the previous sum and the data.
package blocks

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/arctyrex/arctyrex/internal/errkind"
)

const (
	maxData  = 1 << 16
	headSize = 5
	tailSize = 2 + sha256.Size
)

type chain [sha256.Size]byte

// next takes data into the sum, and returns the value that follows it in its block.
func (c *chain) next(data []byte) []byte {
	hash := sha256.New()
	hash.Write(c[:])
	hash.Write(data)
	hash.Sum(c[:0])
	return append([]byte{msgpcode.Bin8, sha256.Size}, c[:]...)
}

// A Writer writes blocks. After an error it writes nothing more.
type Writer struct {
	w     io.Writer
	sum   chain
	block []byte
	err   error
}

// NewWriter writes the file's first line, whose SHA-256 starts the chain.
func NewWriter(w io.Writer, line []byte) *Writer {
	_, err := w.Write(line)
	return &Writer{w, sha256.Sum256(line), make([]byte, headSize, headSize+maxData+tailSize), err}
}

func (w *Writer) Write(p []byte) (int, error) {
	rest := p
	for len(rest) > 0 && w.err == nil {
		n := min(len(rest), headSize+maxData-len(w.block))
		w.block, rest = append(w.block, rest[:n]...), rest[n:]
		if len(w.block) == headSize+maxData {
			w.flush()
		}
	}
	return len(p) - len(rest), w.err
}

// WriteByte spares the msgpack encoder a wrapper.
func (w *Writer) WriteByte(b byte) error {
	_, err := w.Write([]byte{b})
	return err
}

func (w *Writer) flush() {
	data := w.block[headSize:]
	w.block[0] = msgpcode.Bin32
	binary.BigEndian.PutUint32(w.block[1:], uint32(len(data)))
	_, w.err = w.w.Write(append(w.block, w.sum.next(data)...))
	w.block = w.block[:headSize]
}

// Close writes the last block.
func (w *Writer) Close() error {
	if w.err == nil && len(w.block) > headSize {
		w.flush()
	}
	return w.err
}

// A Reader reads blocks. The content says itself where it ends, so running out of
// blocks is an error and not io.EOF.
type Reader struct {
	r      io.Reader
	sum    chain
	offset int64 // of the next block in the file
	buffer []byte
	data   []byte
	at     int
	err    error
}

// NewReader reads the blocks that follow a file's first line.
func NewReader(r io.Reader, line []byte) *Reader {
	return &Reader{r: r, sum: sha256.Sum256(line), offset: int64(len(line)), buffer: make([]byte, maxData+tailSize)}
}

// Err returns what stopped the reader, if anything did.
func (r *Reader) Err() error { return r.err }

func (r *Reader) Read(p []byte) (int, error) {
	if r.at == len(r.data) && !r.advance() {
		return 0, r.err
	}
	n := copy(p, r.data[r.at:])
	r.at += n
	return n, nil
}

// ReadByte and UnreadByte keep the msgpack decoder from reading ahead.
func (r *Reader) ReadByte() (byte, error) {
	if r.at == len(r.data) && !r.advance() {
		return 0, r.err
	}
	r.at++
	return r.data[r.at-1], nil
}

// UnreadByte may only follow ReadByte.
func (r *Reader) UnreadByte() error {
	r.at--
	return nil
}

func (r *Reader) advance() bool {
	if r.err == nil {
		r.err = r.load()
	}
	return r.err == nil
}

func (r *Reader) load() error {
	r.data, r.at = nil, 0
	head := r.buffer[:headSize]
	if err := r.fill(head, 0); err != nil {
		return err
	}
	size := int64(binary.BigEndian.Uint32(head[1:]))
	if head[0] != msgpcode.Bin32 || size == 0 || size > maxData {
		return damaged("the file is damaged: no block starts at byte %d", r.offset)
	}
	if err := r.fill(r.buffer[:size+tailSize], headSize); err != nil {
		return err
	}
	end := r.offset + headSize + size + tailSize
	if !bytes.Equal(r.buffer[size:][:tailSize], r.sum.next(r.buffer[:size])) {
		return damaged("the file is damaged: the checksum of bytes %d to %d is wrong", r.offset, end-1)
	}
	r.data, r.offset = r.buffer[:size], end
	return nil
}

// fill reads p, which starts some bytes into the next block.
func (r *Reader) fill(p []byte, start int) error {
	n, err := io.ReadFull(r.r, p)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		// A damaged length in the last block looks just the same.
		return damaged("the file is cut short or damaged: it ends early, after %d bytes", r.offset+int64(start+n))
	}
	return err
}

// End checks that the content and the file have both been read to their ends.
func (r *Reader) End() error {
	if r.at < len(r.data) {
		return damaged("the file is damaged: its last block is longer than its content")
	}
	_, err := io.ReadFull(r.r, r.buffer[:1])
	switch {
	case err == nil:
		return damaged("the file is damaged: more follows its end at byte %d", r.offset)
	case errors.Is(err, io.EOF):
		return nil
	}
	return err
}

func damaged(format string, args ...any) error {
	return errkind.Mark(fmt.Errorf(format, args...), errkind.ErrDamaged)
}
