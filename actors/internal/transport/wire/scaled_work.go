package wire

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/fields"
)

const (
	// scaledWorkHead is the version and the tag of a ScaledWork, as in codec's messages.
	// Its tasks follow, and then its Work as a whole message.
	scaledWorkHead = "\x02\x07"

	maxTasks = 1 << 8 // more ciphertexts of a scaled set do not fit in a message
)

// ScaledWork is Work on a scaled set. Its Data holds the operands of each task in turn.
type ScaledWork struct {
	codec.Work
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

func passTasks(s *fields.Stream, tasks *[]Task) {
	fields.List(s, "tasks", tasks, maxTasks, func(_ int, t *Task) {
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

// encodeMessage is codec.EncodeMessage, and also takes a ScaledWork.
func encodeMessage(m codec.Message) []byte {
	work, scaled := m.(*ScaledWork)
	if !scaled {
		return codec.EncodeMessage(m)
	}
	head := bytes.NewBufferString(scaledWorkHead)
	passTasks(fields.Writer(head), &work.Tasks)
	return append(head.Bytes(), codec.EncodeMessage(&work.Work)...)
}

func decodeMessage(data []byte) (codec.Message, error) {
	data, scaled := bytes.CutPrefix(data, []byte(scaledWorkHead))
	if !scaled {
		return codec.DecodeMessage(data)
	}
	var tasks []Task
	rest := bytes.NewBuffer(data)
	s := fields.Reader(rest)
	passTasks(s, &tasks)
	switch err := s.Err(); {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF): // which callers would take for the end of a connection
		return nil, errors.New("malformed message: its tasks are cut short")
	case err != nil:
		return nil, fmt.Errorf("malformed message: %w", err)
	}
	m, err := codec.DecodeMessage(rest.Bytes())
	if err != nil {
		return nil, err
	}
	work, ok := m.(*codec.Work)
	if !ok {
		return nil, errors.New("malformed message: no work follows its tasks")
	}
	return &ScaledWork{*work, tasks}, nil
}
