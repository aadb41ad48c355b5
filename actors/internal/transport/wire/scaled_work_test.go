package wire

import (
	"encoding/hex"
	"errors"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
)

func scaledWork(tasks ...Task) *ScaledWork {
	return &ScaledWork{codec.Work{Number: 1, Lanes: 2, Data: []byte{9}}, tasks}
}

// The bytes are worked out from the msgpack specification.
func TestScaledWorkKeepsItsWireForm(t *testing.T) {
	m := scaledWork(Task{Op: gates.Fine, Scale: 12}, Task{Op: gates.Lift}, Task{Op: gates.Selector, Selects: 200})
	data := encodeMessage(m)
	if got, want := hex.EncodeToString(data), "0207"+"030f0c1012ccc8"+"0105010002c40109"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, err := Decode(Encode(m)); !reflect.DeepEqual(got, m) {
		t.Errorf("it came back as %+v (%v)", got, err)
	}
	for end := range data {
		if _, err := decodeMessage(data[:end]); err == nil || errors.Is(err, io.EOF) {
			t.Errorf("%d bytes give %v", end, err)
		}
	}
}

func TestBadScaledWorkIsNamed(t *testing.T) {
	for want, data := range map[string][]byte{
		"a task's opcode is":     encodeMessage(scaledWork(Task{Op: gates.And})),
		"a tap is not a task":    encodeMessage(scaledWork(Task{Op: gates.Tap})),
		"scale is 32":            encodeMessage(scaledWork(Task{Op: gates.Quick, Scale: 32})),
		"number of selects is 0": encodeMessage(scaledWork(Task{Op: gates.Selector})),
		"bytes follow its end":   append(encodeMessage(scaledWork()), 0),
		"no work follows":        []byte(scaledWorkHead + "\x00\x01\x00"),
	} {
		if _, err := decodeMessage(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
