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
	var c groupCopier
	if p.Scaled() {
		c = newScaledCopier(group)
	} else {
		c = newCopier(group)
	}
	for start := 0; start < count; start += groupBits {
		data := make([]bool, min(groupBits, count-start))
		for i := range data {
			data[i] = sealed.Data[(start+i)/8]>>((start+i)%8)&1 == 1
		}
		c.addCopy(data)
	}
	c.circuit().Outputs = []dag.Port{{Name: "data", Type: bitArray(count)}}
	return c.circuit(), nil
}

// A groupCopier lays out the whole circuit from that of one group.
type groupCopier interface {
	// addCopy adds the next group. It takes a result for each element of negate, and
	// negates those that are true. Only the last copy may take fewer than all.
	addCopy(negate []bool)
	circuit() *dag.Circuit
}

// neededWires marks the wires on which the first count results depend. A gate that
// follows another needs that one's task.
func neededWires(c *dag.Circuit, count int) []bool {
	inputs := c.InputWires()
	needed := make([]bool, inputs+len(c.Gates))
	for _, wire := range c.Results[:count] {
		needed[wire] = true
	}
	follower := false
	for i, g := range slices.Backward(c.Gates) {
		if follower = follower || needed[inputs+i]; !g.Op.Follows() {
			needed[inputs+i], follower = follower, false
		}
		for _, t := range g.Terms {
			needed[t.Wire] = needed[t.Wire] || needed[inputs+i]
		}
	}
	return needed
}

// mapGroup returns a circuit for count bits of a group's keystream. Its inputs are
// the key and then the group's number.
func mapGroup(ctx context.Context, sealed *codec.Cipher, count, numberBits int, p gates.Params) (*dag.Circuit, error) {
	b := dag.NewBuilderFor(p)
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
	options := dag.MapOptions{Name: sealed.Name, Params: p}
	if p.Scaled() { // the search for gates to remove would take longer than they do
		options.Effort = dag.Quick
	}
	return dag.Map(ctx, b, options)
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
