package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// How a row's time was found.
const (
	measured  = "measured"
	simulated = "simulated" // in the clear, so it has no time
	projected = "projected" // by a model of a device, which computes nothing
)

// A row is one line of results. Times are of evaluation alone, with keys loaded.
type row struct {
	Suite      string `json:"suite"`
	Name       string `json:"name"`
	Params     string `json:"params"`
	Method     string `json:"method"`
	Bootstraps int    `json:"bootstraps,omitempty"`
	// Cost is the time of all operations on one thread, in bootstraps of the default set.
	Cost    float64 `json:"cost,omitempty"`
	Depth   int     `json:"depth,omitempty"`
	Seconds float64 `json:"seconds,omitempty"`
	// Steps is the length of a chain. The other figures are for all of it.
	Steps int `json:"steps,omitempty"`
	// Speedup is how many times as fast this is as Baseline, timed in the same run.
	Speedup  float64 `json:"speedup,omitempty"`
	Baseline string  `json:"baseline,omitempty"`

	Widths []int `json:"-"`
	// Rival names what a row times, if that is only a baseline. The row's name ends in it.
	Rival string `json:"-"`
	// A row that repeats a bootstrap for a fixed time is compared by the time of one.
	Repeated bool `json:"-"`
	// A row of a series is a point, at Count devices, on a line of the report.
	Series string `json:"-"`
	Count  int    `json:"-"`
}

type results struct {
	Hardware string   `json:"hardware,omitempty"`
	Size     string   `json:"size"`
	Params   string   `json:"params"`
	Mapping  string   `json:"mapping"`
	Rows     []row    `json:"rows"`
	Notes    []string `json:"notes,omitempty"`
}

// pace is the figure by which rows of one name are compared.
func (r row) pace() float64 {
	if r.Repeated {
		return r.Seconds / float64(r.Bootstraps)
	}
	return r.Seconds
}

// compareSets gives each measured row that has no baseline its twin on the default set as one.
func (r results) compareSets() {
	for i, own := range r.Rows {
		twin := slices.IndexFunc(r.Rows, func(t row) bool { return t.Suite == own.Suite && t.Name == own.Name && t.Params == "default" })
		if twin >= 0 && own.Params != "default" && own.Method == measured && own.Baseline == "" {
			r.Rows[i].Speedup, r.Rows[i].Baseline = r.Rows[twin].pace()/own.pace(), "default"
		}
	}
}

// byWorkload groups the rows that have the same suite and name, in the order of the first of each.
func (r results) byWorkload() (groups [][]row) {
	places := map[[2]string]int{}
	for _, row := range r.Rows {
		key := [2]string{row.Suite, row.Name}
		if _, ok := places[key]; !ok {
			places[key], groups = len(groups), append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], row)
	}
	return groups
}

func duration(seconds float64) string {
	if seconds < 1 {
		return fmt.Sprintf("%.1f ms", seconds*1000)
	}
	return fmt.Sprintf("%.2f s", seconds)
}

func (r row) Time() string {
	switch {
	case r.Method == simulated:
		return "right in the clear"
	case r.Method == projected:
		return fmt.Sprintf("%.2f s, projected", r.Seconds)
	case r.Steps > 0:
		return fmt.Sprintf("%s, or %s a step", duration(r.Seconds), duration(r.Seconds/float64(r.Steps)))
	default:
		return duration(r.Seconds)
	}
}

// Counts returns the text of the bootstraps, the cost and the depth. A row without a circuit has none.
func (r row) Counts() []string {
	counts := make([]string, 3)
	if r.Bootstraps > 0 || r.Cost > 0 {
		counts[0] = strconv.Itoa(r.Bootstraps)
	}
	if r.Cost >= 100 {
		counts[1] = fmt.Sprintf("%.0f", r.Cost)
	} else if r.Cost > 0 {
		counts[1] = fmt.Sprintf("%.3g", r.Cost)
	}
	if r.Depth > 0 {
		counts[2] = strconv.Itoa(r.Depth)
	}
	return counts
}

// perBootstrap is empty where selects take much of the time.
func (r row) perBootstrap() string {
	if r.Bootstraps == 0 || r.Seconds == 0 || r.Cost > 1.5*float64(r.Bootstraps) {
		return ""
	}
	return fmt.Sprintf("%.3g", r.Seconds*1000/float64(r.Bootstraps))
}

func (r row) ratio() string {
	if r.Baseline == "" {
		return ""
	}
	return fmt.Sprintf("%.2f times %s", r.Speedup, r.Baseline)
}

// Setting says in a line what the rows were run on.
func (r results) Setting() string {
	setting := fmt.Sprintf("%s size, %s parameters, %s mapping", r.Size, strings.ReplaceAll(r.Params, ",", " and "), r.Mapping)
	if r.Hardware != "" {
		setting += ", on " + r.Hardware
	}
	return setting
}

func (r results) print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s\n\nsuite\tworkload\tset\tbootstraps\tcost\tdepth\ttime\tms per bootstrap\tspeed-up\n", r.Setting())
	for _, row := range slices.Concat(r.byWorkload()...) {
		cells := slices.Concat([]string{row.Suite, row.Name, row.Params}, row.Counts(), []string{row.Time(), row.perBootstrap(), row.ratio()})
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	if r.Notes != nil {
		fmt.Fprintf(table, "\n%s\n", strings.Join(r.Notes, "\n"))
	}
	return table.Flush()
}
