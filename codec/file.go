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

	"github.com/arctyrex/arctyrex/codec/internal/blocks"
	"github.com/arctyrex/arctyrex/codec/internal/fields"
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
	fileVersion = 1
	magic       = "arctyrex "
	maxLine     = 64
)

var (
	firstLine      = regexp.MustCompile(`^` + magic + `([a-z][a-z ]{0,39}) v([1-9][0-9]{0,5})\n`)
	unfinishedLine = regexp.MustCompile(`^` + magic + `[a-z ]*[0-9]*$`)
)

func (k Kind) line() []byte { return fmt.Appendf(nil, "%s%s v%d\n", magic, k, fileVersion) }

func (k Kind) withArticle() string {
	if strings.ContainsAny(string(k[:1]), "aeiou") {
		return "an " + string(k)
	}
	return "a " + string(k)
}

// ErrForeign is what Sniff says of a file that bears no sign of being ours.
var ErrForeign = errors.New("this is not an ArctyrEX file, or its first line is damaged")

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
	default:
		err = ErrForeign
	}
	return "", 0, err
}

// checkLine says why a file that starts with head is not of the kind.
func (k Kind) checkLine(head []byte) error {
	switch found, version, err := Sniff(head); {
	case errors.Is(err, ErrForeign):
		return fmt.Errorf("this is not an ArctyrEX %s, or its first line is damaged", k)
	case err != nil:
		return err
	case found != k:
		return fmt.Errorf("this is %s, not %s", found.withArticle(), k.withArticle())
	case version > fileVersion:
		return fmt.Errorf("this %s has format version %d, and this release reads version %d; use a newer release of ArctyrEX", k, version, fileVersion)
	}
	return nil
}

// dropTextMarks undoes what CR LF line ends and UTF-16 add to ASCII.
func dropTextMarks(r rune) rune {
	if r == '\r' || r == 0 {
		return -1
	}
	return r
}

func writeFile(w io.Writer, kind Kind, content func(*fields.Stream)) error {
	out := blocks.NewWriter(w, kind.line())
	s := fields.Writer(out)
	if content(s); s.Err() != nil {
		return fmt.Errorf("writing the %s: %w", kind, s.Err())
	}
	return out.Close()
}

// readFile reads r to its end.
func readFile(r io.Reader, kind Kind, content func(*fields.Stream)) error {
	buffered := bufio.NewReaderSize(r, maxLine)
	head, err := buffered.Peek(maxLine)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if err := kind.checkLine(head); err != nil {
		return err
	}
	_, _ = buffered.Discard(len(kind.line())) // they are in the buffer
	in := blocks.NewReader(buffered, kind.line())
	s := fields.Reader(in)
	switch content(s); {
	case in.Err() != nil:
		return in.Err()
	case s.Err() != nil:
		return fmt.Errorf("the %s is not valid: %w", kind, s.Err())
	}
	return in.End()
}

// readValue reads a file whose content is one value.
func readValue[T any](r io.Reader, kind Kind, pass func(*fields.Stream, *T)) (*T, error) {
	value := new(T)
	if err := readFile(r, kind, func(s *fields.Stream) { pass(s, value) }); err != nil {
		return nil, err
	}
	return value, nil
}
