// Command forecast backtests afns:0 on six countries' monthly yields, and prints its RMSE as a share of a
// random walk's. Run it from the repository's root; any arguments replace the settings that it tries.
//
//	make build
//	TENOR_DATA=folder go run ./bench/forecast ["--errors persistent" ...]
package main

import (
	"math"
	"os"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

// The recommended settings were chosen on the first three panels alone.
var panels = []struct{ name, file, flags string }{
	{"US", "us_gsw_daily.csv", "--from 1985"},
	{"UK", "uk_wright_zero_monthly.csv", "--maturities 3M,6M,1Y,2Y,3Y,5Y,7Y,10Y"},
	{"Canada", "ca_boc_zero_monthly.csv", "--maturities 3M,6M,1Y,2Y,3Y,5Y,7Y,10Y"},
	{"Germany", "de_bundesbank_svensson_monthly.csv", "--maturities 1Y,2Y,3Y,5Y,7Y,10Y"},
	{"Japan", "jp_wright_zero_monthly.csv", "--maturities 3M,6M,1Y,2Y,3Y,5Y,7Y,10Y"},
	{"euro area", "ea_ecb_aaa_daily_3m_10y.csv", ""},
}

const chosenOn = 3

var settings = []string{"--anchor model", "--anchor data", "--mean-reversion unit-root-only", "--mean-reversion unit-root",
	"--mean-reversion unit-root --errors persistent"}

func main() {
	if len(os.Args) > 1 {
		settings = os.Args[1:]
	}
	headings := []string{"settings"}
	for _, p := range panels {
		headings = append(headings, p.name)
	}
	drive.Header("RMSE over a random walk's, as a geometric mean over maturities and 1, 6 and 12 months. The second half of each panel is forecast, with yearly refits.",
		append(headings, "first three", "other three", "all", "90% bands hold")...)
	for _, flags := range settings {
		cells, logs, held := []string{"`" + flags + "`"}, make([][]float64, len(panels)), []float64(nil)
		for i, p := range panels {
			for _, score := range drive.Tenor("backtest", "afns:0", drive.Data(p.file), "--every", "month", strings.Fields(p.flags+" "+flags)).List("scores") {
				logs[i], held = append(logs[i], math.Log(score.Number("rmse_ratio"))), append(held, score.Number("coverage"))
			}
			cells = append(cells, ratio(logs[i]))
		}
		drive.Row(append(cells, ratio(logs[:chosenOn]...), ratio(logs[chosenOn:]...), ratio(logs...), drive.Fixed(100*stat.Mean(held, nil), 0)+"%")...)
	}
}

func ratio(logs ...[]float64) string {
	return drive.Fixed(math.Exp(stat.Mean(slices.Concat(logs...), nil)), 3)
}
