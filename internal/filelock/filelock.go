// Package filelock keeps two jobs, in one process or in two, from using one path.
package filelock

import (
	"errors"
	"os"
)

// ErrHeld says that another job has the lock.
var ErrHeld = errors.New("another job is using it")

// Lock takes the lock for path without waiting. The lock is the operating system's,
// on the file path+".lock", so it ends with the process however that ends. Where the
// file system has no locks, Lock succeeds and protects nothing.
func Lock(path string) (unlock func(), err error) {
	path += ".lock"
	for {
		file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o644)
		if err != nil {
			return nil, err
		}
		if heldElsewhere(file) {
			file.Close()
			return nil, ErrHeld
		}
		locked, err := file.Stat()
		if err != nil {
			file.Close()
			return nil, err
		}
		// The last holder may have removed the file between our opening and our locking it.
		if current, err := os.Stat(path); err != nil || !os.SameFile(locked, current) {
			file.Close()
			continue
		}
		return func() {
			if locked.Size() > 0 { // it is somebody's own file
				file.Close()
				return
			}
			removeAndClose(file)
		}, nil
	}
}
