//go:build cuda

package devices

import (
	"cmp"

	"gorgonia.org/cu"

	"github.com/arctyrex/arctyrex/devices/internal/driver"
	"github.com/arctyrex/arctyrex/gates"
)

const (
	// The driver maps streams onto eight hardware queues unless told otherwise.
	poolStreams = 8
	// A descriptor buffer starts large enough for a batch of ordinary gates,
	// because allocating pinned memory can stall the device.
	descriptorWords = 1 << 18
)

// A cudaStream has one descriptor buffer. A host callback fills it in stream order,
// after the kernel that last read it and before the one that reads it next.
type cudaStream struct {
	handle cu.Stream
	buffer []uint32
	// joined tells another stream that this one's part of a batch is done. A wait
	// holds to the recording that it saw, so the event can be recorded again at once.
	joined cu.Event
}

// A streamPool hands out a device's streams in turn.
type streamPool struct {
	streams []*cudaStream
	turn    int
	// buffers includes outgrown ones, which a queued kernel may still read.
	buffers [][]uint32
}

// fill creates whatever the pool lacks, so it can be called again after a failure.
func (p *streamPool) fill() (err error) {
	for len(p.streams) < poolStreams {
		s := &cudaStream{}
		if err = p.reserve(s, descriptorWords); err != nil {
			return err
		}
		if s.handle, err = cu.MakeStream(cu.NonBlocking); err != nil {
			return err
		}
		if s.joined, err = cu.MakeEvent(cu.DisableTiming); err != nil {
			return cmp.Or(err, s.handle.Destroy())
		}
		p.streams = append(p.streams, s)
	}
	return nil
}

// next returns the stream for an opcode group. Selectors always get the
// first, because its order keeps two launches out of the same work spaces.
func (p *streamPool) next(op gates.Opcode) *cudaStream {
	if op == gates.Selector {
		return p.streams[0]
	}
	p.turn = (p.turn + 1) % len(p.streams)
	return p.streams[p.turn]
}

func (p *streamPool) reserve(s *cudaStream, words int) error {
	if words <= len(s.buffer) {
		return nil
	}
	buffer, err := driver.AllocatePinned(max(words, 2*len(s.buffer)))
	if err == nil {
		s.buffer, p.buffers = buffer, append(p.buffers, buffer)
	}
	return err
}

func (p *streamPool) destroy() (err error) {
	for _, s := range p.streams {
		err = cmp.Or(err, s.handle.Destroy(), cu.DestroyEvent(&s.joined))
	}
	for _, buffer := range p.buffers {
		err = cmp.Or(err, driver.FreePinned(buffer))
	}
	*p = streamPool{}
	return err
}
