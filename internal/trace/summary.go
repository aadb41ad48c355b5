package trace

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/arctyrex/arctyrex/gates"
	"github.com/arctyrex/arctyrex/internal/text"
)

const slowestWaves = 5

type summary struct {
	Name string `json:"name"`
	// Finished is false for a job that failed, was killed or is still running.
	Finished    bool             `json:"finished"`
	Error       string           `json:"error,omitempty"`
	Bootstraps  int64            `json:"bootstraps"`
	Planned     int64            `json:"planned_bootstraps"`
	Waves       int64            `json:"waves"`
	Slots       int64            `json:"slots"`
	Seconds     float64          `json:"seconds"`
	Scheduling  float64          `json:"scheduling_seconds"`
	Checkpoints int              `json:"checkpoints"`
	Opcodes     map[string]int64 `json:"opcodes"` // gates done
	Devices     []deviceSummary  `json:"devices"`
	Slowest     []waveSummary    `json:"slowest_waves"`
	Faults      []faultSummary   `json:"faults"`
}

type deviceSummary struct {
	Name       string `json:"name"`
	Model      string `json:"model"`
	Lanes      int64  `json:"lanes"`
	Batches    int    `json:"batches"`
	Bootstraps int64  `json:"bootstraps"`
	Linear     int64  `json:"linear_gates"`
	Selectors  int64  `json:"selectors,omitempty"`
	Selects    int64  `json:"selects,omitempty"`
	// Use is the share of its lanes' time that batches held, and Idle the time without any batch.
	Use  float64 `json:"use"`
	Idle float64 `json:"idle_seconds"`
}

type waveSummary struct {
	Wave       int64   `json:"wave"`
	Bootstraps int64   `json:"bootstraps"`
	Start      float64 `json:"start_seconds"`
	Seconds    float64 `json:"seconds"`
}

type faultSummary struct {
	At     float64 `json:"at_seconds"`
	Device string  `json:"device"`
	Error  string  `json:"error"`
}

func seconds(microseconds int64) float64 { return float64(microseconds) / 1e6 }

func (j *job) summarise() summary {
	s := summary{
		Name: j.first.Name, Finished: j.last.Kind != "" && j.last.Error == "", Error: j.last.Error,
		Planned: j.first.Count, Waves: j.first.Waves, Slots: j.last.Slots, Seconds: seconds(j.end), Scheduling: seconds(j.last.Scheduling),
		Opcodes: map[string]int64{}, Devices: []deviceSummary{}, Slowest: []waveSummary{}, Faults: []faultSummary{},
	}
	for _, d := range j.devices {
		summary := d.summarise(j.end)
		s.Devices = append(s.Devices, summary)
		s.Bootstraps += summary.Bootstraps
		for _, g := range d.groups {
			s.Opcodes[*g.opcode] += g.count
		}
	}
	waves := slices.SortedStableFunc(slices.Values(j.waves), func(a, b span) int { return cmp.Compare(b.end-b.start, a.end-a.start) })
	for _, w := range waves[:min(len(waves), slowestWaves)] {
		s.Slowest = append(s.Slowest, waveSummary{w.wave, w.count, seconds(w.start), seconds(w.end - w.start)})
	}
	for _, m := range j.marks {
		if m.err != "" {
			s.Faults = append(s.Faults, faultSummary{seconds(m.end), m.device, m.err})
		} else if m.kind == KindSave {
			s.Checkpoints++
		}
	}
	return s
}

func (d *device) summarise(end int64) deviceSummary {
	s := deviceSummary{Name: d.name, Model: d.model, Lanes: d.lanes}
	for _, g := range d.groups {
		switch {
		case g.bootstrapped:
			s.Bootstraps += g.count
		case *g.opcode == gates.Selector.String():
			s.Selectors += g.count
		case *g.opcode == gates.Select.String():
			s.Selects += g.count
		case *g.opcode != gates.Tap.String(): // which comes free with its lift
			s.Linear += g.count
		}
	}
	// Batches on several streams of a GPU overlap, and each may claim all the lanes.
	type change struct{ at, lanes int64 }
	var changes []change
	for _, batch := range d.batches() {
		b := batch[0]
		changes = append(changes, change{b.start, int64(b.lanes)}, change{b.end, -int64(b.lanes)})
		s.Batches++
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	var at, held, idle int64
	for _, c := range append(changes, change{at: end}) {
		if held == 0 {
			idle += c.at - at
		}
		s.Use += float64(min(held, d.lanes)) * float64(c.at-at)
		at, held = c.at, held+c.lanes
	}
	s.Use /= float64(d.lanes) * float64(max(end, 1))
	s.Idle = seconds(idle)
	return s
}

// WriteJSON writes the summary of each job for programs.
func (t *Trace) WriteJSON(w io.Writer) error {
	var all struct {
		Jobs []summary `json:"jobs"`
	}
	for _, j := range t.jobs {
		all.Jobs = append(all.Jobs, j.summarise())
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(all)
}

// WriteSummary writes the summary of each job for people.
func (t *Trace) WriteSummary(w io.Writer) error {
	out := bufio.NewWriter(w) // keeps the first error for Flush
	for i, j := range t.jobs {
		if i > 0 {
			fmt.Fprintln(out)
		}
		j.summarise().write(out)
	}
	return out.Flush()
}

func (s summary) write(out io.Writer) {
	fmt.Fprintf(out, "%s: %d of %d bootstraps in %d waves, %.3f s\n", text.Name(s.Name), s.Bootstraps, s.Planned, s.Waves, s.Seconds)
	switch {
	case s.Finished:
		fmt.Fprintf(out, "scheduling took %.3f s (%.2f%%); at most %d ciphertexts were alive\n", s.Scheduling, 100*s.Scheduling/max(s.Seconds, 1e-6), s.Slots)
	case s.Error != "":
		fmt.Fprintf(out, "the job failed: %q\n", s.Error)
	default:
		fmt.Fprintln(out, "the trace has no end: the job is still running, or was killed")
	}
	var counts []string
	for _, opcode := range slices.Sorted(maps.Keys(s.Opcodes)) {
		counts = append(counts, fmt.Sprint(s.Opcodes[opcode], " ", text.Name(opcode)))
	}
	if counts != nil {
		fmt.Fprintln(out, "gates done:", strings.Join(counts, ", "))
	}
	if s.Checkpoints > 0 {
		fmt.Fprintf(out, "checkpoints saved: %d\n", s.Checkpoints)
	}
	for _, f := range s.Faults {
		fmt.Fprintf(out, "fault at %.3f s: %q\n", f.At, f.Error)
	}

	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	// Only a job of a scaled set has the two columns for selects.
	selects := func(selectors, selects any) string {
		if s.Opcodes[gates.Selector.String()] == 0 {
			return ""
		}
		return fmt.Sprintf("%v\t%v\t", selectors, selects)
	}
	fmt.Fprintf(table, "\ndevice\tlanes\tbatches\tbootstraps\t%slinear gates\tuse\tidle\n", selects("selectors", "selects"))
	for _, d := range s.Devices {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%s%d\t%.1f%%\t%.3f s\n",
			text.Name(d.Name), d.Lanes, d.Batches, d.Bootstraps, selects(d.Selectors, d.Selects), d.Linear, 100*d.Use, d.Idle)
	}
	if len(s.Slowest) > 0 {
		fmt.Fprintln(table, "\nslowest waves\tbootstraps\tbegan\ttook")
	}
	for _, w := range s.Slowest {
		fmt.Fprintf(table, "%d\t%d\t%.3f s\t%.3f s\n", w.Wave, w.Bootstraps, w.Start, w.Seconds)
	}
	table.Flush()
}
