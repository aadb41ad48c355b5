package blockcipher

import (
	"strings"
	"testing"
)

// The vectors are the designers' (Beaulieu and others, 2013).
func TestPublishedVectors(t *testing.T) {
	key := Block[uint64]{0x0f0e0d0c0b0a0908, 0x0706050403020100}
	got := simon(plainWords{}, key)(Block[uint64]{0x6373656420737265, 0x6c6c657661727420})
	if want := (Block[uint64]{0x49681b1e1e54fe3f, 0x65aa832af84e0bbc}); got != want {
		t.Errorf("Simon gives %x, want %x", got, want)
	}
	got = speck(plainWords{}, key)(Block[uint64]{0x6c61766975716520, 0x7469206564616d20})
	if want := (Block[uint64]{0xa65d985179783265, 0x7860fedf5c570d18}); got != want {
		t.Errorf("Speck gives %x, want %x", got, want)
	}
}

func TestRefusals(t *testing.T) {
	if _, _, err := Seal("aes", nil); err == nil || !strings.Contains(err.Error(), "simon or speck") {
		t.Errorf("unknown cipher: %v", err)
	}
	if _, _, err := Seal("simon", make([]bool, MaxBits+1)); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Errorf("too much data: %v", err)
	}
}
