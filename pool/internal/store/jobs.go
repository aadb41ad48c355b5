package store

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Submit starts a job whose objects are in the store, and returns its record. If the job
// is running, that is all. If it has ended, the slices that have no result are queued again.
func (s *Store) Submit(ctx context.Context, job Job, all []Slice) (_ *Job, attached bool, err error) {
	job.ID = job.Spec.ID()
	old, err := s.Job(ctx, job.ID)
	if err != nil && !errors.Is(err, ErrNoJob) {
		return nil, false, err
	}
	if old != nil && old.State == Running {
		return old, true, nil
	}
	todo, err := s.unfinished(ctx, &job, all)
	if err != nil {
		return nil, false, err
	}
	if old != nil && old.State == Done && len(todo) == 0 {
		return old, true, nil
	}
	job.State, job.Queue, job.Submitted = Done, job.ID+"-"+rand.Text()[:10], time.Now().UTC()
	if len(todo) > 0 {
		job.State = Running
		if err := s.enqueue(ctx, &job, todo, 0); err != nil {
			return nil, false, err
		}
	}
	// Workers learn of the job from its record. Of two clients that race, one writes it.
	winner := &job
	err = s.update(ctx, jobKey(job.ID), func(data []byte) (any, error) {
		if current, err := decodeJob(jobKey(job.ID), data); err == nil && current.State == Running {
			winner = current
			return nil, nil
		}
		winner = &job
		return job, nil
	})
	if attached = winner.Queue != job.Queue; err == nil && attached {
		err = s.deleteQueue(ctx, job.Queue)
	}
	return winner, attached, err
}

func (s *Store) unfinished(ctx context.Context, job *Job, all []Slice) ([]Slice, error) {
	statuses, err := s.Statuses(ctx, job)
	return slices.DeleteFunc(slices.Clone(all), func(slice Slice) bool { return statuses[slice.Number].Result != "" }), err
}

// Manifest returns a job's slices.
func (s *Store) Manifest(ctx context.Context, job *Job) ([]Slice, error) {
	data, err := s.Get(ctx, job.Manifest)
	if err != nil {
		return nil, fmt.Errorf("the list of slices: %w", err)
	}
	return decodeManifest(job, data)
}

func decodeManifest(job *Job, data []byte) (all []Slice, err error) {
	valid, rows := json.Unmarshal(data, &all) == nil && len(all) == job.Slices, 0
	for i, slice := range all {
		valid, rows = valid && slice.Number == i && job.has(slice), rows+slice.Rows
	}
	if !valid || rows != job.Rows {
		return nil, errors.New("the list of slices is damaged")
	}
	return all, nil
}

// End moves a job from Running to another state, with an error's text and kind if it
// failed. It does nothing to a job that has ended, or been submitted anew.
func (s *Store) End(ctx context.Context, job *Job, state State, message, kind string) error {
	err := s.update(ctx, jobKey(job.ID), func(data []byte) (any, error) {
		current, _ := decodeJob(jobKey(job.ID), data)
		if current == nil || current.State != Running || current.Queue != job.Queue {
			return nil, nil
		}
		current.State, current.Error, current.Kind = state, message, kind
		return current, nil
	})
	if err != nil {
		return err
	}
	return s.deleteQueue(ctx, job.Queue)
}

// Settle looks at a job whose queue may be empty. If so the job is done, or else the
// pool has lost messages, as it can in a power cut, and those slices are queued again.
// It returns ErrNoJob for a job that has expired.
func (s *Store) Settle(ctx context.Context, job *Job) error {
	var queue jetstream.ConsumerInfo
	err := s.attempt(ctx, requestTimeout, func(ctx context.Context) error {
		consumer, err := s.js.Consumer(ctx, workStream, job.Queue)
		if err == nil {
			queue = *consumer.CachedInfo()
		}
		return err
	})
	if err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) || queue.NumPending > 0 || queue.NumAckPending > 0 {
		return err
	}
	if current, err := s.Job(ctx, job.ID); err != nil || current.State != Running || current.Queue != job.Queue {
		return err
	}
	statuses, err := s.Statuses(ctx, job)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(statuses, func(status Status) bool { return status.Result == "" }) {
		return s.End(ctx, job, Done, "", "")
	}
	all, err := s.Manifest(ctx, job)
	if errors.Is(err, ErrMissing) {
		return s.End(ctx, job, Failed, err.Error(), "")
	}
	if err == nil {
		all, err = s.unfinished(ctx, job, all)
	}
	if err != nil {
		return err
	}
	return s.enqueue(ctx, job, all, 1+queue.Delivered.Stream)
}

// Remove cancels a job, and frees all of it that no other job uses. Its record goes
// last, so a removal that was interrupted can be repeated.
func (s *Store) Remove(ctx context.Context, job *Job) error {
	if err := s.End(ctx, job, Cancelled, "", ""); err != nil {
		return err
	}
	if err := s.purge(ctx, recordStream, recordSubject(statusPattern(job.ID))); err != nil {
		return err
	}
	products, err := s.products(ctx, job.ID)
	if err != nil {
		return err
	}
	if err := s.Delete(ctx, products...); err != nil {
		return err
	}
	sources, err := s.sources(ctx, job)
	if err != nil {
		return err
	}
	if err := s.DeleteUnused(ctx, sources, job.ID); err != nil {
		return err
	}
	return s.request(ctx, func(ctx context.Context) error { return s.records.Delete(ctx, jobKey(job.ID)) })
}

// DeleteUnused deletes those of the objects that no job uses, apart from the one with this ID.
func (s *Store) DeleteUnused(ctx context.Context, names []Object, except string) error {
	jobs, err := s.Jobs(ctx)
	if err != nil {
		return err
	}
	used := map[Object]bool{}
	for _, job := range jobs {
		if job.ID == except {
			continue
		}
		sources, err := s.sources(ctx, job)
		if err != nil {
			return err
		}
		for _, name := range sources {
			used[name] = true
		}
	}
	return s.Delete(ctx, slices.DeleteFunc(slices.Clone(names), func(name Object) bool { return used[name] })...)
}

// sources lists the objects that a job's client stored, with the manifest last.
func (s *Store) sources(ctx context.Context, job *Job) ([]Object, error) {
	names := []Object{job.Key, job.Circuit}
	for _, in := range job.Inputs {
		names = append(names, in.Whole)
	}
	all, err := s.Manifest(ctx, job)
	if err != nil && !errors.Is(err, ErrMissing) {
		return nil, err
	}
	for _, slice := range all {
		names = append(names, slice.Inputs...)
	}
	return append(names, job.Manifest), nil
}
