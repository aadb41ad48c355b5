package store

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// An Object is named by the SHA-256 of its contents, in hexadecimal. What a job
// produces has the job's ID and a slash before that, so that it can go with the job.
type Object string

// Equal lets a cache compare names.
func (o Object) Equal(other Object) bool { return o == other }

// ErrMissing is matched when an object is not in the store.
var ErrMissing = errors.New("it has expired, or was removed from the pool")

// maxInMemory bounds the objects that Get returns.
const maxInMemory = 4 << 30

// The stream and the subjects of an object store, which NATS's clients all share.
const (
	objectStream = "OBJ_" + objectBucket
	chunkSubject = "$O." + objectBucket + ".C."
	metaSubject  = "$O." + objectBucket + ".M."
)

// transferTimeout allows for a link of 2 Mbit/s. A connection that breaks ends a transfer at once.
func transferTimeout(size int64) time.Duration {
	return 2*requestTimeout + time.Duration(size/(256<<10))*time.Second
}

// Put stores an object for a job, or for any job if that is empty. It sends nothing if the
// store has the object, unless half of its time there has passed.
func (s *Store) Put(ctx context.Context, job string, contents io.ReadSeeker) (name Object, sent bool, err error) {
	hash := sha256.New()
	size, err := io.Copy(hash, contents)
	if err != nil {
		return "", false, err
	}
	name = Object(path.Join(job, hex.EncodeToString(hash.Sum(nil))))
	err = s.retry(ctx, transferTimeout(size), func(ctx context.Context) error {
		info, err := s.whole(ctx, name)
		if err == nil && (s.expiry == 0 || time.Since(info.ModTime) < s.expiry/2) || err != nil && !errors.Is(err, ErrMissing) {
			return err
		}
		if _, err := contents.Seek(0, io.SeekStart); err != nil {
			return final{err}
		}
		sent = true
		_, err = s.objects.Put(ctx, jetstream.ObjectMeta{Name: string(name)}, contents)
		return err
	})
	return name, sent, err
}

// whole describes an object that has all its chunks. NATS lists an object even if some
// were refused for lack of room, or have expired.
func (s *Store) whole(ctx context.Context, name Object) (*jetstream.ObjectInfo, error) {
	info, err := s.describe(ctx, name)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream, err := s.js.Stream(ctx, objectStream)
	if err != nil {
		return nil, err
	}
	chunks, err := stream.Info(ctx, jetstream.WithSubjectFilter(chunkSubject+info.NUID))
	if err == nil && chunks.State.Subjects[chunkSubject+info.NUID] != uint64(info.Chunks) {
		err = ErrMissing
	}
	return info, err
}

func (s *Store) describe(ctx context.Context, name Object) (*jetstream.ObjectInfo, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	info, err := s.objects.GetInfo(ctx, string(name))
	if errors.Is(err, jetstream.ErrObjectNotFound) || errors.Is(err, jetstream.ErrNameRequired) {
		err = ErrMissing
	}
	return info, err
}

// Get returns an object's contents, once they have been checked against its name.
func (s *Store) Get(ctx context.Context, name Object) ([]byte, error) {
	var contents bytes.Buffer
	err := s.download(ctx, name, func(size uint64) (io.Writer, error) {
		if size > maxInMemory {
			return nil, fmt.Errorf("it has %d bytes, and the limit is %d", size, int64(maxInMemory))
		}
		contents.Reset()
		contents.Grow(int(min(size, 256<<20))) // the size is only a claim
		return &contents, nil
	})
	return contents.Bytes(), err
}

// GetFile writes an object's contents to a file.
func (s *Store) GetFile(ctx context.Context, name Object, file *os.File) error {
	return s.download(ctx, name, func(uint64) (io.Writer, error) { return io.NewOffsetWriter(file, 0), nil })
}

// download copies an object to the writer that restart gives for each attempt.
func (s *Store) download(ctx context.Context, name Object, restart func(size uint64) (io.Writer, error)) error {
	// In a cluster, the server that answers may be a moment behind.
	const maxMisses = 10
	var info *jetstream.ObjectInfo
	misses, describe := 0, s.describe
	find := func(ctx context.Context) (err error) {
		if info, err = describe(ctx, name); errors.Is(err, ErrMissing) {
			if misses++; misses >= maxMisses {
				return final{err}
			}
		}
		return err
	}
	if err := s.request(ctx, find); err != nil {
		return err
	}
	describe = s.whole // costs two requests more, so it is for after a failure
	first := true
	return s.retry(ctx, transferTimeout(int64(min(info.Size, 1<<40))), func(ctx context.Context) error {
		if !first {
			if err := find(ctx); err != nil {
				return err
			}
		}
		first = false
		w, err := restart(info.Size)
		if err != nil {
			return final{err}
		}
		return s.copyObject(ctx, w, name, int64(info.Size))
	})
}

func (s *Store) copyObject(ctx context.Context, w io.Writer, name Object, size int64) error {
	// NATS's reader notices neither that its context has ended nor that the chunks have
	// stopped, as they do when a cluster loses a server. So it is read through a pipe.
	source, sink := io.Pipe()
	defer source.Close()
	defer context.AfterFunc(ctx, func() { sink.CloseWithError(ctx.Err()) })()
	go func() {
		object, err := s.objects.Get(ctx, string(name))
		if err == nil {
			defer object.Close()
			_, err = io.Copy(sink, object)
		}
		sink.CloseWithError(err)
	}()
	stalled := time.AfterFunc(5*requestTimeout, func() { sink.CloseWithError(nats.ErrTimeout) })
	defer stalled.Stop()
	hash := sha256.New()
	for left := size; left > 0; stalled.Reset(5 * requestTimeout) {
		n, err := io.CopyN(io.MultiWriter(w, hash), source, min(left, 256<<10))
		if left -= n; errors.As(err, new(*fs.PathError)) {
			return final{err}
		} else if err != nil {
			return err
		}
	}
	if hex.EncodeToString(hash.Sum(nil)) != path.Base(string(name)) {
		// With it gone, whoever has the true contents stores them again.
		return final{cmp.Or(s.Delete(ctx, name), fmt.Errorf("its contents did not match its digest, so %w", ErrMissing))}
	}
	return nil
}

// Delete removes objects. It passes over those that are not there.
func (s *Store) Delete(ctx context.Context, names ...Object) error {
	for _, name := range names {
		subjects := []string{metaSubject + base64.URLEncoding.EncodeToString([]byte(name))}
		err := s.request(ctx, func(ctx context.Context) error {
			info, err := s.describe(ctx, name)
			if err == nil {
				subjects = append(subjects, chunkSubject+info.NUID)
			} else if errors.Is(err, ErrMissing) {
				return nil
			}
			return err
		})
		if err == nil && len(subjects) > 1 {
			err = s.purge(ctx, objectStream, subjects...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// products lists the objects that a job's workers have stored.
func (s *Store) products(ctx context.Context, job string) (names []Object, err error) {
	err = s.retry(ctx, giveUpAfter/2, func(ctx context.Context) error {
		all, err := s.objects.List(ctx)
		if errors.Is(err, jetstream.ErrNoObjectsFound) {
			return nil
		}
		for _, info := range all {
			if strings.HasPrefix(info.Name, job+"/") {
				names = append(names, Object(info.Name))
			}
		}
		return err
	})
	return names, err
}
