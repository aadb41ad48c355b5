package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/evaluation"
	"github.com/arctyrex/arctyrex/pool"
)

// A detached error ends a command that has left its job to a pool. It is no failure, but
// as an error it keeps the command from writing an output file.
type detached struct {
	Job string `json:"job"`
}

func (d detached) Error() string { return "detached from job " + d.Job }

// runMarker stands in run's checkpoint while a pool has the job, so that run keeps its keys.
const runMarker = "This job is in a pool. The same command, with --pool, attaches to it.\n"

// poolJobFlags send the job of run or eval to a pool.
type poolJobFlags struct {
	cmd    *cobra.Command
	config pool.Config
	detach bool
	// ownKeys says that the command made the job's keys, and keeps them only beside a checkpoint.
	ownKeys bool
	marked  bool   // the checkpoint stands for a job in the pool
	id      string // once submitted
}

func (f *poolJobFlags) add(cmd *cobra.Command) {
	f.cmd = cmd
	addPoolFlags(cmd, &f.config.Connection, "have the workers of the pool at `URL` do the job; the same command attaches to it again")
	cmd.Flags().BoolVar(&f.detach, "detach", false, "with --pool, print the job's ID and return at once")
	cmd.Flags().IntVar(&f.config.SliceRows, "slice-rows", 0, "with --pool, put `N` rows in each slice (default: by the circuit's cost)")
}

func (f *poolJobFlags) chosen() bool { return f.config.URL != "" }

func (f *poolJobFlags) check(checkpoint string) error {
	switch {
	case !f.chosen():
		return refuseFlags(f.cmd, "needs --pool", "detach", "slice-rows", "creds")
	case f.config.SliceRows < 0:
		return usagef("--slice-rows must be positive")
	case f.detach && f.ownKeys && checkpoint == "":
		return usagef("run --detach needs --checkpoint FILE, to keep the keys that decrypt the result")
	}
	return refuseFlags(f.cmd, "cannot go with --pool, whose workers do all the work", "workers")
}

// evaluate submits the job or attaches to it, and writes its result to w.
func (f *poolJobFlags) evaluate(ctx context.Context, w io.Writer, job arctyrex.Job) (err error) {
	if f.config.Connection, err = withCerts(f.cmd, f.config.Connection); err != nil {
		return err
	}
	f.config.Logger = cli.Logger()
	client, err := pool.Dial(ctx, f.config)
	if err != nil {
		return err
	}
	defer client.Close()
	if f.marked = f.ownKeys && job.Checkpoint != ""; f.marked && !evaluation.IsSaved(job.Checkpoint) {
		if err := atomicfile.Write(job.Checkpoint, 0o644, cli.Contents(strings.NewReader(runMarker))); err != nil {
			return err
		}
	}
	if f.id, err = client.Submit(ctx, job); err == nil && f.detach {
		return detached{f.id}
	} else if err == nil {
		err = client.Wait(ctx, w, f.id, pool.WaitOptions{Progress: job.Progress, Trace: job.Trace})
	}
	switch {
	case !errors.Is(err, context.Canceled):
		return err
	case f.id == "" || f.ownKeys && job.Checkpoint == "":
		return errors.New("interrupted")
	}
	return fmt.Errorf("interrupted; job %s goes on in the pool, and the same command attaches to it", f.id)
}

// removeUnlessResumable removes a job that nobody can decrypt once this command has ended.
func (f *poolJobFlags) removeUnlessResumable(checkpoint string) {
	if f.id == "" || evaluation.IsSaved(checkpoint) {
		return
	}
	ctx, cancel := context.WithTimeout(context.Background(), 20*time.Second)
	defer cancel()
	client, err := pool.Dial(ctx, f.config)
	if err == nil {
		defer client.Close()
		err = client.Remove(ctx, f.id)
	}
	if err != nil && !errors.Is(err, pool.ErrNoJob) {
		warn(fmt.Sprintf("job %s is still in the pool: %v", f.id, err))
	}
}
