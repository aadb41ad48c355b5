//go:build !windows

package atomicfile

import (
	"io/fs"
	"os"
)

// createNew opens a file that must not exist yet.
func createNew(path string, perm fs.FileMode) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, perm)
}
