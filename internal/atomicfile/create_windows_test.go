package atomicfile

import (
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/windows"
)

func TestPrivateFileAdmitsOneUser(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	if err := Create(path, 0o600, writing("key", nil)); err != nil {
		t.Fatal(err)
	}
	expect(t, path, "key", 1)
	descriptor, err := windows.GetNamedSecurityInfo(path, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	if err != nil {
		t.Fatal(err)
	}
	if list := descriptor.String(); !strings.HasPrefix(list, "D:P") || strings.Count(list, "(") != 1 {
		t.Errorf("the file's access control list is %s", list)
	}
}
