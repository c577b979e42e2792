package main

import (
	"math"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
)

// monthly holds a series' last value in each month, in percent.
type monthly map[string]float64

func (m monthly) set(date time.Time, value float64) {
	if !math.IsNaN(value) {
		m[date.Format("2006-01")] = value
	}
}

func readSeries(path string) *dataio.SeriesFile {
	return drive.Must(dataio.ReadSeries(path, dataio.Options{}))
}

func readMonthly(name, column string) monthly {
	file, m := readSeries(drive.Data(name)), monthly{}
	for t, value := range core.SeriesValues(file.Series, column) {
		m.set(file.Dates[t], value)
	}
	return m
}

func compareHeader(caption string) {
	drive.Header(caption, "against", "months", "correlation", "our mean", "theirs", "our lowest", "theirs", "RMS gap")
}

func compare(name string, ours, theirs monthly, from, to string) {
	var x, y []float64
	var squares float64
	for month, value := range ours {
		if other, ok := theirs[month]; ok && from <= month && month <= to {
			x, y, squares = append(x, value), append(y, other), squares+(value-other)*(value-other)
		}
	}
	figures := []float64{stat.Correlation(x, y, nil), stat.Mean(x, nil), stat.Mean(y, nil), slices.Min(x), slices.Min(y), math.Sqrt(squares / float64(len(x)))}
	line(name, 1+len(figures), func(i int) string {
		if i == 0 {
			return drive.Fixed(float64(len(x)), 0)
		}
		return drive.Fixed(figures[i-1], 2)
	})
}

func shadow(dir string) {
	compareHeader("The shadow rate x1 + x2 of black:afns, in percent.")
	theirs := readMonthly("ref_wu_xia_shadow_monthly.csv", "us")
	for _, fix := range [][]string{nil, {"--fix", "bound=0.0025"}} {
		fit := drive.Tenor("fit", "black:afns", drive.USMonthly(), fix, "--out", dir)
		states, ours := readSeries(filepath.Join(dir, "states.csv")), monthly{}
		for t, date := range states.Dates {
			ours.set(date, 100*(states.Series[0].Values[t]+states.Series[1].Values[t]))
		}
		bound := "; bound " + fit.Text("params", "bound", "status") + " at " + drive.Fixed(100*fit.Number("params", "bound", "value"), 2) + "%"
		compare("Wu-Xia, 1990-2019"+bound, ours, theirs, "1990", "2020")
		compare("Wu-Xia, 2009-2015"+bound, ours, theirs, "2009", "2016")
	}
}

func premia(dir string) {
	drive.Tenor("fit", "afns:0", drive.US("1/252"), "--out", dir)
	compareHeader("The 10-year term premium of afns:0, in percent, each time in the other series' convention for convexity.")
	for _, other := range []struct{ name, file, column, convexity string }{
		{"Adrian-Crump-Moench", "ref_acm_monthly.csv", "ACMTP10", "expectations"}, {"Kim-Wright", "ref_kim_wright_term_premium_daily.csv", "10Y", "premium"},
	} {
		r, ours := drive.Tenor("premia", dir, drive.US("1/252"), "--at", "10Y", "--convexity", other.convexity), monthly{}
		for t, date := range r.List("dates") {
			ours.set(drive.Must(time.Parse(time.DateOnly, date.Text())), 100*r.Number("premia", t, 0))
		}
		compare(other.name, ours, readMonthly(other.file, other.column), "1985", "2012")
	}
}
