package pool

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/arctyrex/arctyrex/internal/monitor"
	"github.com/arctyrex/arctyrex/internal/opaque"
	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// A worker divides its time among jobs by start-time fair queueing. Each job has a tag, the
// seconds that this worker has spent on it, and the job with the lowest tag is asked for a
// slice first. A job that is new, or had no slice to give, is moved up to the tag of the
// last job that gave one, so it cannot claim the time before that. For example, beside a
// job whose slices take 30 s, one whose slices take 3 s gets ten for each of the other's.
const (
	pollInterval = 200 * time.Millisecond // between requests to a job that had no slice to give

	// A worker has room until its slices have this many bootstraps in an average wave, for each lane.
	bootstrapsPerLane = 16
	// A slice that runs for long would shut other jobs out. So beside it, a worker takes one
	// slice each of this many other jobs, and its devices serve them in turn.
	extraSlices = 3
)

// A puller decides which slices a worker takes. One goroutine does all of that.
type puller struct {
	*worker
	lanes int

	jobs    map[string]*pulledJob
	running map[*task]bool // those that hold devices; one that is storing its result does not
	clock   time.Duration  // the tag of the last job that gave a slice

	computed chan *task
	tasks    sync.WaitGroup
}

// A pulledJob is a running job, as one worker sees it.
type pulledJob struct {
	*store.Job
	queue  *store.Queue
	log    zerolog.Logger
	ctx    context.Context // ends with the job, or with the worker's drain
	cancel context.CancelFunc
	ended  atomic.Bool

	tag      time.Duration
	failures int // in a row, on this worker

	seen, nextPull, nextSettle time.Time
}

func newPuller(w *worker) *puller {
	return &puller{
		worker: w, lanes: opaque.Get(w.engine).Lanes,
		jobs: map[string]*pulledJob{}, running: map[*task]bool{}, computed: make(chan *task),
	}
}

// run pulls slices until ctx ends or the worker cannot go on, and then drains.
func (p *puller) run(ctx context.Context) (err error) {
	type change struct {
		id  string
		job *store.Job
	}
	// Slices and the watcher outlast ctx, for the drain.
	alive, abort := context.WithCancel(context.WithoutCancel(ctx))
	changes := make(chan change)
	p.tasks.Go(func() {
		p.store.WatchJobs(alive, func(id string, job *store.Job) {
			select {
			case changes <- change{id, job}:
			case <-alive.Done():
			}
		})
	})
	defer p.tasks.Wait()
	defer abort()

	ticker := time.NewTicker(pollInterval / 2)
	defer ticker.Stop()
	for stopping, draining := ctx.Done(), false; !draining || len(p.running) > 0; {
		if !draining {
			if err = cmp.Or(opaque.Get(p.engine).Runtime.Err(), p.store.Err()); err != nil {
				draining = true
				abort()
				continue
			}
			for ctx.Err() == nil && p.store.Connected() && p.pull(ctx, alive) {
			}
		}
		select {
		case c := <-changes:
			p.follow(alive, c.id, c.job)
		case t := <-p.computed:
			p.account(t)
		case <-ticker.C:
		case <-stopping:
			stopping, draining = nil, true
			p.config.Logger.Info().Int("slices", len(p.running)).Msg("draining")
			defer time.AfterFunc(cmp.Or(p.config.Drain, defaultDrain), abort).Stop()
		}
	}
	return err
}

// follow starts or stops serving a job, after its record has changed.
func (p *puller) follow(alive context.Context, id string, record *store.Job) {
	running := record != nil && record.State == store.Running
	if known := p.jobs[id]; known != nil && (!running || known.Queue != record.Queue) {
		known.ended.Store(true)
		known.cancel()
		delete(p.jobs, id)
	}
	if running && p.jobs[id] == nil {
		job := &pulledJob{Job: record, queue: p.store.Queue(record), log: p.config.Logger.With().Str("job", id).Logger(), seen: time.Now()}
		job.ctx, job.cancel = context.WithCancel(monitor.WithJob(alive, id))
		job.nextSettle = job.seen.Add(record.AckWait)
		p.jobs[id] = job
	}
}

// account charges a job for a slice. After a failure the job is left to other workers for a while.
func (p *puller) account(t *task) {
	delete(p.running, t)
	t.job.tag += time.Since(t.began)
	if !t.failed {
		t.job.failures = 0
		return
	}
	t.job.nextPull = time.Now().Add(t.job.AckWait / 20 << min(t.job.failures, 6))
	t.job.failures++
}

// candidates returns the jobs that the worker has room for, in the order in which to ask them.
func (p *puller) candidates() []*pulledJob {
	now, width, long := time.Now(), 0, false
	busy := map[*pulledJob]time.Duration{}
	for t := range p.running {
		busy[t.job] += now.Sub(t.began) + 1
		width += t.Rows * t.job.Bootstraps / max(1, t.job.Depth)
		long = long || now.Sub(t.began) > t.job.AckWait
	}
	room := len(p.running) < p.lanes && width < bootstrapsPerLane*p.lanes
	var list []*pulledJob
	for _, job := range p.jobs {
		// A worker that is idle gets the first chance at a new job.
		extra := long && busy[job] == 0 && len(busy) <= extraSlices && now.Sub(job.seen) > 10*pollInterval
		if (room || extra) && !now.Before(job.nextPull) {
			job.tag = max(job.tag, p.clock)
			list = append(list, job)
		}
	}
	slices.SortFunc(list, func(a, b *pulledJob) int {
		return cmp.Or(cmp.Compare(a.tag+busy[a], b.tag+busy[b]), a.Submitted.Compare(b.Submitted))
	})
	return list
}

// pull starts one slice, and reports whether it found any.
func (p *puller) pull(ctx, alive context.Context) bool {
	for _, job := range p.candidates() {
		delivery, err := job.queue.Pull(ctx)
		if delivery != nil {
			t := &task{worker: p.worker, job: job, Delivery: delivery, began: time.Now(), log: job.log.With().Int("slice", delivery.Number+1).Logger()}
			p.running[t], p.clock = true, job.tag
			p.tasks.Go(func() { t.run(func() { p.computed <- t }) })
			return true
		}
		if job.nextPull = time.Now().Add(pollInterval); err != nil {
			job.log.Debug().Err(err).Msg("no slice could be pulled")
		}
		// The worker that ran the last slice may have died before it marked the job as done.
		if time.Now().After(job.nextSettle) {
			if err := p.settle(ctx, job); errors.Is(err, store.ErrNoJob) {
				p.follow(alive, job.ID, nil)
			}
			job.nextSettle = time.Now().Add(job.AckWait)
		}
	}
	return false
}

func (w *worker) settle(ctx context.Context, job *pulledJob) error {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	err := w.store.Settle(ctx, job.Job)
	if err != nil {
		job.log.Debug().Err(err).Msg("could not tell whether the job is done")
	}
	return err
}
