package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/arctyrex/arctyrex/internal/testtool"
)

var (
	commandBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```\n(?:\n?```(?:json|csv)\n(.*?)^```\n)?")
	relativeLink = regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`)
	heading      = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation  = regexp.MustCompile(`[^\pL\pN _-]`)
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

// hasAnchor reports whether one of a page's headings has the anchor that GitHub would give it.
func hasAnchor(page, anchor string) bool {
	return slices.ContainsFunc(heading.FindAllStringSubmatch(page, -1), func(title []string) bool {
		return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-") == anchor
	})
}

func TestLinksInTheManual(t *testing.T) {
	pages := manualPages(t)
	for path, page := range pages {
		for _, link := range relativeLink.FindAllStringSubmatch(page, -1) {
			target := filepath.Join(filepath.Dir(path), cmp.Or(link[1], filepath.Base(path)))
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which is missing", path, link[1])
			} else if link[2] != "" && !hasAnchor(pages[target], link[2]) {
				t.Errorf("%s links to %s#%s, which is no heading", path, link[1], link[2])
			}
		}
	}
}
