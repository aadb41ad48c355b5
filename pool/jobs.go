package pool

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/arctyrex/arctyrex/pool/internal/store"
)

// JobInfo describes a job in a pool.
type JobInfo struct {
	ID   string `json:"id"`
	Name string `json:"name"` // the circuit's
	// State is "running", "done", "failed" or "cancelled". A job that no worker has taken yet is running.
	State      string    `json:"state"`
	Rows       int       `json:"rows"`
	Slices     int       `json:"slices"`
	SlicesDone int       `json:"slices_done"`
	Submitted  time.Time `json:"submitted"`
	Error      string    `json:"error,omitempty"` // why it failed
}

// Jobs lists the pool's jobs, oldest first.
func (c *Client) Jobs(ctx context.Context) ([]JobInfo, error) {
	jobs, err := c.store.Jobs(ctx)
	if err != nil {
		return nil, err
	}
	list := make([]JobInfo, len(jobs))
	for i, job := range jobs {
		list[i] = JobInfo{ID: job.ID, Name: job.Name, State: string(job.State), Rows: job.Rows, Slices: job.Slices, Submitted: job.Submitted, Error: job.Error}
		statuses, err := c.store.Statuses(ctx, job)
		if err != nil {
			return nil, err
		}
		for _, status := range statuses {
			if status.Result != "" {
				list[i].SlicesDone++
			}
		}
	}
	slices.SortFunc(list, func(a, b JobInfo) int { return a.Submitted.Compare(b.Submitted) })
	return list, nil
}

// Cancel stops a running job. Its finished slices stay, so submitting it again resumes it.
func (c *Client) Cancel(ctx context.Context, id string) error {
	job, err := c.store.Job(ctx, id)
	if err != nil {
		return err
	}
	if job.State != store.Running && job.State != store.Cancelled {
		return fmt.Errorf("job %s has ended already", id)
	}
	return c.store.End(ctx, job, store.Cancelled, "", "")
}

// Remove stops a job if it is running, and frees its results and whatever else of it no other job uses.
func (c *Client) Remove(ctx context.Context, id string) error {
	job, err := c.store.Job(ctx, id)
	if err != nil {
		return err
	}
	return c.store.Remove(ctx, job)
}
