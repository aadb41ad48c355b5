package store

import (
	"context"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// WatchJobs reports each job's record, and then every change, until ctx ends. The record
// is nil for a job that is gone or unreadable. The same one may be reported again.
func (s *Store) WatchJobs(ctx context.Context, report func(id string, job *Job)) {
	warned := map[string]bool{}
	s.watch(ctx, jobKey("*"), func(key string, data []byte) {
		job, err := decodeJob(key, data)
		if err != nil && len(data) > 0 && !warned[key] {
			warned[key] = true
			s.log.Warn().Err(err).Msg("passing over a job")
		}
		report(strings.TrimPrefix(key, jobKey("")), job)
	})
}

// WatchStatuses is WatchJobs for the slices of a job.
func (s *Store) WatchStatuses(ctx context.Context, job *Job, report func(slice int, status Status)) {
	s.watch(ctx, statusPattern(job.ID), func(key string, data []byte) {
		if slice, err := strconv.Atoi(key[strings.LastIndexByte(key, '.')+1:]); err == nil && slice >= 0 && slice < job.Slices {
			report(slice, decodeStatus(data))
		}
	})
}

// watch starts afresh after a break in the connection, and after a long silence, since a
// watcher is lost with the server that it was on.
func (s *Store) watch(ctx context.Context, pattern string, report func(key string, data []byte)) {
	for ctx.Err() == nil && !s.conn.IsClosed() {
		if s.Connected() {
			connected, cancel := s.whileConnected(ctx)
			err := s.watchOnce(connected, pattern, time.Minute, func(entry jetstream.KeyValueEntry) bool {
				if entry != nil {
					report(entry.Key(), entry.Value())
				}
				return true
			})
			cancel()
			s.log.Debug().Err(err).Msg("watching the pool's records afresh")
		}
		_ = sleep(ctx, 200*time.Millisecond) // the loop tests ctx
	}
}

// watchOnce passes on entries for as long as each wants more. A nil entry follows those
// that were there at the start.
func (s *Store) watchOnce(ctx context.Context, pattern string, silence time.Duration, each func(jetstream.KeyValueEntry) (more bool)) error {
	ctx, cancel := context.WithCancel(ctx) // which stops the watcher
	defer cancel()
	silent := time.AfterFunc(2*requestTimeout, cancel)
	defer silent.Stop()
	watcher, err := s.records.Watch(ctx, pattern)
	if err != nil {
		return err
	}
	defer func() {
		go func() {
			for range watcher.Updates() { // or its sender would block for ever
			}
		}()
	}()
	for {
		silent.Reset(silence)
		select {
		case entry, open := <-watcher.Updates():
			if !open {
				return nats.ErrConnectionClosed
			}
			if !each(entry) {
				return nil
			}
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}
