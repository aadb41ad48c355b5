package transcipher

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/blockcipher"
)

func TestCircuitOpensWhatWasSealed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	data := make([]bool, 141) // ends inside the second block, and inside a byte
	for i := range data {
		data[i] = rng.IntN(2) == 1
	}
	for _, cipher := range []string{"simon", "speck"} {
		sealed, key, err := blockcipher.Seal(cipher, data)
		if err != nil {
			t.Fatal(err)
		}
		if again, _, _ := blockcipher.Seal(cipher, data); bytes.Equal(again.Data, sealed.Data) {
			t.Errorf("%s: two seals share a keystream", cipher)
		}
		if got, err := blockcipher.Open(sealed, key, len(data)); err != nil || !slices.Equal(got, data) {
			t.Errorf("%s: Open gives other data (error %v)", cipher, err)
		}
		circuit, err := Circuit(t.Context(), sealed, len(data), gates.Default())
		if err != nil {
			t.Fatal(err)
		}
		if got, err := circuit.Simulate(key); err != nil || !slices.Equal(got, data) {
			t.Errorf("%s: the circuit gives other data (error %v)", cipher, err)
		}
	}
}

func TestCopiedGroupsOpenALargeFile(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, c := range []struct {
		cipher       string
		nonce        uint64
		count, whole int // whole is the bootstraps of all blocks mapped at once
	}{
		{"simon", rng.Uint64(), 2048 + 141, 72_943},
		{"speck", rng.Uint64(), blockcipher.MaxBits, 747_883},
		{"speck", ^uint64(0) - 20<<8, 4096 + 1, 195_618}, // the block number carries through the whole word
	} {
		sealed, key := &codec.Cipher{Name: c.cipher, Nonce: c.nonce, Data: make([]byte, (c.count+7)/8)}, make([]bool, blockcipher.BlockBits)
		for i := range sealed.Data {
			sealed.Data[i] = byte(rng.Uint32())
		}
		for i := range key {
			key[i] = rng.IntN(2) == 1
		}
		want, err := blockcipher.Open(sealed, key, c.count)
		if err != nil {
			t.Fatal(err)
		}
		circuit, err := Circuit(t.Context(), sealed, c.count, gates.Default())
		if err != nil {
			t.Fatal(err)
		}
		if err := circuit.Verify(); err != nil {
			t.Errorf("%+v: %v", c, err)
		}
		if got, err := circuit.Simulate(key); err != nil || !slices.Equal(got, want) {
			t.Errorf("%+v: the circuit gives other data (error %v)", c, err)
		}
		if got := circuit.Stats().Bootstraps; got > c.whole+c.whole/400 {
			t.Errorf("%+v: %d bootstraps", c, got)
		}
	}
}

// Three groups show every way in which copies meet, and the last is cut short.
func TestCopiedGroupsOnAScaledSet(t *testing.T) {
	if testing.Short() {
		t.Skip("maps eight blocks")
	}
	rng, data := rand.New(rand.NewPCG(5, 6)), make([]bool, 2048+141)
	for i := range data {
		data[i] = rng.IntN(2) == 1
	}
	sealed, key, err := blockcipher.Seal("speck", data)
	if err != nil {
		t.Fatal(err)
	}
	circuit, err := Circuit(t.Context(), sealed, len(data), gates.Precise())
	if err != nil {
		t.Fatal(err)
	}
	if err := circuit.Verify(); err != nil {
		t.Error(err)
	}
	if got, err := circuit.Simulate(key); err != nil || !slices.Equal(got, data) {
		t.Errorf("the circuit gives other data (error %v)", err)
	}
	// There are 18 blocks of 32 rounds, each with an addition of 64 bits, and one key schedule as long.
	if cost := circuit.Stats().Cost; cost > 2.5*64*32*19 {
		t.Errorf("the circuit costs %.0f", cost)
	}
}
