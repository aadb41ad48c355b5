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
	"github.com/arctyrex/arctyrex/internal/errkind"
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

func writeFile(w io.Writer, kind Kind, version int, content func(*fields.Stream)) error {
	out := blocks.NewWriter(w, kind.line(version))
	s := fields.Writer(out)
	s.Version = version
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
	version, err := kind.checkLine(head)
	if err != nil {
		return err
	}
	_, _ = buffered.Discard(len(kind.line(version))) // they are in the buffer
	in := blocks.NewReader(buffered, kind.line(version))
	s := fields.Reader(in)
	s.Version = version
	switch content(s); {
	case in.Err() != nil:
		return in.Err()
	case s.Err() != nil:
		return errkind.Mark(fmt.Errorf("the %s is not valid: %w", kind, s.Err()), errkind.ErrDamaged)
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
