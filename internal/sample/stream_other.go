//go:build purego || !amd64

package sample

// Here crypto/aes makes every mask, and these are never used.

const hasVectorAES = false

type roundKeys struct{}

func (*roundKeys) expand(Seed)              {}
func (*roundKeys) stream([]byte, *[16]byte) {}
