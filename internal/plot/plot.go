// Package plot draws circuits and benchmark results as SVG. Names stay text: markup is
// escaped, and control characters, which XML cannot hold, become spaces.
package plot

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/arctyrex/arctyrex/internal/text"
)

const width, height = 14 * vg.Centimeter, 8 * vg.Centimeter

var (
	ink  = color.RGBA{R: 0x1f, G: 0x6f, B: 0x8b, A: 0xff}
	wash = color.RGBA{R: 0xc4, G: 0xdf, B: 0xe8, A: 0xff}
)

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = text.Printable(title), text.Printable(x), text.Printable(y)
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &p.Legend.TextStyle.Font,
		&p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font,
	} {
		f.Variant, f.Size = "Sans", f.Size-1
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xe8}, color.Gray{Y: 0xe8}
	p.Add(grid)
	return p
}

func write(w io.Writer, p *plot.Plot, height vg.Length) error {
	svg, err := p.WriterTo(width, height, "svg")
	if err == nil {
		_, err = svg.WriteTo(w)
	}
	return err
}

// wholeTicks marks about five round whole numbers.
func wholeTicks(low, high float64) []plot.Tick {
	step := math.Pow(10, math.Floor(math.Log10(max((high-low)/5, 1))))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	var ticks []plot.Tick
	for v := math.Ceil(low/step) * step; v <= high; v += step {
		ticks = append(ticks, plot.Tick{Value: v, Label: strconv.Itoa(int(v))})
	}
	return ticks
}

// Widths draws a circuit's topology: its bootstraps at each level of depth.
func Widths(w io.Writer, title string, widths []int) error {
	p := newPlot(title, "level", "bootstraps")
	// A deep circuit is drawn by the widest level of each stretch.
	const mostSteps = 1000
	stride := len(widths)/mostSteps + 1
	outline := plotter.XYs{{X: 0.5}}
	for start := 0; start < len(widths); start += stride {
		end := min(start+stride, len(widths))
		y := float64(slices.Max(widths[start:end]))
		outline = append(outline, plotter.XY{X: float64(start) + 0.5, Y: y}, plotter.XY{X: float64(end) + 0.5, Y: y})
	}
	line, err := plotter.NewLine(append(outline, plotter.XY{X: float64(len(widths)) + 0.5}))
	if err != nil {
		return err
	}
	line.Color, line.FillColor = ink, wash
	p.Add(line)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, p.X.Max+0.5, 0, max(1, p.Y.Max*1.05)
	p.X.Tick.Marker, p.Y.Tick.Marker = plot.TickerFunc(wholeTicks), plot.TickerFunc(wholeTicks)
	return write(w, p, height)
}

// A Bar is one labelled quantity. Bars of one label stand together, and those of one group have one colour.
type Bar struct {
	Label, Group string
	Value        float64
}

var groupInks = []color.Color{
	ink, color.RGBA{R: 0xe0, G: 0x8a, B: 0x1e, A: 0xff}, color.Gray{Y: 0x60}, color.Gray{Y: 0xb8}, color.RGBA{R: 0x8e, G: 0x5e, B: 0xa2, A: 0xff},
}

// Bars draws horizontal bars, the first on top, each with its value. Groups get their colours in order.
func Bars(w io.Writer, title, unit string, groups []string, bars []Bar) error {
	const barHeight = 11
	p := newPlot(title, unit, "")
	var (
		ticks  []plot.Tick
		values plotter.XYLabels
		y      float64
	)
	shown := map[string]*plotter.BarChart{}
	for i, first := range bars {
		if slices.ContainsFunc(bars[:i], func(b Bar) bool { return b.Label == first.Label }) {
			continue
		}
		top := y
		for _, b := range bars[i:] {
			if b.Label != first.Label {
				continue
			}
			chart, err := plotter.NewBarChart(plotter.Values{b.Value}, barHeight-1)
			if err != nil {
				return err
			}
			chart.Horizontal, chart.XMin, chart.LineStyle.Width = true, y, 0
			chart.Color, shown[b.Group] = groupInks[max(0, slices.Index(groups, b.Group))%len(groupInks)], chart
			p.Add(chart)
			values.XYs, values.Labels = append(values.XYs, plotter.XY{X: b.Value, Y: y}), append(values.Labels, figure(b.Value))
			y--
		}
		ticks = append(ticks, plot.Tick{Value: (top + y + 1) / 2, Label: text.Printable(first.Label)})
		y -= 0.6
	}
	labels, err := plotter.NewLabels(values)
	if err != nil {
		return err
	}
	for i := range labels.TextStyle {
		labels.TextStyle[i].Font, labels.TextStyle[i].YAlign = p.X.Tick.Label.Font, draw.YCenter
	}
	labels.Offset.X = 3
	p.Add(labels)
	legend := 0.0 // rows that are left free for it, above the bars
	for _, group := range groups {
		if chart := shown[group]; chart != nil {
			p.Legend.Add(text.Printable(group), chart)
			legend += 1.1
		}
	}
	p.Legend.Top = true
	p.Y.Tick.Marker, p.Y.Tick.Length, p.Y.Width = plot.ConstantTicks(ticks), 0, 0
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = 0, p.X.Max*1.05, y+1, legend+0.6
	return write(w, p, vg.Length(60+barHeight*(p.Y.Max-p.Y.Min)))
}

// figure writes three significant digits, or a whole number.
func figure(v float64) string {
	if v >= 100 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 3, 64)
}

// A Series is a named line through points.
type Series struct {
	Name string
	X, Y []float64
}

// Lines draws series over whole numbers, such as speed-up by device count.
func Lines(w io.Writer, title, x, y string, series []Series) error {
	p := newPlot(title, x, y)
	for i, s := range series {
		points := make(plotter.XYs, len(s.X))
		for j := range points {
			points[j] = plotter.XY{X: s.X[j], Y: s.Y[j]}
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		line.Color = plotutil.DarkColors[i%len(plotutil.DarkColors)]
		marks.Color, marks.Shape = line.Color, plotutil.Shape(i)
		p.Add(line, marks)
		p.Legend.Add(text.Printable(s.Name), line, marks)
	}
	p.Legend.Top, p.Legend.Left = true, true
	// The legend gets room of its own, above the lines.
	legend := vg.Length(13 * len(series))
	p.X.Tick.Marker, p.Y.Min, p.Y.Max = plot.TickerFunc(wholeTicks), 0, p.Y.Max*(1.05+float64(legend/(0.7*height)))
	return write(w, p, height+legend)
}
