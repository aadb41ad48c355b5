package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func writing(content string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return errors.Join(err, result)
	}
}

// expect checks a file's content, and how many entries its folder has.
func expect(t *testing.T, path, content string, entries int) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != content {
		t.Errorf("the file holds %q (%v), want %q", got, err, content)
	}
	if got, _ := os.ReadDir(filepath.Dir(path)); len(got) != entries {
		t.Errorf("the folder holds %v, want %d entries", got, entries)
	}
}

func TestWriteReplacesOnlyOnSuccess(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	for _, content := range []string{"first", "second"} {
		if err := Write(path, 0o644, writing(content, nil)); err != nil {
			t.Fatal(err)
		}
		expect(t, path, content, 1)
	}
	broken := errors.New("broken")
	if err := Write(path, 0o644, writing("half", broken)); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	expect(t, path, "second", 1)
}

func TestAPrivateFileStaysPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	if err := errors.Join(Write(path, 0o600, writing("old", nil)), Write(path, 0o666, writing("new", nil))); err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestCreateNeverOverwrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "key")
	// The rival appears while the first file is still being written.
	err := Create(path, 0o600, func(io.Writer) error { return Create(path, 0o600, writing("rival", nil)) })
	if !errors.Is(err, fs.ErrExist) {
		t.Errorf("racing: got %v", err)
	}
	if err := Create(path, 0o600, writing("late", nil)); !errors.Is(err, fs.ErrExist) {
		t.Errorf("afterwards: got %v", err)
	}
	expect(t, path, "rival", 1)
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("mode %v", info.Mode())
	}
}

func TestWriteFollowsLinks(t *testing.T) {
	folder := t.TempDir()
	target, link := filepath.Join(folder, "target"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(target, nil, 0o644), os.Symlink(target, link)); err != nil {
		t.Skip(err)
	}
	if err := Write(link, 0o644, writing("new", nil)); err != nil {
		t.Fatal(err)
	}
	expect(t, target, "new", 2)
}

func TestErrorsNameThePathAskedFor(t *testing.T) {
	folder := t.TempDir()
	for _, path := range []string{folder, filepath.Join(folder, "missing", "out")} {
		err := Write(path, 0o644, writing("", nil))
		if err == nil || !strings.HasPrefix(err.Error(), "write "+path+": ") || strings.Contains(err.Error(), ".tmp") {
			t.Errorf("got %v", err)
		}
	}
}
