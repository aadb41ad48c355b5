// Package transcipher builds the circuit that decrypts data under a block cipher,
// given the cipher's key under homomorphic encryption.
package transcipher

import (
	"context"
	"math/bits"
	"slices"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/dag/word"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/blockcipher"
)

// groupBlocks is the most blocks that are mapped at once, as each takes the mapper
// some 20 MB. It is a power of two.
const groupBlocks = 8

// Circuit returns blockcipher.Open as a circuit from the key's bits to the data's. It maps one
// group of blocks, and copies those gates for every group.
func Circuit(ctx context.Context, sealed *codec.Cipher, count int, p gates.Params) (*dag.Circuit, error) {
	if err := blockcipher.CheckSize(count); err != nil {
		return nil, err
	}
	const groupBits = groupBlocks * blockcipher.BlockBits
	group, err := mapGroup(ctx, sealed, min(count, groupBits), bits.Len(uint(max(count-1, 0)/groupBits)), p)
	if err != nil {
		return nil, err
	}
	c := newCopier(group)
	for start := 0; start < count; start += groupBits {
		for i, stream := range c.addCopy(min(groupBits, count-start)) {
			bit := start + i
			c.addResult(stream.notIf(sealed.Data[bit/8]>>(bit%8)&1 == 1))
		}
	}
	c.whole.Outputs = []dag.Port{{Name: "data", Type: bitArray(count)}}
	return c.whole, nil
}

// mapGroup returns a circuit for count bits of a group's keystream. Its inputs are
// the key and then the group's number.
func mapGroup(ctx context.Context, sealed *codec.Cipher, count, numberBits int, p gates.Params) (*dag.Circuit, error) {
	b := dag.NewBuilder()
	g := word.New(b, dag.Size)
	key := b.Input("key", dag.Type{Kind: dag.Unsigned, Width: blockcipher.BlockBits})
	first := make([]dag.Bit, 64)
	copy(first[bits.Len(uint(groupBlocks-1)):], b.Input("number", bitArray(numberBits)))
	halves := blockcipher.Block[word.Value]{g.FromBits(key[64:]), g.FromBits(key[:64])}
	stream, err := blockcipher.Keystream(wireWords{g}, sealed.Name, halves, sealed.Nonce, g.FromBits(first), count)
	if err != nil {
		return nil, err
	}
	lowered, err := g.Lower(ctx, stream...)
	if err != nil {
		return nil, err
	}
	b.Output("keystream", bitArray(count), slices.Concat(lowered...)[:count])
	return dag.Map(ctx, b, dag.MapOptions{Name: sealed.Name, Params: p})
}

func bitArray(count int) dag.Type {
	return dag.Type{Kind: dag.Array, Len: count, Elem: &dag.Type{Kind: dag.Bool, Width: 1}}
}

type wireWords struct{ g *word.Graph }

func (w wireWords) Constant(v uint64) word.Value   { return w.g.Const(64, v) }
func (w wireWords) Xor(a, b word.Value) word.Value { return w.g.Xor(a, b) }
func (w wireWords) And(a, b word.Value) word.Value { return w.g.And(a, b) }
func (w wireWords) Add(a, b word.Value) word.Value { return w.g.Add(a, b) }
func (w wireWords) RotateLeft(a word.Value, n int) word.Value {
	return w.g.Concat(w.g.Extract(a, 64-n, n), w.g.Extract(a, 0, 64-n))
}
