package main

import (
	"bytes"
	"debug/buildinfo"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

// execute runs a command, and returns its standard output.
func execute(t *testing.T, env []string, input []byte, args ...string) []byte {
	t.Helper()
	var messages bytes.Buffer
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), env...), bytes.NewReader(input), &messages
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", args[0], err, &messages)
	}
	return output
}

func build(t *testing.T, env ...string) string {
	if testing.Short() {
		t.Skip("builds the program")
	}
	program := filepath.Join(t.TempDir(), "client.exe")
	execute(t, env, nil, "go", "build", "-o", program, ".")
	return program
}

func TestProgramIsSmall(t *testing.T) {
	program := build(t)
	info, err := buildinfo.ReadFile(program)
	if err != nil {
		t.Fatal(err)
	}
	file, err := os.Stat(program)
	if err != nil {
		t.Fatal(err)
	}
	t.Logf("%d bytes, %d outside modules", file.Size(), len(info.Deps))
	if len(info.Deps) > 8 || file.Size() >= 7e6 {
		t.Errorf("the limits are 7 MB and 8 modules:\n%s", info)
	}
	server := regexp.MustCompile(`(?m)/arctyrex/(actors|devices|frontend|dag/word).*$`)
	if found := server.FindAll(execute(t, nil, nil, "go", "list", "-deps", "."), -1); found != nil {
		t.Errorf("it imports %s", found)
	}
}

// underWASI is a script for Node that runs a program in the current folder.
const underWASI = `
const args = process.argv.slice(1);
const wasi = new (require("node:wasi").WASI)({version: "preview1", args, preopens: {"/": "."}, returnOnExit: true});
const program = new WebAssembly.Module(require("node:fs").readFileSync(args[0]));
process.exit(wasi.start(new WebAssembly.Instance(program, {wasi_snapshot_preview1: wasi.wasiImport})));`

// Each build must decrypt what the other one encrypts, on the default parameters.
func TestWebAssemblyAgreesWithTheNativeBuild(t *testing.T) {
	wasm := []string{testtool.Need(t, "node"), "-e", underWASI, build(t, "GOOS=wasip1", "GOARCH=wasm")}
	native := []string{build(t)}
	t.Chdir("../../testdata/v1")
	const key, values = "default-secret-key.bin", `[{"a":13,"b":11},{"a":200,"b":3}]`
	for _, pair := range [][2][]string{{wasm, native}, {native, wasm}} {
		ciphertext := execute(t, nil, []byte(values), append(slices.Clone(pair[0]), key, "circuit.bin")...)
		printed := execute(t, nil, ciphertext, append(slices.Clone(pair[1]), key)...)
		if got := strings.Join(strings.Fields(string(printed)), ""); got != values {
			t.Errorf("%s decrypts %s", pair[1][0], got)
		}
	}
}
