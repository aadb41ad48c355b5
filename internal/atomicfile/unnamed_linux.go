package atomicfile

import (
	"fmt"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

// createUnnamed opens a file that is in no folder until name is called. A process
// that is killed while it writes a long result then leaves no temporary file behind. It
// returns nil where the system cannot do that.
func createUnnamed(folder string, perm fs.FileMode) (file *os.File, name func(path string) error) {
	file, err := os.OpenFile(folder, os.O_WRONLY|unix.O_TMPFILE, perm)
	if err != nil {
		return nil, nil
	}
	handle := fmt.Sprint("/proc/self/fd/", file.Fd())
	if _, err := os.Stat(handle); err != nil {
		file.Close()
		return nil, nil
	}
	return file, func(path string) error {
		return unix.Linkat(unix.AT_FDCWD, handle, unix.AT_FDCWD, path, unix.AT_SYMLINK_FOLLOW)
	}
}
