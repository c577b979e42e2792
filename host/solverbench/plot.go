package solverbench

import (
	"io"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/tenor-rates/tenor/core"
)

// WritePlot draws error against time, with a panel for each problem. The format is "svg" or "png".
// Results without an error figure are left out.
func WritePlot(w io.Writer, results []Result, format string) error {
	if format != "svg" && format != "png" {
		return core.Invalidf("unknown plot format %q; choose svg or png", format)
	}
	results = slices.DeleteFunc(slices.Clone(results), func(r Result) bool { return !(r.ErrorBP > 0 && r.Time > 0) })
	if len(results) == 0 {
		return core.Invalidf("no result has an error to plot")
	}
	problems := distinct(results, func(r Result) string { return r.Problem })
	solvers := distinct(results, func(r Result) string { return r.Solver })
	tiles := draw.Tiles{Cols: min(len(problems), 3), PadX: 14, PadY: 14, PadTop: 8, PadBottom: 8, PadLeft: 8, PadRight: legendWidth}
	tiles.Rows = (len(problems) + tiles.Cols - 1) / tiles.Cols
	canvas, err := draw.NewFormattedCanvas(vg.Length(300*tiles.Cols+legendWidth), vg.Length(250*tiles.Rows), format)
	if err != nil {
		return err
	}
	page := draw.New(canvas)
	for i, problem := range problems {
		panel, err := newPanel(results, problem, solvers)
		if err != nil {
			return err
		}
		panel.Draw(tiles.At(page, i%tiles.Cols, i/tiles.Cols))
	}
	legend := plot.NewLegend()
	legend.Top, legend.XOffs, legend.YOffs, legend.Padding = true, -8, -24, 4
	for i, solver := range solvers {
		legend.Add(solver, &plotter.Scatter{GlyphStyle: glyph(i)})
	}
	legend.Draw(page)
	_, err = canvas.WriteTo(w)
	return err
}

const legendWidth = 110

func glyph(i int) draw.GlyphStyle {
	return draw.GlyphStyle{Color: plotutil.DarkColors[i%len(plotutil.DarkColors)], Shape: plotutil.Shape(i), Radius: 3}
}

func distinct(results []Result, key func(Result) string) (keys []string) {
	for _, r := range results {
		if !slices.Contains(keys, key(r)) {
			keys = append(keys, key(r))
		}
	}
	return keys
}

func newPanel(results []Result, problem string, solvers []string) (*plot.Plot, error) {
	panel := plot.New()
	panel.Title.Text, panel.X.Label.Text, panel.Y.Label.Text = problem, "time (ms)", "error (bp)"
	for i, solver := range solvers {
		var points plotter.XYs
		for _, r := range results {
			if r.Problem == problem && r.Solver == solver {
				points = append(points, plotter.XY{X: 1e3 * r.Time.Seconds(), Y: r.ErrorBP})
			}
		}
		if points == nil {
			continue
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return nil, err
		}
		line.Color, marks.GlyphStyle = glyph(i).Color, glyph(i)
		panel.Add(line, marks)
	}
	for _, axis := range []*plot.Axis{&panel.X, &panel.Y} {
		// Whole decades, so that even a lone point has labelled ticks around it.
		axis.Min = 0.95 * math.Pow(10, math.Floor(math.Log10(axis.Min)))
		axis.Max = 1.05 * math.Pow(10, math.Floor(math.Log10(axis.Max))+1)
		axis.Scale, axis.Tick.Marker = plot.LogScale{}, plot.LogTicks{Prec: -1}
	}
	return panel, nil
}
