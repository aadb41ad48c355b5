package devicecheck

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
)

// A Report says how a host's devices fared. It holds nothing that names the host or its user.
type Report struct {
	Version  string   `json:"version"`
	Platform string   `json:"platform"`
	Devices  []Device `json:"devices"`
}

// A Device is one processor's part of a report.
type Device struct {
	Name    string `json:"name"`
	Model   string `json:"model"`
	Lanes   int    `json:"lanes"`
	Details string `json:"details,omitempty"`
	Sets    []Set  `json:"sets"`
}

// A Set is the outcome for one parameter set on one device.
type Set struct {
	Name string `json:"name"`
	// OpenSeconds covers compiling the kernels, the self-test and loading the key.
	OpenSeconds float64  `json:"open_seconds"`
	Timings     []Timing `json:"timings,omitempty"`
	Error       string   `json:"error,omitempty"`
}

// A Timing is the speed and the noise of one kind of task.
type Timing struct {
	Opcode             string  `json:"opcode"`
	Tasks              int     `json:"tasks"`
	AloneSeconds       float64 `json:"alone_seconds"`
	PerSecond          float64 `json:"per_second"`
	ProjectedPerSecond float64 `json:"projected_per_second,omitempty"`
	Noise              float64 `json:"noise"` // the variance, as a share of the model's
}

// Failures counts the sets that failed, over all devices.
func (r Report) Failures() (count int) {
	for _, d := range r.Devices {
		for _, set := range d.Sets {
			if set.Error != "" {
				count++
			}
		}
	}
	return count
}

// WriteText writes the report for people to read.
func (r Report) WriteText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "arctyrex %s on %s\n", r.Version, r.Platform)
	for _, d := range r.Devices {
		fmt.Fprintln(table, strings.TrimSpace(fmt.Sprintf("%s: %s, lanes: %d\n%s", d.Name, d.Model, d.Lanes, d.Details)))
		fmt.Fprintln(table, "  set\ttask\tcount\tms alone\ta second\tprojected\tnoise/model")
		for _, set := range d.Sets {
			for _, t := range set.Timings {
				projected := "-"
				if t.ProjectedPerSecond > 0 {
					projected = fmt.Sprintf("%.0f", t.ProjectedPerSecond)
				}
				fmt.Fprintf(table, "  %s\t%s\t%d\t%.2f\t%.0f\t%s\t%.2f\n", set.Name, t.Opcode, t.Tasks, 1e3*t.AloneSeconds, t.PerSecond, projected, t.Noise)
			}
		}
		for _, set := range d.Sets {
			if set.Error != "" {
				fmt.Fprintf(table, "  %s FAILED: %s\n", set.Name, set.Error)
			} else {
				fmt.Fprintf(table, "  %s passed, and took %.2f s to open\n", set.Name, set.OpenSeconds)
			}
		}
	}
	return table.Flush()
}
