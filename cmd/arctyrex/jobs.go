package main

import (
	"errors"
	"fmt"
	"os"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/text"
	"github.com/arctyrex/arctyrex/pool"
)

func jobsCommand() *cobra.Command {
	var (
		connection     pool.Connection
		cancel, remove []string
	)
	cmd := &cobra.Command{
		Use:   "jobs --pool URL",
		Short: "List, cancel or remove the jobs of a pool",
		Long: `List the jobs of a pool. A cancelled job keeps its finished slices, and the command that
submitted it resumes it. A removed job is cancelled too, and gives back its room in the store.`,
		Example: `  arctyrex jobs --pool nats://127.0.0.1:4222
  arctyrex jobs --pool nats://127.0.0.1:4222 --cancel 5f0c1e9a7b3d2c48`,
		Args: operands(),
	}
	addPoolFlags(cmd, &connection, "ask the pool at `URL`")
	cobra.CheckErr(cmd.MarkFlagRequired("pool"))
	cmd.Flags().String("certs", "", "reach the pool by TLS, with the certificates in `DIR`")
	cmd.Flags().StringSliceVar(&cancel, "cancel", nil, "first stop the jobs with these `IDS`")
	cmd.Flags().StringSliceVar(&remove, "remove", nil, "first delete the jobs with these `IDS`, and their results")
	asJSON := cmd.Flags().Bool("json", false, "print JSON even on a terminal")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if connection, err = withCerts(cmd, connection); err != nil {
			return err
		}
		ctx := cmd.Context()
		client, err := pool.Dial(ctx, pool.Config{Connection: connection, Logger: cli.Logger()})
		if err != nil {
			return err
		}
		defer client.Close()
		for _, id := range cancel {
			err = errors.Join(err, client.Cancel(ctx, id))
		}
		for _, id := range remove {
			err = errors.Join(err, client.Remove(ctx, id))
		}
		if err != nil {
			return err
		}
		jobs, err := client.Jobs(ctx)
		if err != nil {
			return err
		}
		if *asJSON || !cli.IsTerminal(os.Stdout) {
			return printJSON(jobs)
		}
		return printJobs(jobs)
	}
	return cmd
}

func printJobs(jobs []pool.JobInfo) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "job\tcircuit\trows\tslices done\tsubmitted\tstate")
	for _, job := range jobs {
		state := job.State
		if job.Error != "" {
			state += ": " + job.Error
		}
		fmt.Fprintf(table, "%s\t%s\t%d\t%d of %d\t%s\t%s\n", job.ID, text.Name(job.Name), job.Rows, job.SlicesDone, job.Slices,
			job.Submitted.Local().Format(time.DateTime), text.Printable(state))
	}
	return table.Flush()
}
