// Arctyrex compiles C functions to Boolean circuits and evaluates them on
// encrypted data. Run it without arguments for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/internal/text"
)

// version is set by the linker in release archives.
var version string

// unfinished is read-locked by work that an interruption must let end by itself:
// writing a file, and a job that saves its checkpoint.
var unfinished sync.RWMutex

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := make(chan int, 1)
	go func() { status <- execute(ctx) }()
	go func() {
		<-ctx.Done()
		stop() // a second signal ends the process at once
		unfinished.Lock()
		time.Sleep(500 * time.Millisecond) // for the command's own last words
		fmt.Fprintln(os.Stderr, "arctyrex: interrupted")
		status <- 1
	}()
	os.Exit(<-status)
}

// A usageError is a fault in the command line, not in what it names.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// execute runs the command line, and returns the exit status.
func execute(ctx context.Context) int {
	root, started := rootCommand(), false
	for _, cmd := range root.Commands() {
		run := cmd.RunE
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			started = true
			return run(cmd, args)
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	if job := (detached{}); errors.As(err, &job) {
		err = printJSON(job)
	}
	if err == nil {
		return 0
	}
	if err == context.Canceled { //nolint:errorlint // one that is wrapped says more
		err = errors.New("interrupted")
	}
	// A message may repeat names from a stranger's file.
	for line := range strings.SplitSeq("arctyrex: "+optionsAsFlags.Replace(err.Error()), "\n") {
		fmt.Fprintln(os.Stderr, text.Printable(line))
	}
	if started && !errors.As(err, &usageError{}) && !errors.Is(err, devices.ErrSpec) {
		return 1
	}
	fmt.Fprintf(os.Stderr, "usage: %s\nRun '%s --help' for more.\n", cmd.UseLine(), cmd.CommandPath())
	return 2
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "arctyrex COMMAND",
		Short: "Run C functions on encrypted data",
		Long: `ArctyrEX compiles a C function to a Boolean circuit and evaluates it on encrypted
data. The server that evaluates it never sees a secret.

Results go to standard output as JSON; progress and messages go to standard error.
The exit status is 0 on success, 1 on failure and 2 on wrong usage.`,
		Example:       "  arctyrex run examples/dot_product.c examples/dot_product.json",
		Version:       currentVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.EnableCommandSorting = false
	root.AddCommand(
		runCommand(), compileCommand(), inspectCommand(), templateCommand(), simulateCommand(), exportCommand(),
		keygenCommand(), deriveCommand(), encryptCommand(), evalCommand(), decryptCommand(),
		devicesCommand(), workerCommand(), poolCommand(), jobsCommand(), certsCommand(), traceCommand(),
	)
	// Left alone, a misspelt shell would get a page of help where its script should be.
	root.InitDefaultCompletionCmd()
	completion := root.Commands()[len(root.Commands())-1]
	completion.Example = "  source <(arctyrex completion bash)"
	completion.RunE = func(*cobra.Command, []string) error { return usagef("name a shell: bash, zsh, fish or powershell") }
	return root
}

func currentVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}
