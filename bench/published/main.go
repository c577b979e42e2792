// Command published compares tenor with the series that central banks publish, times those fits, and
// prints the figures of docs/published.md. Run it from the repository's root, on an idle machine:
//
//	make build
//	TENOR_DATA=folder go run ./bench/published [-picture docs/premium.png] [speed] [premium] [shadow] [expectations]
package main

import (
	"flag"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

var (
	python  = flag.String("python", "/usr/bin/python3", "a Python that has statsmodels")
	unit    = flag.Float64("S", 0, "statsmodels' time for its fit, in `seconds`, if it was just measured (default: measure it)")
	picture = flag.String("picture", "", "`file` for the picture of the term premium")
)

func main() {
	flag.Parse()
	drive.Parts(flag.Args(), []string{"speed", "premium", "shadow", "expectations"},
		map[string]func(string){"speed": speed, "premium": premium, "shadow": shadow, "expectations": expectations})
}

func svensson() string { return drive.Data("us_gsw_params_monthly.csv") }

func acm() []string {
	return []string{"gaussian:acm", svensson(), "--macro", drive.Data("us_fedfunds_monthly.csv"), "--series", "policy_rate=fedfunds", "--set", "splice_before=1982"}
}

func wuXia() []string { return []string{"black:wu-xia", svensson(), "--from", "1990", "--to", "2013"} }

func speed(string) {
	if *unit == 0 {
		script := filepath.Join("bench", "peers", "statsmodels_afns.py")
		*unit = drive.Run(*python, script, drive.Data("us_gsw_daily.csv"), "1985-01-02", "2011-06-30").Number("fit_s")
	}
	drive.Header(fmt.Sprintf("Fits as whole processes, median of 7; S = %.2f s.", *unit), "model", "time", "in units of S", "target", "processor time")
	for _, fit := range []struct {
		args   []string
		target string
	}{{acm(), "S/50"}, {[]string{"gaussian:jsz", drive.Data("us_jsz_zero_monthly.csv")}, "S/50"}, {wuXia(), "S/4"}} {
		var wall, cpu []float64
		for range 7 {
			r := drive.Tenor("fit", fit.args)
			wall, cpu = append(wall, r.Wall.Seconds()), append(cpu, r.CPU.Seconds())
		}
		slices.Sort(wall)
		slices.Sort(cpu)
		drive.Row(fit.args[0], drive.Fixed(wall[3], 3)+" s", "S/"+drive.Fixed(*unit/wall[3], 1), fit.target, drive.Fixed(cpu[3], 3)+" s")
	}
}

// expectations checks footnote 28 of Christensen, Lopez and Rudebusch, which says that afns:3 reproduces the
// failure of the expectations hypothesis.
func expectations(dir string) {
	const bonds = "2Y,3Y,5Y,7Y,10Y"
	for _, model := range [][]string{{"afns:0"}, {"afns:3"}, {"afns:3", "--set", "dynamics=full"}} {
		drive.Tenor("fit", model, drive.US("1/252"), "--out", dir)
		r := drive.Tenor("expectations", drive.US("1/252"), dir, "--maturities", bonds)
		drive.Header(fmt.Sprintf("Campbell-Shiller slopes in the US data of 1985-2011, and in samples of %v.", model),
			"years", "data", "standard error", "model's mean", "5%", "95%", "share below the data")
		for i, years := range r.Numbers("maturities") {
			test := r.At("campbell_shiller")
			cells := []string{fmt.Sprint(years), drive.Fixed(test.Number("slope", i), 2), drive.Fixed(test.Number("se", i), 2)}
			for _, field := range []string{"mean", "q5", "q95", "below_data"} {
				cells = append(cells, drive.Fixed(test.Number("model", i, field), 2))
			}
			drive.Row(cells...)
		}
	}
}
