package main

import (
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

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/cli"
)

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
			return fmt.Errorf("%s is also an input; choose another name for the output", path)
		case slices.ContainsFunc(outputs[:i], same):
			return fmt.Errorf("%s is named for two outputs", path)
		case err == nil && strings.HasSuffix(kindOf(path), " key"):
			return fmt.Errorf("%s holds a key, and keys are never overwritten", path)
		case err == nil && slices.Contains([]string{".c", ".h", ".v", ".sv", ".vh"}, strings.ToLower(filepath.Ext(path))):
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

// sameFile also knows two names of a file that does not exist yet.
func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if b == "-" {
		infoB, errB = os.Stdin.Stat()
	}
	if errors.Is(errA, fs.ErrNotExist) && errors.Is(errB, fs.ErrNotExist) && filepath.Base(a) == filepath.Base(b) {
		infoA, errA = os.Stat(filepath.Dir(a))
		infoB, errB = os.Stat(filepath.Dir(b))
	}
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// kindOf returns the kind of one of our files, and "" for any other.
func kindOf(path string) string {
	head, _ := readFile(path, func(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, 128)) })
	kind, _, _ := codec.Sniff(head)
	return string(kind)
}

// writeFile replaces a file atomically; "-" is standard output.
func writeFile(path string, fill func(io.Writer) error) error {
	if path == "-" {
		return fill(os.Stdout)
	}
	unfinished.RLock()
	defer unfinished.RUnlock()
	return atomicfile.Write(path, 0o666, fill)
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
	out := json.NewEncoder(os.Stdout)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(v)
}

// formatFlags adds the flags of a command that prints results.
func formatFlags(cmd *cobra.Command) *arctyrex.Format {
	var f arctyrex.Format
	cmd.Flags().BoolVar(&f.Text, "text", false, "print char arrays as strings")
	cmd.Flags().BoolVar(&f.CSV, "csv", false, "print CSV, with a row for each input set")
	return &f
}
