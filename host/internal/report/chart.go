package report

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"strconv"
	"time"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Chart is lines and shaded bands over one horizontal axis.
type Chart struct {
	Title, XLabel, YLabel string
	Lines                 []Line
	Bands                 []Band // the widest first
	svg                   string
}

// Line is a series. NaN leaves a gap.
type Line struct {
	Name string
	X, Y []float64
	// Faint draws it wide and grey, behind the others: for observations.
	Faint bool
}

// Band is a shaded interval.
type Band struct {
	Name         string
	X, Low, High []float64
}

// Years turns dates into decimal years, for the horizontal axis.
func Years(dates []time.Time) []float64 {
	years := make([]float64, len(dates))
	for i, d := range dates {
		years[i] = float64(d.Year()) + float64(d.YearDay()-1)/365.25
	}
	return years
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {40, 40, 40, 255}}

func (c *Chart) lineColor(i int) color.RGBA {
	if c.Lines[i].Faint {
		return color.RGBA{178, 184, 192, 255}
	}
	place := 0
	for _, l := range c.Lines[:i] {
		if !l.Faint {
			place++
		}
	}
	return palette[place%len(palette)]
}

func bandColor(i int) color.RGBA {
	return []color.RGBA{{214, 230, 243, 255}, {160, 199, 227, 255}}[i%2]
}

// Key is an entry of the legend.
type Key struct{ Name, Color string }

// Legend lists the named lines and bands. It is HTML, so that it never covers the data.
func (c *Chart) Legend() (keys []Key) {
	add := func(name string, c color.RGBA) {
		if name != "" {
			keys = append(keys, Key{name, fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)})
		}
	}
	for i, l := range c.Lines {
		add(l.Name, c.lineColor(i))
	}
	for i, b := range c.Bands {
		add(b.Name, bandColor(i))
	}
	return keys
}

func (c *Chart) render() error {
	p := plot.New()
	p.X.Label.Text, p.Y.Label.Text = c.XLabel, c.YLabel
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		sans := font.Font{Typeface: "Liberation", Variant: "Sans", Size: 10}
		axis.Label.TextStyle.Font, axis.Tick.Label.Font, axis.Tick.Marker = sans, sans, plot.TickerFunc(roundTicks)
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 230}, color.Gray{Y: 230}
	p.Add(grid)
	for i, b := range c.Bands {
		outline := make(plotter.XYs, 2*len(b.X))
		for k, x := range b.X {
			outline[k], outline[len(outline)-1-k] = plotter.XY{X: x, Y: b.Low[k]}, plotter.XY{X: x, Y: b.High[k]}
		}
		band, err := plotter.NewPolygon(outline)
		if err != nil {
			return err
		}
		band.Color, band.Width = bandColor(i), 0
		p.Add(band)
	}
	for i, l := range c.Lines {
		for _, piece := range pieces(l.X, l.Y) {
			line := &plotter.Line{XYs: piece, LineStyle: draw.LineStyle{Color: c.lineColor(i), Width: 1.1}}
			if l.Faint {
				line.Width = 2.6
			}
			p.Add(line)
		}
	}
	margin := max(0.04*(p.Y.Max-p.Y.Min), 1e-6*math.Abs(p.Y.Max))
	if p.Y.Max >= p.Y.Min {
		p.Y.Min, p.Y.Max = p.Y.Min-margin, p.Y.Max+margin
	}
	canvas := vgsvg.New(15*vg.Centimeter, 7*vg.Centimeter)
	p.Draw(draw.Crop(draw.New(canvas), 0, -6, 0, -4))
	var out bytes.Buffer
	_, err := canvas.WriteTo(&out)
	c.svg = string(out.Bytes()[max(0, bytes.Index(out.Bytes(), []byte("<svg"))):])
	return err
}

// roundTicks steps by 1, 2 or 5 times a power of ten. The library's own ticks miss whole years.
func roundTicks(least, most float64) (ticks []plot.Tick) {
	step := math.Pow(10, math.Floor(math.Log10((most-least)/8)))
	for _, multiple := range []float64{2, 2.5, 2} {
		if (most-least)/step > 8 {
			step *= multiple
		}
	}
	decimals := max(0, int(math.Ceil(-math.Log10(step)-1e-9)))
	for k := math.Ceil(least / step); k*step <= most && len(ticks) < 20; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: strconv.FormatFloat(k*step+0, 'f', decimals, 64)})
	}
	return ticks
}

// pieces splits a series at its gaps. A long one keeps only the extremes of each small stretch,
// which looks the same and keeps the page small.
func pieces(x, y []float64) (all []plotter.XYs) {
	const stretches = 350
	size, open := (len(x)+stretches-1)/stretches, false
	for from := 0; from < len(x); from += size {
		low, high := -1, -1
		for i := from; i < min(from+size, len(x)); i++ {
			if math.IsNaN(y[i]) || math.IsInf(y[i], 0) {
				continue
			}
			if low < 0 || y[i] < y[low] {
				low = i
			}
			if high < 0 || y[i] > y[high] {
				high = i
			}
		}
		if low >= 0 && !open {
			all = append(all, nil)
		}
		if open = low >= 0; !open {
			continue
		}
		last := &all[len(all)-1]
		if *last = append(*last, plotter.XY{X: x[min(low, high)], Y: y[min(low, high)]}); low != high {
			*last = append(*last, plotter.XY{X: x[max(low, high)], Y: y[max(low, high)]})
		}
	}
	return all
}
