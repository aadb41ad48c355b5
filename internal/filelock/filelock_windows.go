package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// heldElsewhere tries to lock the file.
func heldElsewhere(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	return errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// removeAndClose closes the file first. Windows removes no file that is open, so
// this cannot take it from the next holder.
func removeAndClose(file *os.File) {
	file.Close()
	os.Remove(file.Name())
}
