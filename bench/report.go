package main

import (
	"cmp"
	_ "embed"
	"errors"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/arctyrex/arctyrex/internal/atomicfile"
	"github.com/arctyrex/arctyrex/internal/plot"
)

//go:embed report.html
var reportPage string

// A figureList is a group of pictures. It keeps the first error in drawing them.
type figureList struct {
	Pictures []template.HTML
	err      error
}

func (g *figureList) draw(picture func(io.Writer) error) {
	var svg strings.Builder
	if err := picture(&svg); err != nil && g.err == nil {
		g.err = err
	} else if start := strings.Index(svg.String(), "<svg"); start >= 0 {
		g.Pictures = append(g.Pictures, template.HTML(svg.String()[start:])) // plot escapes its text
	}
}

// A section is a suite's part of the page.
type section struct {
	Suite              string
	Lines              []line
	Charts, Topologies figureList

	groups []string // the sets and then the rivals, so that each keeps its colour
}

// A line has one workload on each set, side by side. TFHE-rs's own parameters take the first place.
type line struct {
	Name  string
	Rival bool
	Sets  []cell
}

// A cell is a workload on one set. It has a ratio to each of its baselines.
type cell struct {
	Counts []string
	Times  []string
	Ratios []string
}

// sets lists those that were asked for, and any other of ours that a row brought along.
func (r results) sets() []string {
	sets := strings.Split(r.Params, ",")
	for _, row := range r.Rows {
		if row.Params != peerParams && !slices.Contains(sets, row.Params) {
			sets = append(sets, row.Params)
		}
	}
	return sets
}

func newLine(rows []row, sets []string) line {
	l := line{Name: rows[0].Name, Rival: rows[0].Rival != "", Sets: list(len(sets), func(int) cell { return cell{Counts: row{}.Counts()} })}
	for _, row := range rows {
		c := &l.Sets[max(0, slices.Index(sets, row.Params))]
		c.Counts, c.Times = row.Counts(), strings.SplitAfter(row.Time(), ",")
		if row.Repeated {
			c.Times = []string{duration(row.pace()) + " each"}
		}
		if row.Baseline != "" {
			c.Ratios = append(c.Ratios, row.ratio())
		} else if row.Params == peerParams {
			c.Ratios = []string{"its own parameters"}
		}
	}
	return l
}

// chart draws bars for the rows whose value is positive. Each set or rival has a colour.
func (s *section) chart(rows []row, title, unit string, value func(row) (label string, v float64)) {
	var bars []plot.Bar
	for _, row := range rows {
		label, v := value(row)
		bar := plot.Bar{Label: strings.TrimSuffix(label, ": "+row.Rival), Group: cmp.Or(row.Rival, row.Params), Value: v}
		if v > 0 && !slices.Contains(bars, bar) {
			bars = append(bars, bar)
		}
	}
	if bars != nil {
		s.Charts.draw(func(w io.Writer) error { return plot.Bars(w, title, unit, s.groups, bars) })
	}
}

func (s *section) draw(rows []row) {
	only := func(keep func(row) bool) []row {
		return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !keep(r) })
	}
	s.chart(only(func(r row) bool { return r.Method == measured && !r.Repeated }), "Time", "seconds", func(r row) (string, float64) {
		if r.Steps > 0 {
			return strings.TrimSuffix(r.Name, ": "+r.Rival) + ", a step", r.Seconds / float64(r.Steps)
		}
		return r.Name, r.Seconds
	})
	s.chart(only(func(r row) bool { return r.Repeated }), "A bootstrap", "ms", func(r row) (string, float64) { return r.Name, 1000 * r.pace() })
	s.chart(only(func(r row) bool { return r.Method == simulated }), "Cost", "bootstraps of default", func(r row) (string, float64) { return r.Name, r.Cost })
	var baselines []string
	for _, own := range rows {
		if own.Baseline != "" && own.Series == "" && !slices.Contains(baselines, own.Baseline) {
			baselines = append(baselines, own.Baseline)
			s.chart(only(func(r row) bool { return r.Baseline == own.Baseline && r.Series == "" }), "Against "+own.Baseline, "times as fast",
				func(r row) (string, float64) { return r.Name, r.Speedup })
		}
		if own.Depth > 1 && own.Widths != nil {
			s.Topologies.draw(func(w io.Writer) error { return plot.Widths(w, own.Name+", on "+own.Params, own.Widths) })
		}
	}
	for _, method := range []string{measured, projected} {
		if lines := seriesOf(rows, method); lines != nil {
			s.Charts.draw(func(w io.Writer) error { return plot.Lines(w, "Speed-up, "+method, "count", "speed-up", lines) })
		}
	}
}

// writeReport writes index.html, one page that needs no other file.
func (r results) writeReport(dir string) error {
	var sections []*section
	sets, workloads := r.sets(), r.byWorkload()
	for _, suite := range suites {
		s := &section{Suite: suite.name, groups: append(slices.Clone(sets), integerRival, classicRival, booleanRival)}
		var rows []row
		for _, group := range workloads {
			if group[0].Suite == suite.name {
				s.Lines, rows = append(s.Lines, newLine(group, sets)), append(rows, group...)
			}
		}
		if rows == nil {
			continue
		}
		s.draw(rows)
		if err := errors.Join(s.Charts.err, s.Topologies.err); err != nil {
			return err
		}
		sections = append(sections, s)
	}
	page, err := template.New("report").Parse(reportPage)
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, "index.html"), 0o666, func(w io.Writer) error {
		return page.Execute(w, object{"Results": r, "Sets": sets, "Sections": sections})
	})
}

func seriesOf(rows []row, method string) (lines []plot.Series) {
	for _, row := range rows {
		if row.Series == "" || row.Method != method {
			continue
		}
		name := row.Series + ", on " + row.Params
		i := slices.IndexFunc(lines, func(s plot.Series) bool { return s.Name == name })
		if i < 0 {
			i, lines = len(lines), append(lines, plot.Series{Name: name})
		}
		lines[i].X, lines[i].Y = append(lines[i].X, float64(row.Count)), append(lines[i].Y, row.Speedup)
	}
	return lines
}
