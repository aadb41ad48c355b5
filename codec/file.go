package codec

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/arctyrex/arctyrex/internal/blocks"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/fields"
)

// A Kind says what a file holds: "secret key", "evaluation key", "public key",
// "circuit", "ciphertext" or "checkpoint".
type Kind string

const (
	kindSecretKey  Kind = "secret key"
	kindEvalKey    Kind = "evaluation key"
	kindPublicKey  Kind = "public key"
	kindCircuit    Kind = "circuit"
	kindCiphertext Kind = "ciphertext"
	kindCheckpoint Kind = "checkpoint"
)

const (
	magic   = "arctyrex "
	maxLine = 64
)

var (
	firstLine      = regexp.MustCompile(`^` + magic + `([a-z][a-z ]{0,39}) v([1-9][0-9]{0,5})\n`)
	unfinishedLine = regexp.MustCompile(`^` + magic + `[a-z ]*[0-9]*$`)
)

func (k Kind) line(version int) []byte { return fmt.Appendf(nil, "%s%s v%d\n", magic, k, version) }

func (k Kind) withArticle() string {
	if strings.ContainsAny(string(k[:1]), "aeiou") {
		return "an " + string(k)
	}
	return "a " + string(k)
}

// ErrForeign is what Sniff says of a file that bears no sign of being ours.
var ErrForeign = errkind.Mark(errors.New("this is not an ArctyrEX file, or its first line is damaged"), errkind.ErrWrongFile, errkind.ErrDamaged)

// Sniff reads the first line of one of our files from its first 64 bytes or more.
// The kind and the version may be those of a later release.
func Sniff(head []byte) (kind Kind, version int, err error) {
	head = head[:min(len(head), maxLine)]
	match := firstLine.FindSubmatch(head)
	switch {
	case match != nil:
		version, _ = strconv.Atoi(string(match[2])) // six digits at most
		return Kind(match[1]), version, nil
	case len(head) == 0:
		err = errors.New("the file is empty")
	case strings.HasPrefix(magic, string(head)) || len(head) < maxLine && unfinishedLine.Match(head):
		err = errors.New("the file is cut short: it ends in its first line")
	case firstLine.Match(bytes.TrimLeft(bytes.Map(dropTextMarks, head), "\ufeff\ufffd")):
		err = errors.New("the file is damaged: it was converted as if it were text; copy it again as binary")
	case bytes.HasPrefix(head, []byte("age-encryption.org/")) || bytes.Contains(head, []byte("-----BEGIN AGE ENCRYPTED")):
		return "", 0, errkind.Mark(errors.New("this file is encrypted with age, as a secret key under a passphrase is"), errkind.ErrWrongFile, errkind.ErrAge)
	default:
		return "", 0, ErrForeign
	}
	return "", 0, errkind.Mark(err, errkind.ErrDamaged)
}

// checkLine returns the version of a file that starts with head, or says why it is not of the kind.
func (k Kind) checkLine(head []byte) (int, error) {
	found, version, err := Sniff(head)
	switch {
	case errors.Is(err, ErrForeign):
		err = errkind.Mark(fmt.Errorf("this is not an ArctyrEX %s, or its first line is damaged", k), errkind.ErrDamaged)
	case err != nil:
		return 0, err
	case found != k:
		err = fmt.Errorf("this is %s, not %s", found.withArticle(), k.withArticle())
	case version > latestVersion:
		err = fmt.Errorf("this %s has format version %d, and this release reads up to version %d; use a newer release of ArctyrEX", k, version, latestVersion)
	}
	return version, errkind.Mark(err, errkind.ErrWrongFile)
}

// dropTextMarks undoes what CR LF line ends and UTF-16 add to ASCII.
func dropTextMarks(r rune) rune {
	if r == '\r' || r == 0 {
		return -1
	}
	return r
}

// A fileWriter writes the content of a file.
type fileWriter struct {
	*fields.Stream
	blocks *blocks.Writer
	kind   Kind
}

func createFile(w io.Writer, kind Kind, version int) fileWriter {
	out := blocks.NewWriter(w, kind.line(version))
	f := fileWriter{fields.Writer(out), out, kind}
	f.Version = version
	return f
}

func (f fileWriter) failure() error {
	if f.Err() != nil {
		return fmt.Errorf("writing the %s: %w", f.kind, f.Err())
	}
	return nil
}

func (f fileWriter) close() error {
	if err := f.failure(); err != nil {
		return err
	}
	return f.blocks.Close()
}

func writeFile(w io.Writer, kind Kind, version int, content func(*fields.Stream)) error {
	f := createFile(w, kind, version)
	content(f.Stream)
	return f.close()
}

// A fileReader reads the content of a file.
type fileReader struct {
	*fields.Stream
	blocks *blocks.Reader
	kind   Kind
}

// openFile reads the first line. If r is a *bufio.Reader, nothing is taken from it
// beyond the last block that is used.
func openFile(r io.Reader, kind Kind) (*fileReader, error) {
	buffered := bufio.NewReaderSize(r, maxLine)
	head, err := buffered.Peek(maxLine)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	version, err := kind.checkLine(head)
	if err != nil {
		return nil, err
	}
	_, _ = buffered.Discard(len(kind.line(version))) // they are in the buffer
	in := blocks.NewReader(buffered, kind.line(version))
	f := &fileReader{fields.Reader(in), in, kind}
	f.Version = version
	return f, nil
}

func (f *fileReader) failure() error {
	if f.blocks.Err() != nil || f.Err() == nil {
		return f.blocks.Err()
	}
	return errkind.Mark(fmt.Errorf("the %s is not valid: %w", f.kind, f.Err()), errkind.ErrDamaged)
}

// close checks that the file ends where its content does.
func (f *fileReader) close() error {
	if err := f.failure(); err != nil {
		return err
	}
	return f.blocks.End()
}

// readFile reads r to its end.
func readFile(r io.Reader, kind Kind, content func(*fields.Stream)) error {
	f, err := openFile(r, kind)
	if err != nil {
		return err
	}
	content(f.Stream)
	return f.close()
}

// readValue reads a file whose content is one value.
func readValue[T any](r io.Reader, kind Kind, pass func(*fields.Stream, *T)) (*T, error) {
	value := new(T)
	if err := readFile(r, kind, func(s *fields.Stream) { pass(s, value) }); err != nil {
		return nil, err
	}
	return value, nil
}
