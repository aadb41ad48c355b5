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

// A Bar is one labelled quantity.
type Bar struct {
	Label string
	Value float64
}

// Bars draws horizontal bars, the first on top.
func Bars(w io.Writer, title, unit string, bars []Bar) error {
	p := newPlot(title, unit, "")
	values, labels := make(plotter.Values, len(bars)), make([]string, len(bars))
	for i, b := range bars {
		values[len(bars)-1-i], labels[len(bars)-1-i] = b.Value, text.Printable(b.Label)
	}
	chart, err := plotter.NewBarChart(values, 11)
	if err != nil {
		return err
	}
	chart.Horizontal, chart.Color, chart.LineStyle.Width = true, ink, 0
	p.Add(chart)
	p.NominalY(labels...)
	p.X.Min, p.X.Max = 0, p.X.Max*1.05
	return write(w, p, vg.Length(75+17*len(bars)))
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
	p.X.Tick.Marker, p.Y.Min, p.Y.Max = plot.TickerFunc(wholeTicks), 0, p.Y.Max*1.05
	return write(w, p, height)
}
