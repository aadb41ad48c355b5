// Package arctyrex runs C functions on encrypted data.
//
// [Compile] turns a function, or a netlist, into a [Circuit]. A client makes keys
// with [GenerateKeys] and encrypts the function's arguments with its [SecretKey].
// A server gives the circuit, the [Ciphertext] and the [EvalKey] to an [Engine],
// and sends back a result that only the client can decrypt.
//
// The client's types are those of package [client], which documents their methods.
// A host that only encrypts and decrypts can import that package alone.
//
// Circuits, keys and ciphertexts are immutable and safe for concurrent use. Each
// has a WriteTo method and a Read function, in the formats of the arctyrex command.
//
// The zero value of [Params] and of each struct of options is its default. Later
// releases may add fields to any struct, so name the fields in your literals. Other
// types without exported fields come from this package's functions; a nil or zero
// one gives an error.
package arctyrex
