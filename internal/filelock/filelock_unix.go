//go:build unix && !aix

package filelock

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// heldElsewhere tries to lock the file.
func heldElsewhere(file *os.File) bool {
	return errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}

// removeAndClose removes the file first, while nobody else can have the lock.
func removeAndClose(file *os.File) {
	os.Remove(file.Name())
	file.Close()
}
