package main

import (
	"image/color"
	"math"
	"os"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
)

// pair holds our series and the published one, in percent, over the months that both have.
type pair struct{ years, ours, theirs []float64 }

// beside matches a column of a published file to decimals for consecutive months.
func beside(file, column string, first time.Time, decimals []float64) (p pair) {
	published := drive.Must(dataio.ReadSeries(drive.Data(file), dataio.Options{}))
	for t, value := range core.SeriesValues(published.Series, column) {
		date := published.Dates[t]
		if month := 12*(date.Year()-first.Year()) + int(date.Month()-first.Month()); month >= 0 && month < len(decimals) && !math.IsNaN(value) {
			p.years = append(p.years, float64(date.Year())+float64(date.Month())/12)
			p.ours, p.theirs = append(p.ours, 100*decimals[month]), append(p.theirs, value)
		}
	}
	return p
}

func (p pair) gapsBP() []float64 {
	gaps := floats.SubTo(make([]float64, len(p.ours)), p.ours, p.theirs)
	return floats.ScaleTo(gaps, 100, gaps)
}

func (p pair) row(name string) {
	gaps, months := p.gapsBP(), float64(len(p.ours))
	drive.Row(name, drive.Fixed(months, 0), drive.Fixed(floats.Norm(gaps, 2)/math.Sqrt(months), 3), drive.Fixed(floats.Norm(gaps, math.Inf(1)), 3))
}

func gapHeader(caption string) {
	drive.Header(caption, "series", "months", "RMS gap, bp", "largest, bp")
}

func premium(dir string) {
	gapHeader("gaussian:acm against the New York Fed's term premia.")
	split := func(years string) pair {
		r := drive.Tenor("premia", dir, svensson(), "--at", years+"Y", "--convexity", "expectations")
		var premia []float64
		for _, row := range r.List("premia") {
			premia = append(premia, row.Number(0))
		}
		return beside("ref_acm_monthly.csv", "ACMTP"+years, drive.Must(time.Parse(time.DateOnly, r.Text("dates", 0))), premia)
	}
	drive.Tenor("fit", acm(), "--out", dir)
	split("02").row("2 years")
	split("05").row("5 years")
	ten := split("10")
	if ten.row("10 years"); *picture != "" {
		ten.draw(*picture)
	}
	drive.Tenor("fit", acm()[:2], "--out", dir)
	split("10").row("10 years, without the splice")
	drive.Tenor("fit", acm(), "--to", "2020", "--out", dir)
	split("10").row("10 years, estimated up to 2020")
	drive.Tenor("fit", acm(), "--maturities", "3M,6M,1Y,2Y,3Y,5Y,7Y,10Y", "--out", dir)
	split("10").row("10 years, estimated on 8 maturities")
}

func shadow(dir string) {
	fit := drive.Tenor("fit", wuXia(), "--out", dir)
	// The paper's likelihood is of rates in percent: 288 months of 7.
	gapHeader("black:wu-xia against Wu and Xia's shadow rate. The log-likelihood in percent is " +
		drive.Beside(fit.Number("loglik")-288*7*math.Log(100), 855.57, 2) + ".")
	r := drive.Tenor("filter", dir, svensson(), "--from", "1990", "--to", "2022-02")
	beside("ref_wu_xia_shadow_monthly.csv", "us", drive.Must(time.Parse(time.DateOnly, r.Text("first"))), r.Numbers("shadow_rate")).row("shadow rate")
	drive.Header("The maxima that a wide search finds.", "log-likelihood in percent", "climbs")
	for _, peak := range drive.Tenor("fit", wuXia(), "--search", "wide").List("peaks") {
		drive.Row(drive.Fixed(peak.Number("loglik")-288*7*math.Log(100), 2), peak.Text("climbs"))
	}
}

// draw puts our series over theirs, and the gap below.
func (p pair) draw(path string) {
	line := func(values []float64, shade color.Color, width vg.Length) *plotter.Line {
		points := make(plotter.XYs, len(values))
		for t, v := range values {
			points[t] = plotter.XY{X: p.years[t], Y: v}
		}
		l := drive.Must(plotter.NewLine(points))
		l.Color, l.Width = shade, width
		return l
	}
	navy, grid := color.RGBA{R: 20, G: 50, B: 120, A: 255}, plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 228}, color.Gray{Y: 228}
	theirs, ours := line(p.theirs, color.RGBA{R: 250, G: 185, B: 110, A: 255}, 3.5), line(p.ours, navy, 0.8)
	levels, gaps := plot.New(), plot.New()
	levels.Title.Text, levels.Y.Label.Text, gaps.Y.Label.Text = "The US 10-year term premium", "percent", "gap, bp"
	levels.Add(grid, theirs, ours)
	levels.Legend.Add("Federal Reserve Bank of New York", theirs)
	levels.Legend.Add("tenor, gaussian:acm", ours)
	levels.Legend.Top = true
	gaps.Add(grid, line(p.gapsBP(), navy, 0.8))
	levels.Legend.Padding, gaps.Y.Min, gaps.Y.Max = 3, min(gaps.Y.Min, -0.1), max(gaps.Y.Max, 0.1)
	levels.X.Tick.Marker, gaps.X.Tick.Marker, levels.Y.Tick.Marker, gaps.Y.Tick.Marker = every(10), every(10), every(1), every(gaps.Y.Max)

	image := vgimg.NewWith(vgimg.UseWH(640, 340), vgimg.UseDPI(120))
	areas := plot.Align([][]*plot.Plot{{levels}, {gaps}}, draw.Tiles{Rows: 2, Cols: 1, PadTop: 6, PadBottom: 6, PadLeft: 6, PadRight: 12}, draw.New(image))
	areas[0][0].Min.Y, areas[1][0].Max.Y = 100, 94
	levels.Draw(areas[0][0])
	gaps.Draw(areas[1][0])
	file := drive.Must(os.Create(path))
	drive.Must(vgimg.PngCanvas{Canvas: image}.WriteTo(file))
	drive.Must(0, file.Close())
}

// every marks the multiples of a step.
func every(step float64) plot.TickerFunc {
	return func(least, most float64) (ticks []plot.Tick) {
		for n := math.Ceil(least / step); n*step <= most; n++ {
			ticks = append(ticks, plot.Tick{Value: n * step, Label: strconv.FormatFloat(n*step, 'g', 4, 64)})
		}
		return ticks
	}
}
