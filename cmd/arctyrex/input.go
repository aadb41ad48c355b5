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

func readText(path string) ([]byte, error) { return readFile(path, readBounded) }

// readBounded joins its pieces only once the size is known to fit, so that an
// endless input costs the limit and no more.
func readBounded(r io.Reader) ([]byte, error) {
	var pieces [][]byte
	for total := 0; total <= maxTextBytes; {
		piece := make([]byte, 1<<20)
		n, err := io.ReadFull(r, piece)
		pieces, total = append(pieces, piece[:n]), total+n
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return bytes.Join(pieces, nil), nil
		} else if err != nil {
			return nil, err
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

// readParams resolves --params, and warns of any set but the default.
func readParams(name string) (p arctyrex.Params, err error) {
	switch name {
	case "default":
	case "paper":
		p = arctyrex.PaperParams()
	default:
		data, err := readText(name)
		if err != nil {
			return p, fmt.Errorf("%w; --params takes default, paper or a JSON file", err)
		}
		if p, err = arctyrex.ParseParams(data); err != nil {
			return p, fmt.Errorf("%s: %w", name, err)
		}
	}
	warnOf(p)
	return p, nil
}

func warnOf(p arctyrex.Params) {
	if warning := p.Warning(); warning != "" {
		fmt.Fprintln(os.Stderr, "arctyrex: warning:", warning)
	}
}
