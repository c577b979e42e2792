// Command speed measures tenor beside statsmodels and QuantLib in one run, and prints the tables of
// docs/performance.md. Run it from the repository's root, on an idle machine:
//
//	make build
//	TENOR_DATA=folder go run ./bench/speed [likelihood] [fits] [shadow] [pde] [simulation]
package main

import (
	"cmp"
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

var (
	python = flag.String("python", "/usr/bin/python3", "a Python that has statsmodels and QuantLib")
	peers  = flag.String("peers", filepath.Join("bench", "peers"), "the folder of the peers' scripts")
	givenS = flag.Float64("S", 0, "statsmodels' time for its fit, in `seconds`, if it was just measured (default: measure it)")
)

func main() {
	flag.Parse()
	drive.Parts(flag.Args(), []string{"likelihood", "fits", "shadow", "pde", "simulation"},
		map[string]func(string){"likelihood": likelihood, "fits": fits, "shadow": shadow, "pde": solvers, "simulation": simulation})
}

// median runs something an odd number of times, and returns the run of median time.
func median(runs int, seconds func(drive.Result) float64, run func() drive.Result) drive.Result {
	results := make([]drive.Result, runs)
	for i := range results {
		results[i] = run()
	}
	slices.SortFunc(results, func(a, b drive.Result) int { return cmp.Compare(seconds(a), seconds(b)) })
	return results[runs/2]
}

var statsmodels = sync.OnceValue(func() drive.Result {
	r := median(3, func(r drive.Result) float64 { return r.Number("fit_s") }, func() drive.Result {
		return drive.Run(*python, filepath.Join(*peers, "statsmodels_afns.py"), drive.Data("us_gsw_daily.csv"), "1985-01-02", "2011-06-30")
	})
	fmt.Printf("\nS = %.2f s; statsmodels stops at a log-likelihood of %.1f.\n", r.Number("fit_s"), r.Number("loglik"))
	return r
})

func unitS() float64 {
	if *givenS > 0 {
		return *givenS
	}
	return statsmodels().Number("fit_s")
}

var unitQ = sync.OnceValue(func() float64 {
	return drive.Run(*python, filepath.Join(*peers, "quantlib_adi.py")).Number("solve_s")
})

func wallSeconds(r drive.Result) float64 { return r.Wall.Seconds() }

func commandHeader(caption string) {
	unitS()
	drive.Header(caption, "command", "time", "in units of S", "target", "peak memory", "log-likelihood")
}

// command times a whole process.
func command(name, target string, runs int, args ...any) {
	r := median(runs, wallSeconds, func() drive.Result { return drive.Tenor(args...) })
	share := r.Wall.Seconds() / unitS()
	ratio := fmt.Sprintf("%.2f S", share)
	if share < 0.5 {
		ratio = fmt.Sprintf("S/%.1f", 1/share)
	}
	outcome := drive.Fixed(r.Number("loglik"), 1)
	if r.Text("converged") == "false" {
		outcome += ", not converged"
	}
	drive.Row(name, fmt.Sprintf("%.2f s", r.Wall.Seconds()), ratio, target, drive.Fixed(r.PeakMB, 0)+" MB", outcome)
}

func fits(dir string) {
	commandHeader("Fits, with search and standard errors:")
	command("afns:0, US, with `--out` and its report", "S/20, 150 MB", 11, "fit", "afns:0", drive.US("1/252"), "--out", dir)
	command("afns:0, US", "", 11, "fit", "afns:0", drive.US("1/252"))
	command("afns:0, US, persistent errors", "S/5", 5, "fit", "afns:0", drive.US("1/252"), "--errors", "persistent")
	command("afns:3, US", "S/2, 200 MB", 3, "fit", "afns:3", drive.US("1/252"))
	command("quadratic:Q3.1.1, ECB", "2 S, 250 MB", 1, "fit", "quadratic:Q3.1.1", drive.ECB("2013-08-02"))
	for _, model := range []string{"constant", "proportional", "dependent", "independent",
		"proportional --set feller=true", "dependent --set feller=true", "independent --set feller=true"} {
		command("macro:"+strings.Replace(model, " --set feller=true", ", Feller", 1)+", German", "S", 1, "fit", strings.Fields("macro:"+model), drive.German())
	}
}

func simulation(dir string) {
	drive.Tenor("fit", "afns:0", drive.US("1/252"), "--out", dir)
	commandHeader("Simulation:")
	command("a million paths of 200 quarters, macro:dependent", "S/5, 100 MB", 3, "curve", "macro:dependent", "--method", "mc", "--paths", 1_000_000, "--maturities", "1Y,10Y,50Y")
	scenarios := []string{"simulate", dir, "--horizon", "30Y", "--step", "1M"}
	command("10,000 scenarios of 360 months and 8 maturities, to quantiles", "S/5", 3, scenarios)
	command("100,000 of them, to .csv", "200 MB", 1, scenarios, "--paths", 100_000, "--out", filepath.Join(dir, "scenarios.csv"))
}

func solvers(string) {
	q := unitQ()
	drive.Header(fmt.Sprintf("PDE solves, in-process; Q = %.0f ms:", 1e3*q), "problem", "solver", "grid", "time", "in units of Q", "error")
	for _, r := range drive.Tenor("bench", "targets").List("results") {
		drive.Row(r.Text("problem"), r.Text("solver"), r.Text("size"), fmt.Sprintf("%.1f ms", 1e3*r.Number("seconds")),
			fmt.Sprintf("%.3f", r.Number("seconds")/q), fmt.Sprintf("%.2g bp", r.Number("error_bp")))
	}
}
