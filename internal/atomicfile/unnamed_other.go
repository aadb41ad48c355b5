//go:build !linux

package atomicfile

import (
	"io/fs"
	"os"
)

// createUnnamed returns nil, because only Linux can name a file after writing it.
func createUnnamed(string, fs.FileMode) (file *os.File, name func(path string) error) {
	return nil, nil
}
