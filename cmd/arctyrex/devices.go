package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/arctyrex/arctyrex"
	"github.com/arctyrex/arctyrex/devices"
	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/cli"
	"github.com/arctyrex/arctyrex/internal/devicecheck"
	"github.com/arctyrex/arctyrex/internal/opaque"
)

func devicesCommand() *cobra.Command {
	var hardware arctyrex.Hardware
	cmd := &cobra.Command{
		Use:   "devices",
		Short: "List the processors that evaluation would use, or check them",
		Long: `List the processors that evaluation would use. With --check, run each one's self-test and a
short benchmark, and print a report that can be sent to the project.`,
		Example: "  arctyrex devices",
		Args:    operands(),
	}
	cli.AddHardwareFlags(cmd.Flags(), &hardware)
	asJSON := cmd.Flags().Bool("json", false, "print JSON even on a terminal")
	check := cmd.Flags().Bool("check", false, "test and time each device")
	params := cmd.Flags().String("params", "", "check only this parameter `SET`, and not every built-in one")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		list, err := hardware.List()
		switch {
		case err != nil:
			return err
		case *check:
			return checkDevices(cmd.Context(), hardware, *params, cmd.Root().Version, *asJSON)
		case *params != "":
			return usagef("--params needs --check")
		case *asJSON || !cli.IsTerminal(os.Stdout):
			return printJSON(list)
		}
		table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		fmt.Fprintln(table, "device\tlanes\tmodel")
		for _, d := range list {
			fmt.Fprintf(table, "%s\t%d\t%s\n", d.Name, d.Lanes, d.Model)
		}
		return table.Flush()
	}
	return cmd
}

func checkDevices(ctx context.Context, hardware arctyrex.Hardware, params, version string, asJSON bool) error {
	sets := []gates.Params{gates.Default(), gates.Paper(), gates.Precise()}
	if params != "" {
		p, err := readParams(params)
		if err != nil {
			return err
		}
		sets = []gates.Params{cmp.Or(opaque.Get(&p), gates.Default())}
	}
	list, err := devices.Open(hardware.Devices, devices.Options{ManagedMemory: hardware.GPUMemory == "managed"})
	if err != nil {
		return err
	}
	if len(list) == 0 {
		return errors.New("there is no device to check")
	}
	report := devicecheck.Report{Version: version, Platform: runtime.GOOS + "/" + runtime.GOARCH}
	report.Devices, err = devicecheck.Run(ctx, list, sets)
	var closing error
	for _, device := range list {
		closing = errors.Join(closing, device.Close())
	}
	switch {
	case err != nil:
		return err
	case asJSON || !cli.IsTerminal(os.Stdout):
		err = printJSON(report)
	default:
		err = report.WriteText(os.Stdout)
	}
	if failures := report.Failures(); err == nil && failures > 0 {
		err = fmt.Errorf("%d of %d checks failed; the report says why", failures, len(list)*len(sets))
	}
	return cmp.Or(err, closing)
}
