// Bench runs the workloads of the ArctyrEX paper on encrypted data, checks each
// result against a computation in Go, and reports the time. Without arguments
// it lists its suites.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"text/tabwriter"

	"github.com/spf13/pflag"
)

type suite struct {
	name, about string
	run         func(*harness) error
}

var suites = []suite{
	{"gates", "each opcode; ms per bootstrap by batch size, threads and instruction set; the cost of each operation of precise", gatesSuite},
	{"arith", "32-bit add, multiply and compare, of fresh operands and of earlier results", arithSuite},
	{"blas", "dot product, matrix-vector product, GEMM and vector add", blasSuite},
	{"logreg", "logistic regression on four features, and its accuracy on Iris", logregSuite},
	{"mnist", "the FHE-DiNN network, with weights in the clear and encrypted", mnistSuite},
	{"pir", "private retrieval from encrypted keys and values", pirSuite},
	{"transcipher", "Simon-128/128 and Speck-128/128 decryption", transcipherSuite},
	{"scaling", "threads, workers and a pool, measured; 64 pool workers, simulated; 1 to 8 GPUs, projected", scalingSuite},
	{"peers", "side by side with TFHE-rs (needs cargo) and with the classic mapping, on fresh and computed operands", peersSuite},
}

var errUsage = errors.New("wrong usage")

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	var err error
	if len(os.Args) == 3 && os.Args[1] == workerArgument {
		err = serveAsWorker(ctx, os.Args[2])
	} else {
		err = run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		if errors.Is(err, errUsage) {
			os.Exit(2)
		}
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	h := &harness{ctx: ctx, log: stderr}
	flags := pflag.NewFlagSet("bench", pflag.ContinueOnError)
	size := flags.String("size", "quick", "quick, about a minute a suite and set, or paper")
	params := flags.String("params", "default,precise", "the parameter `SETS`, separated by commas: default, precise or paper")
	flags.StringVar(&h.mapping, "mapping", "default", "default, or classic for the paper's two-input gates")
	flags.StringVar(&h.data, "data", "", "read real data from `DIR`, which holds iris/ and dinn/ or is one of them")
	flags.StringArrayVar(&h.only, "only", nil, "run only the workloads whose name contains `TEXT`; may be repeated")
	flags.StringArrayVar(&h.skip, "skip", nil, "leave out the workloads whose name contains `TEXT`; may be repeated")
	flags.BoolVar(&h.clear, "clear", false, "simulate the circuits in the clear, and time nothing")
	asJSON := flags.Bool("json", false, "print JSON")
	report := flags.String("report", "", "write a page of times, speed-ups and topologies to `DIR`")
	h.flags.Add(flags)
	flags.Usage = func() { listSuites(stdout, flags) }
	if err := flags.Parse(args); errors.Is(err, pflag.ErrHelp) {
		return nil
	} else if err != nil {
		return fmt.Errorf("%w: %w", errUsage, err)
	}
	h.paperSize = *size == "paper"
	if !h.paperSize && *size != "quick" || h.mapping != "classic" && h.mapping != "default" {
		return fmt.Errorf("%w: --size is quick or paper, --mapping default or classic", errUsage)
	}
	var err error
	if h.sets, err = parseSets(*params); err != nil {
		return err
	}
	for _, set := range h.sets {
		if warning := set.params.Warning(); warning != "" {
			h.say("warning: %s", warning)
		}
	}
	chosen, err := chooseSuites(flags.Args())
	if err != nil {
		return err
	}
	if chosen == nil {
		flags.Usage()
		return nil
	}
	if *report != "" {
		if err := os.MkdirAll(*report, 0o777); err != nil {
			return err
		}
	}
	h.results = results{Size: *size, Params: *params, Mapping: h.mapping}
	if err := h.runSuites(chosen); err != nil {
		return err
	}
	if *asJSON {
		err = json.NewEncoder(stdout).Encode(h.results)
	} else {
		err = h.results.print(stdout)
	}
	if err == nil && *report != "" {
		err = h.results.writeReport(*report)
	}
	return err
}

func chooseSuites(names []string) (chosen []suite, err error) {
	for _, name := range names {
		i := slices.IndexFunc(suites, func(s suite) bool { return s.name == name })
		switch {
		case name == "all":
			chosen = append(chosen, suites...)
		case i < 0:
			return nil, fmt.Errorf("%w: no suite %q; run without arguments for the list", errUsage, name)
		default:
			chosen = append(chosen, suites[i])
		}
	}
	return chosen, nil
}

func listSuites(w io.Writer, flags *pflag.FlagSet) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "usage: go run ./bench SUITE... [flags]\n\nSuites:\n")
	for _, s := range suites {
		fmt.Fprintf(table, "  %s\t%s\n", s.name, s.about)
	}
	fmt.Fprint(table, "  all\tevery suite\n")
	table.Flush()
	fmt.Fprintf(w, "\nFlags:\n%s", flags.FlagUsages())
}
