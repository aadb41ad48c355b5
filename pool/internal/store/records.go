package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/arctyrex/arctyrex/internal/binding"
	"github.com/arctyrex/arctyrex/internal/text"
)

const (
	// Version is that of the records' format. A job of another version is left alone.
	Version = 1

	// MaxSlices and MaxInputs bound what a job's record may claim.
	MaxSlices = 1 << 20
	MaxInputs = 1 << 10

	recordStream = "KV_" + recordBucket
)

// A State is how far a job has come.
type State string

// The states.
const (
	Running   State = "running"
	Done      State = "done"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// A Spec is all that decides a job's results.
type Spec struct {
	Version  int
	Key      Object
	Circuit  Object
	Inputs   []Input
	Bindings []binding.Binding
	Shrink   bool
	Trace    bool
	// Manifest holds the job's list of Slices, as JSON.
	Manifest Object
}

// An Input is one of a job's ciphertexts.
type Input struct {
	Name string
	// Whole is the file, if it serves every row. Otherwise each slice has its part.
	Whole Object `json:",omitempty"`
}

// ID names the job, so the same job submitted again finds itself.
func (s Spec) ID() string {
	data, _ := json.Marshal(s) // it holds only strings, numbers and Booleans
	digest := sha256.Sum256(data)
	return hex.EncodeToString(digest[:8])
}

// A Job is the record of a job.
type Job struct {
	ID string
	Spec
	Name         string // the circuit's
	Rows, Slices int
	// Bootstraps and Depth are those of one row.
	Bootstraps, Depth int
	CheckpointEvery   time.Duration
	// AckWait is how long a worker may be silent before its slice goes to another.
	AckWait   time.Duration
	Submitted time.Time

	State State
	// Queue names the job's consumer and subject. Each submission has a new one, so
	// that tidying up after one cannot touch the next.
	Queue string
	Error string `json:",omitempty"`
	// Kind is the text of the sentinel error that Error matched, if any.
	Kind string `json:",omitempty"`
}

// A Slice is some consecutive rows of a job. It is also the message on the work queue.
type Slice struct {
	Number, Rows int
	// Inputs has the slice's part of each Input that is not whole.
	Inputs []Object
}

// A Status is the record of a slice, once a worker has something to say of it.
type Status struct {
	Result Object `json:",omitempty"`
	Trace  Object `json:",omitempty"`
	// Bootstraps is the slice's progress.
	Bootstraps int `json:",omitempty"`
	// Checkpoints are the saved files of an unfinished slice, by their place in evaluation.CheckpointFiles.
	Checkpoints map[int]Object `json:",omitempty"`
	// Of the deliveries of the Message with this sequence number, Excused were no failures.
	Message uint64 `json:",omitempty"`
	Excused int    `json:",omitempty"`
	// Error is why the last attempt failed.
	Error string `json:",omitempty"`
}

var (
	idPattern    = regexp.MustCompile(`^[0-9a-f]{16}$`)
	queuePattern = regexp.MustCompile(`^[\w-]{1,64}$`)
)

// ErrNoJob is matched when the pool has no job with an ID.
var ErrNoJob = errors.New("the pool has no such job; it may have expired, or been removed")

func jobKey(id string) string { return "job." + id }

func statusKey(id string, slice int) string { return fmt.Sprint("slice.", id, ".", slice) }

// decodeJob checks all that is later used as a size, a time or a subject.
func decodeJob(key string, data []byte) (*Job, error) {
	job := new(Job)
	if err := json.Unmarshal(data, job); err != nil {
		return nil, fmt.Errorf("the record %s is damaged: %w", text.Quote(key), err)
	}
	if job.Version != Version {
		return nil, fmt.Errorf("the record %s has version %d, and this program knows only version %d", text.Quote(key), job.Version, Version)
	}
	if jobKey(job.ID) != key || !idPattern.MatchString(job.ID) || !queuePattern.MatchString(job.Queue) ||
		job.Slices < 1 || job.Slices > min(job.Rows, MaxSlices) || len(job.Inputs) > MaxInputs ||
		min(job.Bootstraps, job.Depth) < 0 || job.AckWait < 10*time.Millisecond || job.AckWait > time.Hour {
		return nil, fmt.Errorf("the record %s is damaged: a field is out of range", text.Quote(key))
	}
	return job, nil
}

// read returns a record and its revision, which is zero if the key was never written.
func (s *Store) read(ctx context.Context, key string) (data []byte, revision uint64, err error) {
	entry, err := s.records.Get(ctx, key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return nil, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	return entry.Value(), entry.Revision(), nil
}

// update is a compare-and-swap loop. Change gets nil for a record that does not exist,
// and returns the new record, or nil to leave it.
func (s *Store) update(ctx context.Context, key string, change func(old []byte) (any, error)) error {
	return s.request(ctx, func(ctx context.Context) error {
		old, revision, err := s.read(ctx, key)
		if err != nil {
			return err
		}
		record, err := change(old)
		if err != nil {
			return final{err}
		} else if record == nil {
			return nil
		}
		data, _ := json.Marshal(record) // records always marshal
		if revision == 0 {
			_, err = s.records.Create(ctx, key, data)
		} else {
			_, err = s.records.Update(ctx, key, data, revision)
		}
		return err
	})
}

// Job returns a job's record.
func (s *Store) Job(ctx context.Context, id string) (job *Job, err error) {
	if !idPattern.MatchString(id) {
		return nil, fmt.Errorf("%s is not the ID of a job, which has 16 hexadecimal digits", text.Quote(id))
	}
	misses := 0
	err = s.request(ctx, func(ctx context.Context) error {
		data, _, err := s.read(ctx, jobKey(id))
		switch {
		case err != nil:
			return err
		case data != nil:
			if job, err = decodeJob(jobKey(id), data); err != nil {
				return final{err}
			}
			return nil
		}
		// In a cluster, the server that answers may be a moment behind.
		if misses++; s.conn.ConnectedClusterName() != "" && misses < 5 {
			return ErrNoJob
		}
		return final{fmt.Errorf("job %s: %w", id, ErrNoJob)}
	})
	return job, err
}

// Status returns a slice's record, which is empty if it has none.
func (s *Store) Status(ctx context.Context, id string, slice int) (status Status, err error) {
	err = s.request(ctx, func(ctx context.Context) error {
		data, _, err := s.read(ctx, statusKey(id, slice))
		status = decodeStatus(data)
		return err
	})
	return status, err
}

// decodeStatus takes a damaged record for none, so that the slice is simply run again.
func decodeStatus(data []byte) (status Status) {
	if json.Unmarshal(data, &status) != nil {
		return Status{}
	}
	return status
}

// UpdateStatus changes a slice's record, unless the slice has its result. It returns the record as it then is.
func (s *Store) UpdateStatus(ctx context.Context, id string, slice int, change func(*Status)) (status Status, err error) {
	err = s.update(ctx, statusKey(id, slice), func(old []byte) (any, error) {
		if status = decodeStatus(old); status.Result != "" {
			return nil, nil
		}
		change(&status)
		return status, nil
	})
	return status, err
}

// ForgetStatus makes a slice one that is still to do.
func (s *Store) ForgetStatus(ctx context.Context, id string, slice int) error {
	return s.purge(ctx, recordStream, recordSubject(statusKey(id, slice)))
}

func recordSubject(key string) string { return "$KV." + recordBucket + "." + key }

// Jobs returns the record of every job. It warns of those that it cannot read.
func (s *Store) Jobs(ctx context.Context) ([]*Job, error) {
	records, err := s.list(ctx, jobKey("*"))
	var jobs []*Job
	for key, data := range records {
		if job, err := decodeJob(key, data); err != nil {
			s.log.Warn().Err(err).Msg("passing over a job")
		} else {
			jobs = append(jobs, job)
		}
	}
	return jobs, err
}

// Statuses returns the record of each slice of a job.
func (s *Store) Statuses(ctx context.Context, job *Job) ([]Status, error) {
	records, err := s.list(ctx, statusPattern(job.ID))
	statuses := make([]Status, job.Slices)
	for i := range statuses {
		statuses[i] = decodeStatus(records[statusKey(job.ID, i)])
	}
	return statuses, err
}

func statusPattern(id string) string { return "slice." + id + ".*" }

func (s *Store) list(ctx context.Context, pattern string) (records map[string][]byte, err error) {
	err = s.retry(ctx, giveUpAfter/2, func(ctx context.Context) error {
		records = map[string][]byte{}
		return s.watchOnce(ctx, pattern, 2*requestTimeout, func(entry jetstream.KeyValueEntry) bool {
			if entry != nil && entry.Operation() == jetstream.KeyValuePut {
				records[entry.Key()] = entry.Value()
			}
			return entry != nil
		})
	})
	return records, err
}
