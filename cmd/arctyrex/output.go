package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/errkind"
)

// codeExtensions also stand in for what Verilog includes, which only Yosys knows.
var codeExtensions = []string{".c", ".h", ".v", ".sv", ".vh", ".svh", ".inc", ".mem", ".hex"}

// checkOutputs refuses, before any work is done, an output that cannot be written
// or that would destroy an input, another output, a key or source code. Empty
// paths are flags that were not given.
func checkOutputs(inputs []string, outputs ...string) error {
	for i, path := range outputs {
		if path == "" || path == "-" {
			continue
		}
		same := func(other string) bool { return other != "" && sameFile(path, other) }
		switch info, err := os.Stat(path); {
		case err == nil && info.IsDir():
			return fmt.Errorf("%s is a folder; name a file in it", path)
		case err == nil && !info.Mode().IsRegular():
			continue // a device or a pipe
		case slices.ContainsFunc(inputs, same):
			return errAlsoInput(path)
		case slices.ContainsFunc(outputs[:i], same):
			return fmt.Errorf("%s is named for two outputs", path)
		case err == nil && holdsKey(path):
			return fmt.Errorf("%s holds a key, and keys are never overwritten", path)
		case standardStream(path) != nil:
			continue
		case err == nil && slices.Contains(codeExtensions, strings.ToLower(filepath.Ext(path))):
			return fmt.Errorf("%s is source code; choose another name for the output", path)
		}
		probe, err := os.CreateTemp(filepath.Dir(path), ".arctyrex-*.tmp")
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		}
		probe.Close()
		os.Remove(probe.Name())
	}
	return nil
}

func errAlsoInput(path string) error {
	return fmt.Errorf("%s is also an input; choose another name for the output", path)
}

// sameFile also knows two names of a file that does not exist yet.
func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := statInput(b)
	if errors.Is(errA, fs.ErrNotExist) && errors.Is(errB, fs.ErrNotExist) && filepath.Base(a) == filepath.Base(b) {
		infoA, errA = os.Stat(filepath.Dir(a))
		infoB, errB = os.Stat(filepath.Dir(b))
	}
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// headOf returns the start of a file, or nothing if it cannot be read.
func headOf(path string) []byte {
	head, _ := readFile(path, func(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, 128)) })
	return head
}

// holdsKey knows our own keys, also under a passphrase, and the private ones of TLS.
func holdsKey(path string) bool {
	head := headOf(path)
	kind, _, err := codec.Sniff(head)
	return strings.HasSuffix(string(kind), " key") || errors.Is(err, errkind.ErrAge) || bytes.Contains(head, []byte("PRIVATE KEY-----"))
}

// standardStream returns the open stream that an output names, as "-" and /dev/stdout
// do, or nil. A file that the shell has opened is written where it stands, not replaced.
func standardStream(path string) *os.File {
	if path == "-" {
		return os.Stdout
	}
	if named, err := os.Stat(path); err == nil {
		for _, stream := range []*os.File{os.Stdout, os.Stderr} {
			if info, err := stream.Stat(); err == nil && os.SameFile(named, info) {
				return stream
			}
		}
	}
	return nil
}

// writeFile replaces a file atomically; "-" is standard output.
func writeFile(path string, fill func(io.Writer) error) error {
	if standardStream(path) == nil {
		unfinished.RLock()
		defer unfinished.RUnlock()
	}
	return writeLocked(path, fill)
}

// heldBack is how much of a standard stream's output waits for the command to succeed.
// A longer output flows as it comes, and only the exit status shows that it is whole.
const heldBack = 1 << 20

// writeLocked is writeFile for a caller that holds the lock for unfinished work.
func writeLocked(path string, fill func(io.Writer) error) error {
	stream := standardStream(path)
	if stream == nil {
		return atomicfile.Write(path, 0o666, fill)
	}
	buffered := bufio.NewWriterSize(stream, heldBack)
	if err := fill(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

// binaryOutput adds -o for a file that is not text.
func binaryOutput(cmd *cobra.Command, path *string, what string) {
	required(cmd, path, "output", "o", "write the "+what+" to `FILE`")
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		if *path == "-" && cli.IsTerminal(os.Stdout) {
			return errors.New("refusing to write binary data to a terminal; give -o a file")
		}
		return nil
	}
}

func printJSON(v any) error {
	var encoded strings.Builder
	out := json.NewEncoder(&encoded)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	if err := out.Encode(v); err != nil {
		return err
	}
	// JSON allows these controls in a string, and a terminal acts on them.
	var escapes []string
	for r := '\x7f'; r <= '\u009f'; r++ {
		escapes = append(escapes, string(r), fmt.Sprintf(`\u%04x`, r))
	}
	_, err := os.Stdout.WriteString(strings.NewReplacer(escapes...).Replace(encoded.String()))
	return err
}
