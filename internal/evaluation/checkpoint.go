package evaluation

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/arctyrex/arctyrex/codec"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/errkind"
	"github.com/arctyrex/arctyrex/internal/slicelog"
)

// cipherCheckpoint names the checkpoint for transciphering the file with this index.
func cipherCheckpoint(checkpoint string, file int) string {
	return fmt.Sprintf("%s.cipher%d", checkpoint, file+1)
}

// sliceCheckpoint names the checkpoint of the slice that is under way.
func sliceCheckpoint(checkpoint string) string { return checkpoint + ".slice" }

// CheckpointFiles lists the files in which a job with so many ciphertexts may keep its progress.
func CheckpointFiles(checkpoint string, ciphertexts int) []string {
	if checkpoint == "" {
		return nil
	}
	files := []string{checkpoint, sliceCheckpoint(checkpoint)}
	for i := range ciphertexts {
		files = append(files, cipherCheckpoint(files[0], i), cipherCheckpoint(files[1], i))
	}
	return files
}

// RemoveCheckpoints removes those of the files that are checkpoints, or empty. Most
// of their names are derived from another, so a file there may be the user's own.
func RemoveCheckpoints(paths ...string) {
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue
		}
		head, err := readHead(path)
		if kind, _, _ := codec.Sniff(head); err == nil && (len(head) == 0 || kind == "checkpoint") {
			os.Remove(path)
		}
	}
}

func readHead(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, 64))
}

// IsSaved reports whether a checkpoint holds anything. An empty file, as mktemp
// makes, only reserves the name.
func IsSaved(checkpoint string) bool {
	info, err := os.Stat(checkpoint)
	return err == nil && info.Size() > 0
}

// A sliceLog is the checkpoint of a job that works in slices: a write-ahead log
// with a record for the start of each slice, and one for its result. Appending keeps
// the cost of saving the same however many rows are done.
type sliceLog struct {
	path   string
	file   *os.File      // nil until there is a first record
	unread *bufio.Reader // nil once all the records of earlier runs have been read
	end    int64         // of the last sound record
}

// openSliceLog opens the log at path, or prepares to start one. It returns nil if
// the file is something else, such as the checkpoint of a job that ran whole.
func openSliceLog(path string) (*sliceLog, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s: a checkpoint must be an ordinary file", path)
	}
	if !IsSaved(path) {
		return &sliceLog{path: path}, nil
	}
	if head, err := readHead(path); err != nil || !slicelog.Is(head) {
		return nil, err
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	return &sliceLog{path: path, file: file, unread: bufio.NewReader(file)}, nil
}

// next returns the next slice of an earlier run: finished, or else the one that it
// had started. After that it returns nil. A record that is cut short, as a crash
// leaves it, ends the log, and its work is done again.
func (l *sliceLog) next() (started *slicelog.Record, err error) {
	for l.unread != nil {
		record, err := slicelog.Read(l.unread)
		if errors.Is(err, io.EOF) || l.end > 0 && errors.Is(err, errkind.ErrDamaged) {
			l.unread = nil
			break
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", l.path, err)
		}
		position, err := l.file.Seek(0, io.SeekCurrent)
		if err != nil {
			return nil, err
		}
		if l.end = position - int64(l.unread.Buffered()); record.Result != nil {
			return record, nil
		}
		started = record
	}
	return started, nil
}

// append puts a record on the disk, if the job has a checkpoint.
func (l *sliceLog) append(record *slicelog.Record) (err error) {
	write := func(w io.Writer) error { return slicelog.Write(w, record) }
	switch {
	case l.path == "":
		return nil
	case l.file == nil:
		if err = atomicfile.Write(l.path, 0o644, write); err == nil {
			l.file, err = os.OpenFile(l.path, os.O_RDWR, 0)
		}
	default:
		if err = l.file.Truncate(l.end); err == nil {
			err = cmp.Or(write(io.NewOffsetWriter(l.file, l.end)), l.file.Sync())
		}
	}
	if err == nil {
		l.end, err = l.file.Seek(0, io.SeekEnd)
	}
	if err != nil {
		return fmt.Errorf("saving the checkpoint: %w", err)
	}
	return nil
}

// check refuses a record of another job.
func (l *sliceLog) check(stored, expected *slicelog.Record) error {
	const hint = "; remove it to start afresh, or name another file"
	switch {
	case stored.Key != expected.Key:
		err := fmt.Errorf("%s: the checkpoint was made with key %s, not with key %s"+hint, l.path, stored.Key, expected.Key)
		return errkind.Mark(err, errkind.ErrWrongKey)
	case stored.Job != expected.Job || stored.Sets != expected.Sets:
		return fmt.Errorf("%s: the checkpoint is for another circuit or other inputs, or differs in Job.Shrink"+hint, l.path)
	}
	return nil
}

func (l *sliceLog) close() {
	if l.file != nil {
		l.file.Close()
	}
}
