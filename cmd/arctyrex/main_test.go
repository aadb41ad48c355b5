package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/arctyrex/arctyrex/internal/testkeys"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"arctyrex": main}) }

func TestScripts(t *testing.T) {
	small, err := json.Marshal(testkeys.Small().Literal())
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return os.WriteFile(filepath.Join(env.WorkDir, "small.json"), small, 0o600)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": status, "damage": damage, "size-at-most": sizeAtMost, "mode": mode, "await": await, "no-drafts": noDrafts,
			"utf-16": widen, "logged": logged,
		},
	})
}

// status N ARGUMENTS runs arctyrex, which must exit with N.
func status(ts *testscript.TestScript, _ bool, args []string) {
	if err := ts.Exec("arctyrex", args[1:]...); err == nil || err.Error() != "exit status "+args[0] {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}

// damage flip|cut FROM TO copies a file with its middle byte changed, or without its second half.
func damage(ts *testscript.TestScript, _ bool, args []string) {
	data := []byte(ts.ReadFile(args[1]))
	if args[0] == "flip" {
		data[len(data)/2] ^= 0x10
	} else {
		data = data[:len(data)/2]
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), data, 0o600))
}

// utf-16 FROM TO copies an ASCII file as Windows saves it.
func widen(ts *testscript.TestScript, _ bool, args []string) {
	wide := "\xff\xfe" + strings.Join(strings.Split(ts.ReadFile(args[0]), ""), "\x00") + "\x00"
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), []byte(wide), 0o600))
}

func sizeAtMost(ts *testscript.TestScript, _ bool, args []string) {
	limit, err := strconv.Atoi(args[1])
	ts.Check(err)
	if size := len(ts.ReadFile(args[0])); size > limit {
		ts.Fatalf("%s has %d bytes", args[0], size)
	}
}

func mode(ts *testscript.TestScript, _ bool, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	if got := info.Mode().String(); got != args[1] {
		ts.Fatalf("%s has mode %s", args[0], got)
	}
}

// await FILE waits for a command in the background to make the file.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(time.Millisecond) {
		if _, err := os.Stat(ts.MkAbs(args[0])); err == nil {
			return
		}
	}
	ts.Fatalf("%s never appeared", args[0])
}

// logged FILE PATTERN NAME waits for the file to match, and puts the match in a variable.
func logged(ts *testscript.TestScript, _ bool, args []string) {
	pattern := regexp.MustCompile(args[1])
	for deadline := time.Now().Add(2 * time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if contents, _ := os.ReadFile(ts.MkAbs(args[0])); pattern.Match(contents) {
			ts.Setenv(args[2], string(pattern.Find(contents)))
			return
		}
	}
	ts.Fatalf("%s never matched %s", args[0], args[1])
}

func noDrafts(ts *testscript.TestScript, _ bool, _ []string) {
	entries, err := os.ReadDir(ts.MkAbs("."))
	ts.Check(err)
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), ".arctyrex") {
			ts.Fatalf("%s was left behind", e.Name())
		}
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	for _, cmd := range rootCommand().Commands() {
		if !strings.Contains(cmd.Example, "arctyrex "+cmd.Name()) {
			t.Errorf("%s has no example", cmd.Name())
		}
	}
}
