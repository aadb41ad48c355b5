package arctyrex

import (
	"io"

	"github.com/arctyrex/arctyrex/client"
)

// These types are shared with package [client], where their methods are documented.
type (
	// A Circuit is a compiled program. It holds no secret.
	Circuit = client.Circuit
	// Params is a cryptographic parameter set. The zero value is the default set.
	Params = client.Params
	// A SecretKey encrypts and decrypts. It never leaves the client.
	SecretKey = client.SecretKey
	// An EvalKey lets a server compute on ciphertexts without reading them.
	EvalKey = client.EvalKey
	// A PublicKey lets a third party encrypt inputs for the holder of the secret key.
	PublicKey = client.PublicKey
	// Values are a program's arguments in the clear.
	Values = client.Values
	// EncryptOptions adjust encryption.
	EncryptOptions = client.EncryptOptions
	// A Ciphertext holds encrypted inputs or results.
	Ciphertext = client.Ciphertext
	// A CiphertextReader reads a ciphertext file in slices of input sets.
	CiphertextReader = client.CiphertextReader
	// A CiphertextWriter joins the results of slices into one file.
	CiphertextWriter = client.CiphertextWriter
	// EncryptRowsOptions adjust EncryptRows.
	EncryptRowsOptions = client.EncryptRowsOptions
	// DecryptRowsOptions adjust DecryptRows.
	DecryptRowsOptions = client.DecryptRowsOptions
	// A Result holds a program's outputs in the clear.
	Result = client.Result
	// A Format chooses how values are written.
	Format = client.Format
	// Info describes a file without revealing any secret.
	Info = client.Info
	// CircuitInfo gives a circuit's interface and its cost.
	CircuitInfo = client.CircuitInfo
	// CiphertextInfo says what a ciphertext holds.
	CiphertextInfo = client.CiphertextInfo
	// CheckpointInfo says how far a job had come.
	CheckpointInfo = client.CheckpointInfo
	// PortInfo describes an input or an output.
	PortInfo = client.PortInfo
)

// PaperParams returns the set of the ArctyrEX paper, for comparisons. It is weaker than the default.
func PaperParams() Params { return client.PaperParams() }

// PreciseParams returns the set on which sums, products, branches and secret indices need far
// fewer bootstraps. It is as secure and as reliable as the default, and has a larger key.
func PreciseParams() Params { return client.PreciseParams() }

// ParseParams reads a user's own set from JSON. Its security is not checked.
func ParseParams(data []byte) (Params, error) { return client.ParseParams(data) }

// GenerateKeys makes a new secret key and its evaluation key.
func GenerateKeys(p Params) (*SecretKey, *EvalKey) { return client.GenerateKeys(p) }

// ParseValues reads arguments from JSON, CSV or TSV. The name appears in errors.
func ParseValues(name string, data []byte) (*Values, error) { return client.ParseValues(name, data) }

// ReadValues is ParseValues for a file of any size, which must stay open while the values are in use.
func ReadValues(name string, r io.Reader) (*Values, error) { return client.ReadValues(name, r) }

// ValuesOf takes arguments from a Go struct or map, or from a slice of them; see [client.ValuesOf].
func ValuesOf(v any) (*Values, error) { return client.ValuesOf(v) }

// ReadCircuit reads a circuit, and re-checks its structure and its noise.
func ReadCircuit(r io.Reader) (*Circuit, error) { return client.ReadCircuit(r) }

// ReadSecretKey reads a secret key.
func ReadSecretKey(r io.Reader) (*SecretKey, error) { return client.ReadSecretKey(r) }

// ReadEvalKey reads an evaluation key.
func ReadEvalKey(r io.Reader) (*EvalKey, error) { return client.ReadEvalKey(r) }

// ReadPublicKey reads a public key.
func ReadPublicKey(r io.Reader) (*PublicKey, error) { return client.ReadPublicKey(r) }

// ReadCiphertext reads encrypted inputs or results.
func ReadCiphertext(r io.Reader) (*Ciphertext, error) { return client.ReadCiphertext(r) }

// NewCiphertextReader reads the head of a ciphertext file.
func NewCiphertextReader(r io.Reader) (*CiphertextReader, error) {
	return client.NewCiphertextReader(r)
}

// NewCiphertextWriter returns a writer of results with so many input sets in all.
func NewCiphertextWriter(w io.Writer, sets int) *CiphertextWriter {
	return client.NewCiphertextWriter(w, sets)
}

// Inspect reads a whole file of any kind, checks it, and describes it. It needs no key.
func Inspect(r io.Reader) (*Info, error) { return client.Inspect(r) }
