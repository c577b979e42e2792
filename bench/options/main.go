// Command options measures tenor's option prices beside QuantLib's, on one core and at equal or better
// accuracy, and prints the table of docs/options.md. Run it from the repository's root, on an idle machine:
//
//	make build
//	TENOR_DATA=folder go run ./bench/options
package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

var (
	python = flag.String("python", "/usr/bin/python3", "a Python that has QuantLib")
	peers  = flag.String("peers", filepath.Join("bench", "peers"), "the folder of the peers' scripts")
	spend  = flag.Duration("spend", time.Second, "how long to repeat each of our tasks for")
)

func main() {
	flag.Parse()
	runtime.GOMAXPROCS(1)
	drive.Must(0, os.Setenv("GOMAXPROCS", "1"))
	drive.Must(0, os.Setenv("OPENBLAS_NUM_THREADS", "1"))
	drive.Parts(nil, []string{"options"}, map[string]func(string){"options": compare})
}

func write(dir, name, text string) string {
	path := filepath.Join(dir, name)
	return drive.Must(path, os.WriteFile(path, []byte(text), 0o600))
}

// madeUpCurve rises from 2.5% towards 4.2%. It is written to a file for the other processes.
func madeUpCurve(dir string) (curve *derivative.Curve, path string) {
	var maturities, yields []float64
	text := "# units: decimal\nmaturity,zero\n"
	for t := 1.0; t <= 20; t++ {
		y := math.Round(1e6*(0.042+0.027*math.Expm1(-0.4*t)/(0.4*t)+0.01*math.Exp(-0.4*t))) / 1e6
		maturities, yields, text = append(maturities, t), append(yields, y), text+fmt.Sprintf("%g,%g\n", t, y)
	}
	return drive.Must(derivative.NewCurve(maturities, yields)), write(dir, "curve.csv", text)
}

func price(m derivative.Model, toleranceBP float64, instruments []derivative.Instrument) []derivative.Valuation {
	return drive.Must(derivative.Price(context.Background(), m, instruments, derivative.Settings{ToleranceBP: toleranceBP})).Valuations
}

// leastTime is that of the quickest call of Price at its default tolerance, error estimates and
// implied volatilities included.
func leastTime(m derivative.Model, instruments []derivative.Instrument) (seconds float64, valuations []derivative.Valuation) {
	seconds = math.Inf(1)
	for end := time.Now().Add(*spend); time.Now().Before(end); {
		start := time.Now()
		valuations = price(m, 0, instruments)
		seconds = min(seconds, time.Since(start).Seconds())
	}
	return seconds, valuations
}

func row(task string, ours, theirs float64, target, ourError, theirError string) {
	drive.Row(task, fmt.Sprintf("%.3g ms", 1e3*ours), fmt.Sprintf("%.3g ms", 1e3*theirs), fmt.Sprintf("1/%.3g", theirs/ours), target, ourError, theirError)
}

func inBP(v float64) string { return fmt.Sprintf("%.1g bp", math.Abs(v)) }

func compare(dir string) {
	curve, curvePath := madeUpCurve(dir)
	euroCurve, euroVols := drive.Data("eur_swap_zero_2016-09-30.csv"), drive.Data("eur_swaption_vols_2016-09-30.csv")
	peer := drive.Run(*python, filepath.Join(*peers, "quantlib_options.py"), curvePath, euroCurve, euroVols)
	open := func(variant string, params ...float64) derivative.Model {
		return derivative.Model{Model: drive.Must(vasicek.Family().Open(variant, nil)), Point: core.Point{Params: params}, Market: derivative.Market{Curve: curve}}
	}
	g2 := open("g2", 0.05, 0.011, 0.5, 0.012, -0.7)
	drive.Header("", "task", "tenor", "QuantLib", "ratio", "target", "tenor's error", "QuantLib's")

	bermudan := []derivative.Instrument{{Kind: derivative.Swaption, Face: 1, Side: derivative.Payer, Expiry: 1, Tenor: 9, Frequency: 1, Strike: 0.037,
		Exercise: []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}}}
	for _, c := range []struct {
		task, key, target string
		model             derivative.Model
	}{{"Hull-White Bermudan", "hull_white", "1/20", open("hull-white", 0.05, 0.01)}, {"G2++ Bermudan", "g2", "1/50", g2}} {
		seconds, got := leastTime(c.model, bermudan)
		exact := price(c.model, 1e-4, bermudan)[0].Price
		row(c.task, seconds, peer.Number(c.key, "seconds"), c.target, inBP(1e4*(got[0].Price-exact)), inBP(1e4*(peer.Number(c.key, "prices", 0)-exact)))
	}

	var grid []derivative.Instrument
	for i := range 100 {
		grid = append(grid, derivative.Quote{Kind: derivative.Swaption, Expiry: float64(1 + i/10), Tenor: float64(1 + i%10), Frequency: 1}.Instrument())
	}
	seconds, got := leastTime(g2, grid)
	var ours, theirs float64
	for i, exact := range peer.Numbers("exact_grid", "prices") {
		ours, theirs = max(ours, math.Abs(1e4*got[i].NormalVol-exact)), max(theirs, math.Abs(peer.Number("grid", "prices", i)-exact))
	}
	row("G2++ volatilities, 10×10", seconds, peer.Number("grid", "seconds"), "1/5", inBP(ours), inBP(theirs))

	var best drive.Result
	for run := range 5 {
		if r := drive.Tenor("calibrate", "vasicek:g2", "--curve", euroCurve, "--vols", euroVols); run == 0 || r.Wall < best.Wall {
			best = r
		}
	}
	rmse := func(bp float64) string { return fmt.Sprintf("RMSE %.2f bp", bp) }
	row("Euro G2++ calibration", max(best.Wall, best.CPU).Seconds(), peer.Number("calibration", "seconds"), "1/1", rmse(best.Number("rmse_bp")), rmse(peer.Number("calibration", "rmse_bp")))
	thousand(dir, curvePath)
}

// thousand measures the whole process, sensitivities included.
func thousand(dir, curvePath string) {
	var text strings.Builder
	text.WriteString("format = 1\n")
	for i := range 1000 {
		fmt.Fprintf(&text, "[[swaption]]\nface = 1e6\nside = \"payer\"\nexpiry = %g\ntenor = %d\nfrequency = 2\nstrike = %g\n", float64(1+i/10)/10, 1+i%10, 0.03+0.002*float64(i%7))
	}
	model := drive.WriteModel(dir, "vasicek:g2", map[string]float64{"kappa1": 0.05, "sigma1": 0.011, "kappa2": 0.5, "sigma2": 0.012, "rho12": -0.7})
	r := drive.Tenor("price", model, write(dir, "thousand.toml", text.String()), "--curve", curvePath)
	fmt.Printf("\n`tenor price` on %d European swaptions, with sensitivities, takes %.2f s and %.0f MB; the target is 100 MB.\n", len(r.List("instruments")), r.Wall.Seconds(), r.PeakMB)
}
