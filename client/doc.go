// Package client makes keys, encrypts and decrypts. It is for hosts that never
// evaluate a circuit, such as an app or a web page: it links neither the compiler
// nor the engine, and builds for WebAssembly.
//
// A client reads a compiled [Circuit] with [ReadCircuit], makes keys with
// [GenerateKeys], and encrypts the circuit's arguments with [SecretKey.Encrypt]. It
// sends the [Ciphertext] and the [EvalKey] to a server, and opens the answer with
// [SecretKey.Decrypt]. The server uses package arctyrex, which shares these types.
//
// Circuits, keys and ciphertexts are immutable and safe for concurrent use. Each
// has a WriteTo method and a Read function, in the formats of the arctyrex command,
// and implements [encoding.BinaryMarshaler] and [encoding.BinaryUnmarshaler].
//
// The zero value of [Params] and of each struct of options is its default. Later
// releases may add fields to any struct, so name the fields in your literals. Other
// types without exported fields come from this package's functions; a nil or zero
// one gives an error.
package client
