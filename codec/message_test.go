package codec

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/gates"
)

func sampleMessages() []Message {
	return []Message{
		&Heartbeat{}, &Hello{Params: gates.Default(), Digest: [32]byte{1, 2}, Size: 12e6}, &KeyWanted{}, &KeyChunk{Data: []byte{9}},
		&Welcome{Offers: []Offer{{Name: "cpu", Model: "m", Lanes: 4, Parallel: 2, Batch: 32, Window: 6}}},
		&Work{Number: 300, Device: 1, Lanes: 2, Data: []byte{1, 2, 3, 4}},
		&Answer{Number: 7, Elapsed: time.Microsecond, Data: []byte{5}},
		&Hello{Params: gates.Precise(), Size: 35e6},
	}
}

func TestMessagesRoundTripAndMustBeWhole(t *testing.T) {
	for _, m := range append(sampleMessages(), &Answer{Number: 1 << 30, Elapsed: time.Hour, Data: make([]byte, MaxMessageData)}) {
		data := EncodeMessage(m)
		if got, err := DecodeMessage(data); !reflect.DeepEqual(got, m) {
			t.Errorf("%T came back changed (%v)", m, err)
		}
		for end := range min(len(data), 300) {
			_, err := DecodeMessage(data[:end])
			wantError(t, fmt.Sprintf("%d bytes of %T", end, m), err, "malformed message")
		}
		_, err := DecodeMessage(append(data, 0))
		wantError(t, "a longer message", err, "bytes follow its end")
	}
}

// The bytes are worked out from the msgpack specification.
func TestMessagesKeepTheirWireForm(t *testing.T) {
	for i, want := range map[int]string{
		0: "0100", 2: "0102", 3: "0103c40109", 4: "010401a3637075a16d04022006", 5: "0105cd012c0102c40401020304", 6: "010607cd03e8c40105",
	} {
		if got := hex.EncodeToString(EncodeMessage(sampleMessages()[i])); got != want {
			t.Errorf("%T is %s, want %s", sampleMessages()[i], got, want)
		}
	}
}

// A released worker reads only version 1, and so says at once that it is too old for a scaled set.
func TestOnlyAScaledSetNeedsVersion2(t *testing.T) {
	for version, p := range map[byte]gates.Params{1: gates.Default(), 2: gates.Precise()} {
		if got := EncodeMessage(&Hello{Params: p, Size: 1})[0]; got != version {
			t.Errorf("the hello for %s has version %d", p.Literal().Name, got)
		}
	}
}

func TestBadMessagesAreNamed(t *testing.T) {
	for want, data := range map[string][]byte{
		"versions 2 and 3":      {3, 0},
		"the kind is 8":         {1, 8},
		"piece of the key is":   {1, 3, 0xc6, 0x7f, 0xff, 0xff, 0xff},
		"number of devices":     {1, 4, 0xce, 0x7f, 0xff, 0xff, 0xff},
		"offers no device":      EncodeMessage(&Welcome{}),
		"parallel batches is 3": EncodeMessage(&Welcome{Offers: []Offer{{Lanes: 2, Parallel: 3, Batch: 1, Window: 3}}}),
		"lwe_dimension is 0":    EncodeMessage(&Hello{Size: 1}),
		"malformed message":     append([]byte{1}, bytes.Repeat([]byte{0x91}, 1<<20)...),
		"the limit is":          make([]byte, MaxMessage+1),
	} {
		_, err := DecodeMessage(data)
		wantError(t, want, err, want)
	}
}

func FuzzMessages(f *testing.F) {
	for _, m := range sampleMessages() {
		f.Add(EncodeMessage(m))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := DecodeMessage(data)
		if err != nil {
			return
		}
		if again, err := DecodeMessage(EncodeMessage(m)); !reflect.DeepEqual(again, m) {
			t.Errorf("%+v came back as %+v (%v)", m, again, err)
		}
	})
}
