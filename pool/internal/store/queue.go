package store

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Each job has a durable pull consumer of its own on the work stream, so that a worker
// can choose which job to serve next. JetStream gives a slice to one worker at a time,
// and to another if it is not acknowledged in time.

// enqueue puts slices on a job's queue, and makes its consumer. Of the calls with one
// round, JetStream keeps only the first copy of each slice.
func (s *Store) enqueue(ctx context.Context, job *Job, todo []Slice, round uint64) error {
	for some := range slices.Chunk(todo, 256) {
		err := s.retry(ctx, 2*requestTimeout, func(ctx context.Context) error {
			var acks []jetstream.PubAckFuture
			for _, slice := range some {
				data, _ := json.Marshal(slice) // it holds only strings and numbers
				ack, err := s.js.PublishAsync(workSubject+job.Queue, data, jetstream.WithMsgID(fmt.Sprint(job.Queue, ".", round, ".", slice.Number)))
				if err != nil {
					return err
				}
				acks = append(acks, ack)
			}
			for _, ack := range acks {
				select {
				case <-ack.Ok():
				case err := <-ack.Err():
					return err
				case <-ctx.Done():
					return ctx.Err()
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return s.retry(ctx, 2*requestTimeout, func(ctx context.Context) error {
		_, err := s.js.CreateOrUpdateConsumer(ctx, workStream, jetstream.ConsumerConfig{
			Durable: job.Queue, FilterSubject: workSubject + job.Queue,
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: job.AckWait, MaxAckPending: -1, InactiveThreshold: s.expiry,
		})
		return err
	})
}

func (s *Store) deleteQueue(ctx context.Context, name string) error {
	err := s.request(ctx, func(ctx context.Context) error {
		if err := s.js.DeleteConsumer(ctx, workStream, name); !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return err
		}
		return nil
	})
	if err != nil {
		return err
	}
	return s.purge(ctx, workStream, workSubject+name)
}

// A Queue is a worker's end of one job's queue. It is for one goroutine.
type Queue struct {
	store    *Store
	job      *Job
	consumer jetstream.Consumer
}

// Queue returns a job's queue.
func (s *Store) Queue(job *Job) *Queue { return &Queue{store: s, job: job} }

// A Delivery is a slice that a worker has been given.
type Delivery struct {
	Slice
	// Message is the sequence number of its message, and Count says how often that has been delivered.
	Message uint64
	Count   int
	// Last says that no slice was waiting behind it.
	Last bool

	store   *Store
	message jetstream.Msg
}

// Pull returns the next slice, or nil if none is waiting. It makes one attempt.
func (q *Queue) Pull(ctx context.Context) (*Delivery, error) {
	if q.consumer == nil {
		err := q.store.attempt(ctx, requestTimeout, func(ctx context.Context) (err error) {
			q.consumer, err = q.store.js.Consumer(ctx, workStream, q.job.Queue)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	batch, err := q.consumer.FetchNoWait(1)
	if err != nil {
		return nil, err
	}
	message := <-batch.Messages()
	if message == nil {
		return nil, batch.Error()
	}
	meta, err := message.Metadata()
	if err != nil {
		return nil, err
	}
	d := &Delivery{Message: meta.Sequence.Stream, Count: int(meta.NumDelivered), Last: meta.NumPending == 0, store: q.store, message: message}
	if err := json.Unmarshal(message.Data(), &d.Slice); err != nil || !q.job.has(d.Slice) {
		return nil, errors.Join(errors.New("dropped a damaged message from the work queue"), message.Term())
	}
	return d, nil
}

// has reports whether a slice can be one of the job's.
func (j *Job) has(s Slice) bool {
	sliced := 0
	for _, in := range j.Inputs {
		if in.Whole == "" {
			sliced++
		}
	}
	return s.Number >= 0 && s.Number < j.Slices && s.Rows > 0 && s.Rows <= j.Rows && len(s.Inputs) == sliced
}

// KeepAlive says that the slice is still being worked on. If that is lost, the slice merely runs twice.
func (d *Delivery) KeepAlive() {
	if d.store.Connected() {
		_ = d.message.InProgress()
	}
}

// Ack takes the slice off the queue.
func (d *Delivery) Ack(ctx context.Context) error {
	return d.store.attempt(ctx, requestTimeout, d.message.DoubleAck)
}

// Return puts the slice back for any worker, after a delay. If that is lost, AckWait does the same.
func (d *Delivery) Return(delay time.Duration) {
	if d.message.NakWithDelay(delay) == nil && d.store.Connected() {
		_ = d.store.conn.FlushTimeout(requestTimeout) // the worker may be about to end
	}
}
