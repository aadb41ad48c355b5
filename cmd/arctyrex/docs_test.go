package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

var (
	commandBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```\n(?:\n?```(?:json|csv)\n(.*?)^```\n)?")
	relativeLink = regexp.MustCompile(`\]\(([^):#]+)(?:#[^)]*)?\)`)
)

func manualPages(t *testing.T) map[string]string {
	top, _ := filepath.Glob("../../*.md")
	below, _ := filepath.Glob("../../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(top, below...) {
		page, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[path] = string(page)
	}
	if len(pages) == 0 {
		t.Fatal("no pages found")
	}
	return pages
}

// Each page's sh blocks run in order in one shell. A json or csv block right after one is its output.
func TestCommandsInTheManual(t *testing.T) {
	if testing.Short() {
		t.Skip("uses the real parameters")
	}
	bash := testtool.Need(t, "bash")
	for path, page := range manualPages(t) {
		blocks := commandBlock.FindAllStringSubmatch(page, -1)
		if blocks == nil {
			continue
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			if strings.Contains(page, "yosys") || strings.Contains(page, "Yosys") && strings.Contains(page, ".v ") {
				testtool.Need(t, "yosys")
			}
			dir := t.TempDir()
			if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS("../../examples")); err != nil {
				t.Fatal(err)
			}
			script := "trap 'kill $(jobs -p) 2>/dev/null || true' EXIT\n"
			for i, block := range blocks {
				script += fmt.Sprintf("{\n%s} > .output%d\n", strings.ReplaceAll(block[1], "go run ./cmd/arctyrex", "arctyrex"), i)
			}
			ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
			defer cancel()
			shell := exec.CommandContext(ctx, bash, "-euo", "pipefail", "-c", script)
			shell.Dir, shell.WaitDelay = dir, 10*time.Second
			if messages, err := shell.CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, messages)
			}
			for i, block := range blocks {
				got, err := os.ReadFile(filepath.Join(dir, fmt.Sprint(".output", i)))
				if err != nil || block[2] != "" && block[2] != string(got) && !sameJSON(got, []byte(block[2])) {
					t.Errorf("%sprints %s, but the page says %s (error %v)", block[1], got, block[2], err)
				}
			}
		})
	}
}

func sameJSON(a, b []byte) bool {
	var x, y bytes.Buffer
	return json.Compact(&x, a) == nil && json.Compact(&y, b) == nil && x.String() == y.String()
}

func TestLinksInTheManual(t *testing.T) {
	for path, page := range manualPages(t) {
		for _, link := range relativeLink.FindAllStringSubmatch(page, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(path), link[1])); err != nil {
				t.Errorf("%s links to %s, which is missing", path, link[1])
			}
		}
	}
}
