// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write creates or replaces the file at path with what fill writes. If anything
// fails, the old file stays as it was. A private file stays private. A symbolic link
// is followed, and a device or a pipe is written directly, since it cannot be replaced.
func Write(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		perm &= info.Mode().Perm() | 0o600
	} else if err == nil {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return failure(path, err)
		}
		defer file.Close()
		return pour(file, path, fill)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	return stage(path, perm, fill, os.Rename)
}

// Create is Write for a file that must not exist yet. If it does, the error
// matches fs.ErrExist.
func Create(path string, perm fs.FileMode, fill func(io.Writer) error) error {
	if _, err := os.Lstat(path); err == nil {
		return failure(path, fs.ErrExist)
	}
	return stage(path, perm, fill, func(temporary, path string) error {
		err := os.Link(temporary, path)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// This file system has no hard links: claim the name, then fill it.
		claim, err := createNew(path, perm)
		if err != nil {
			return err
		}
		claim.Close()
		if err = os.Rename(temporary, path); err != nil {
			os.Remove(path)
		}
		return err
	})
}

// stage fills a temporary file beside path, and publishes it once it is on the disk.
func stage(path string, perm fs.FileMode, fill func(io.Writer) error, publish func(temporary, path string) error) error {
	folder := filepath.Dir(path)
	temporary := filepath.Join(folder, ".arctyrex-"+rand.Text()+".tmp")
	file, name := createUnnamed(folder, perm)
	if file == nil {
		var err error
		if file, err = createNew(temporary, perm); err != nil {
			return failure(path, err)
		}
	}
	defer os.Remove(temporary)
	defer file.Close()
	if err := pour(file, path, fill); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return failure(path, err)
	}
	if name != nil {
		if err := name(temporary); err != nil {
			return failure(path, err)
		}
	}
	if err := file.Close(); err != nil {
		return failure(path, err)
	}
	if err := publish(temporary, path); err != nil {
		return failure(path, err)
	}
	// Make the new name survive a power cut, on systems that can.
	if dir, err := os.Open(folder); err == nil {
		_ = dir.Sync()
		dir.Close()
	}
	return nil
}

// pour runs fill through a buffer. Its own errors pass unchanged.
func pour(file *os.File, path string, fill func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(file, 1<<16)
	filled := fill(buffer)
	if err := buffer.Flush(); err != nil {
		return failure(path, err)
	}
	return filled
}

// failure names the file that the user asked for, rather than the temporary one.
func failure(path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return &fs.PathError{Op: "write", Path: path, Err: err}
}
