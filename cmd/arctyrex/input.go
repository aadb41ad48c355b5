package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/arctyrex/arctyrex"
)

// maxTextBytes bounds what is read whole. Each reader has a limit of its own below this.
const maxTextBytes = 256 << 20

// displayName is how messages call a path; "-" is standard input.
func displayName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// readFile passes a file, or standard input, to read. Errors name the file once.
func readFile[T any](path string, read func(io.Reader) (T, error)) (v T, err error) {
	file := os.Stdin
	if path != "-" {
		file, err = os.Open(path)
	}
	if err == nil {
		defer file.Close()
		v, err = read(bufio.NewReaderSize(file, 1<<16))
	}
	if path == "-" && errors.Is(err, os.ErrClosed) {
		return v, usagef(`only one file can be "-", standard input`)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", displayName(path), err)
	}
	return v, err
}

func readText(path string) ([]byte, error) {
	return readFile(path, func(r io.Reader) ([]byte, error) { return readBounded(r, sizeOf(path)) })
}

// statInput is os.Stat for a path that may be "-".
func statInput(path string) (fs.FileInfo, error) {
	if path == "-" {
		return os.Stdin.Stat()
	}
	return os.Stat(path)
}

// sizeOf returns the size of a regular file, and 0 for anything else.
func sizeOf(path string) int64 {
	if info, err := statInput(path); err == nil && info.Mode().IsRegular() {
		return info.Size()
	}
	return 0
}

// readBounded holds an input of the expected size once. A longer one comes in pieces,
// joined only once they are known to fit, so an endless input costs the limit and no more.
func readBounded(r io.Reader, expected int64) ([]byte, error) {
	const pieceBytes = 1 << 20
	var pieces [][]byte
	for total := 0; max(int64(total), expected) <= maxTextBytes; expected = 0 {
		piece := make([]byte, max(expected+1, pieceBytes)) // the byte to spare finds the end
		n, err := io.ReadFull(r, piece)
		pieces, total = append(pieces, piece[:n]), total+n
		switch {
		case err == nil || total > maxTextBytes:
		case !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF):
			return nil, err
		case len(pieces) == 1:
			return pieces[0], nil
		default:
			return bytes.Join(pieces, nil), nil
		}
	}
	return nil, fmt.Errorf("larger than the limit of %d MiB", maxTextBytes>>20)
}

func readValues(path string) (*arctyrex.Values, error) {
	data, err := readText(path)
	if err != nil {
		return nil, err
	}
	return arctyrex.ParseValues(displayName(path), data)
}
