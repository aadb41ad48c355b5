package wire

import (
	"bytes"
	"reflect"
	"testing"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
)

func TestAFrameIsWhatReleasedWorkersRead(t *testing.T) {
	message := codec.EncodeMessage(&codec.KeyWanted{})
	n := byte(len(message))
	want := append([]byte{0x0a, n + 34, 0x0a, 26}, "google.protobuf.BytesValue"...)
	want = append(append(want, 0x1a, n+4, 0x12, n+2, 0x0a, n), message...)
	if got := Encode(&codec.KeyWanted{}); !bytes.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

func FuzzDecodeFrame(f *testing.F) {
	f.Add([]byte(Encode(&codec.Work{Number: 3, Lanes: 1, Data: []byte{1, 2, 3, 4}})))
	f.Add([]byte(Encode(scaledWork(Task{Op: gates.Selector, Selects: 2}))))
	f.Add([]byte(wrapPayload([]byte{0xff})))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Decode(data)
		if err != nil {
			return
		}
		if again, err := Decode(Encode(m)); err != nil || !reflect.DeepEqual(m, again) {
			t.Errorf("%#v came back as %#v (%v)", m, again, err)
		}
	})
}
