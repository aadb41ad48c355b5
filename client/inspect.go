package client

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/dag"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/internal/slicelog"
)

// Info describes a file without revealing any secret.
type Info struct {
	// Kind is "circuit", "ciphertext", "secret key", "evaluation key", "public key" or "checkpoint".
	Kind    string `json:"kind"`
	Version int    `json:"version"`          // of the file's format
	Params  string `json:"params,omitempty"` // the parameter set's name
	Key     string `json:"key,omitempty"`    // the identity that a secret key shares with all that is made from it

	// Each of these is set only for a file of its kind.
	Circuit    *CircuitInfo    `json:"circuit,omitempty"`
	Ciphertext *CiphertextInfo `json:"ciphertext,omitempty"`
	Checkpoint *CheckpointInfo `json:"checkpoint,omitempty"`
}

// CircuitInfo gives a circuit's interface and its cost.
type CircuitInfo struct {
	Name       string `json:"name"`
	Bootstraps int    `json:"bootstraps"` // blind rotations, refreshes included
	Depth      int    `json:"depth"`      // bootstraps on the longest path
	Gates      int    `json:"gates"`      // bootstrapped and linear
	// Cost is the time of all operations on one thread, in bootstraps of the default set.
	Cost        float64        `json:"cost"`
	Opcodes     map[string]int `json:"opcodes"`
	FailureLog2 float64        `json:"failure_log2"` // of the worst single bootstrap
	Inputs      []PortInfo     `json:"inputs"`
	Outputs     []PortInfo     `json:"outputs"`
	Checks      []string       `json:"checks"` // what decryption reports if it happened
	Widths      []int          `json:"widths"` // bootstraps at each level of depth
	// The bytes of ciphertext for one input set, without the few hundred that describe a file.
	InputBytes  int `json:"input_bytes"`
	ResultBytes int `json:"result_bytes"`
	ShrunkBytes int `json:"shrunk_bytes"`
}

// CiphertextInfo says what a ciphertext holds.
type CiphertextInfo struct {
	// Form is "seeded", "public", "simon" or "speck" for inputs, and "full" or "shrunk" for results.
	Form   string     `json:"form"`
	Sets   int        `json:"sets"`
	Values []PortInfo `json:"values"`
}

// CheckpointInfo says how far a job had come.
type CheckpointInfo struct {
	GatesDone int `json:"gates_done"`
	// SetsDone counts the finished input sets of a job that works in slices. GatesDone then counts only theirs.
	SetsDone int `json:"sets_done,omitempty"`
}

// PortInfo describes an input or an output.
type PortInfo struct {
	Name   string `json:"name"`
	Type   string `json:"type"` // as in int16[500]
	Bits   int    `json:"bits"`
	Unused bool   `json:"unused,omitempty"` // an input that the circuit never reads
}

// Info returns the circuit's interface and its cost.
func (c *Circuit) Info() *CircuitInfo {
	if c.check() != nil {
		return &CircuitInfo{}
	}
	stats, results := c.mapped().Stats(), len(c.mapped().Results)
	size := func(form gates.Form, bits int) int { return 4 * c.mapped().Params.PackedWords(form, bits) }
	return &CircuitInfo{
		Name: c.mapped().Name, Bootstraps: stats.Bootstraps, Depth: stats.Depth, Gates: stats.Gates,
		Cost: math.Round(100*stats.Cost) / 100, Opcodes: stats.Opcodes, FailureLog2: stats.FailureLog2,
		Inputs: describePorts(c.mapped().Inputs), Outputs: describePorts(c.mapped().Outputs),
		Checks: append([]string{}, c.mapped().Checks...), Widths: append([]int{}, stats.Widths...),
		InputBytes: size(gates.Seeded, dag.CountBits(c.mapped().Inputs)), ResultBytes: size(gates.Full, results), ShrunkBytes: size(gates.Shrunk, results),
	}
}

// Info says what c holds. The work of a job grows with its number of sets, and a
// block cipher adds much to it, so a server may want to look before it evaluates.
func (c *Ciphertext) Info() *CiphertextInfo {
	if c.check() != nil {
		return &CiphertextInfo{}
	}
	info := &CiphertextInfo{Form: c.file().Bits.Form.String(), Sets: c.file().Sets, Values: describePorts(c.file().Ports)}
	if c.file().Cipher != nil {
		info.Form = c.file().Cipher.Name
	}
	return info
}

func describePorts(ports []dag.Port) []PortInfo {
	described := make([]PortInfo, len(ports))
	for i, p := range ports {
		described[i] = PortInfo{Name: p.Name, Type: binding.TypeName(p.Type), Bits: p.Type.Bits(), Unused: p.Unused}
	}
	return described
}

// Inspect reads a whole file of any kind, checks it, and describes it. It needs no key.
func Inspect(r io.Reader) (*Info, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(128)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	kind, version, err := codec.Sniff(head)
	if err != nil {
		return nil, err
	}
	info := &Info{Kind: string(kind), Version: version}
	switch info.Kind {
	case "secret key":
		err = describeKey(info, codec.ReadSecretKey, buffered)
	case "evaluation key":
		err = describeKey(info, codec.ReadEvalKey, buffered)
	case "public key":
		err = describeKey(info, codec.ReadPublicKey, buffered)
	case "ciphertext":
		err = describeCiphertext(info, buffered)
	case "checkpoint":
		if slicelog.Is(head) {
			err = describeSliceLog(info, buffered)
		} else {
			err = describeCheckpoint(info, buffered)
		}
	case "circuit":
		var c *Circuit
		if c, err = ReadCircuit(buffered); err == nil {
			info.Params, info.Circuit = c.Params().Name(), c.Info()
		}
	default:
		err = fmt.Errorf("this release knows no files of kind %q; the first line is damaged, or a newer release wrote it", kind)
		err = errkind.Mark(err, ErrWrongFile, ErrDamaged)
	}
	return unlessFailed(info, err)
}

func describeKey[K binding.Key](info *Info, read func(io.Reader) (K, error), r io.Reader) error {
	key, err := read(r)
	if err == nil {
		info.Key, info.Params = key.ID().String(), key.Params().Literal().Name
	}
	return err
}

func describeCiphertext(info *Info, r io.Reader) error {
	reader, err := codec.NewCiphertextReader(r)
	if err != nil {
		return err
	}
	head := reader.Head()
	for err == nil && reader.Left() > 0 {
		_, err = reader.Next(sliceSets(head))
	}
	info.Key, info.Params, info.Ciphertext = head.Key.String(), head.Params.Literal().Name, opaque.New[Ciphertext](head).Info()
	return err
}

// describeSliceLog passes over a last record that a crash cut short, as a job that resumes does.
func describeSliceLog(info *Info, r *bufio.Reader) error {
	for {
		record, err := slicelog.Read(r)
		if info.Checkpoint != nil && (errors.Is(err, io.EOF) || errors.Is(err, ErrDamaged)) {
			return nil
		} else if err != nil {
			return err
		}
		if info.Checkpoint == nil {
			info.Key, info.Checkpoint = record.Key.String(), &CheckpointInfo{}
		}
		if record.Result != nil {
			info.Checkpoint.SetsDone += record.Sets
			info.Checkpoint.GatesDone += record.Gates
		}
	}
}

func describeCheckpoint(info *Info, r io.Reader) error {
	saved, err := codec.ReadCheckpoint(r, nil)
	if err != nil {
		return err
	}
	info.Key, info.Checkpoint = saved.Key.String(), &CheckpointInfo{}
	for _, done := range saved.Done {
		info.Checkpoint.GatesDone += bits.OnesCount8(done)
	}
	return nil
}
