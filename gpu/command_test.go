//go:build cuda

package gpu_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gpu/internal/standin"
	"github.com/arctyrex/arctyrex/internal/testkeys"
)

// The binary is the one in the release's archive. Only the loader decides which libcuda it gets.
func TestTheCommand(t *testing.T) {
	dir := t.TempDir()
	name := "arctyrex-test-linux-" + runtime.GOARCH + "-cuda"
	binary := filepath.Join(dir, name, "arctyrex")
	for _, command := range []*exec.Cmd{
		exec.Command("go", "run", "-C", "..", "./tools/release", "-trimpath=false", "-version", "test", "-o", dir, "linux/"+runtime.GOARCH+"/cuda"),
		exec.Command("tar", "-xzf", filepath.Join(dir, name+".tar.gz"), "-C", dir),
	} {
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
	}
	params, err := json.Marshal(testkeys.Small().Literal())
	must(t, err)
	for name, text := range map[string]string{
		"small.json": string(params), "add.c": "int add(char a, char b) { return a + b; }", "add.json": `{"a": 100, "b": 23}`,
	} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}

	const run, noCard = "run add.c add.json --params small.json", "CUDA_STANDIN_DEVICES=0 CUDA_VISIBLE_DEVICES="
	for _, c := range []struct {
		environment, arguments, want string
		exit                         int
	}{
		{"", "devices", "cuda:", 0},
		{"", "devices --check --params small.json", `"projected_per_second"`, 0},
		{"CUDA_STANDIN_CORRUPT=1", "devices --check --params small.json", "failed its self-test", 1},
		{"", "devices --params paper", "needs --check", 2},
		{"CUDA_STANDIN_DEVICES=2", run + " --devices cuda", `"return": 123`, 0},
		{"CUDA_STANDIN_DEVICES=3", run + " --devices cpu,cuda --gpu-memory managed", `"return": 123`, 0},
		{noCard, run, `"return": 123`, 0},
		{noCard, run + " --devices cuda", "no usable CUDA device", 1},
		{"CUDA_STANDIN_DEVICE_BYTES=1000", run + " --devices cuda", "MiB of keys: out of memory", 1},
		{"CUDA_STANDIN_DEVICE_BYTES=1000", run + " --devices cuda", "choose other --devices", 1},
	} {
		t.Run(c.environment+" "+c.arguments, func(t *testing.T) {
			if (strings.Contains(c.environment, "BYTES") || strings.Contains(c.environment, "CORRUPT")) && !standin.Present() {
				t.Skip("needs the stand-in's controls")
			}
			machine(t, nil)
			gpus(t, 1, devices.Options{ManagedMemory: strings.Contains(c.arguments, "managed")})
			command := exec.Command(binary, strings.Fields(c.arguments)...)
			command.Dir, command.Env = dir, append(os.Environ(), strings.Fields(c.environment)...)
			output, err := command.CombinedOutput()
			if command.ProcessState.ExitCode() != c.exit || !strings.Contains(string(output), c.want) || strings.Contains(string(output), "CUDA stand-in:") {
				t.Errorf("want exit %d and %q; got %v:\n%s", c.exit, c.want, err, output)
			}
		})
	}
}
