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

var stdinTaken bool

// openInput opens a file, or takes standard input.
func openInput(path string) (*os.File, error) {
	if path != "-" {
		file, err := os.Open(path)
		return file, inputError(path, err)
	}
	if stdinTaken {
		return nil, usagef(`only one file can be "-", standard input`)
	}
	stdinTaken = true
	return os.Stdin, nil
}

// inputError names the file once. Nil stays nil.
func inputError(path string, err error) error {
	if pathErr, ok := err.(*fs.PathError); ok { //nolint:errorlint // one that is wrapped is about another file
		err = pathErr.Err
	}
	if err != nil {
		err = fmt.Errorf("%s: %w", displayName(path), err)
	}
	return err
}

// readFile passes a file, or standard input, to read.
func readFile[T any](path string, read func(io.Reader) (T, error)) (v T, err error) {
	file, err := openInput(path)
	if err != nil {
		return v, err
	}
	defer file.Close()
	v, err = read(bufio.NewReaderSize(file, 1<<16))
	return v, inputError(path, err)
}

// openCiphertext reads the head of a file, which stays open until the command ends.
func openCiphertext(path string) (*arctyrex.CiphertextReader, error) {
	file, err := openInput(path)
	if err != nil {
		return nil, err
	}
	reader, err := arctyrex.NewCiphertextReader(bufio.NewReaderSize(file, 1<<16))
	return reader, inputError(path, err)
}

// readValues opens a file of values, which stays open until the command ends.
func readValues(path string) (*arctyrex.Values, error) {
	file, err := openInput(path)
	if err != nil {
		return nil, err
	}
	values, err := arctyrex.ReadValues(displayName(path), file)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = inputError(path, pathErr)
	}
	return values, err
}

// readKeeping is readValues with some columns kept for the results.
func readKeeping(path string, columns []string) (*arctyrex.Values, error) {
	values, err := readValues(path)
	if err != nil {
		return nil, err
	}
	return values.Keep(columns...)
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
