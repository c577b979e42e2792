package main

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

// Tables 1 and 2 of Spreij, Veerman and Vlaar.
var macroTables = []struct {
	variant, flags string
	params         map[string]float64
}{
	{"constant", "--fix f12=0.125", map[string]float64{"mean1": 2.39, "mean2": 3.06, "lambda1": -0.122, "lambda2": -0.187, "f11": 0.865, "f12": 0.125,
		"f21": -0.073, "f22": 0.972, "sigma11": 0.665, "sigma21": -0.096, "sigma22": 0.461}},
	{"proportional", "", map[string]float64{"mean1": 2.36, "mean2": 3.05, "alpha1": -0.377, "lambda1": 0.105, "lambda2": -0.129, "f11": 0.926, "f12": 0.087,
		"f21": -0.002, "f22": 0.938, "beta11": 0.105, "beta12": 0.23, "sigma21": -0.257, "sigma22": 0.639}},
	{"dependent", "", map[string]float64{"mean1": 2.39, "mean2": 3.03, "alpha1": -0.373, "alpha2": -0.165, "lambda1": 0.108, "lambda2": -0.136, "f11": 0.948,
		"f12": 0.111, "f21": -0.026, "f22": 0.95, "beta11": 0.108, "beta12": 0.194, "sigma12": -0.26, "sigma21": 0.052, "sigma22": 0.547}},
	{"independent", "", map[string]float64{"mean1": 2.33, "mean2": 3.12, "alpha1": -0.377, "alpha2": -0.081, "lambda1": 0.0524, "lambda2": -0.209, "f11": 0.946,
		"f12": 0.102, "f21": -0.006, "f22": 0.94, "beta11": 0.117, "beta12": 0.193, "beta21": 0.015, "beta22": 0.091, "sigma12": -0.526, "sigma21": 0.041}},
	{"proportional", feller, map[string]float64{"mean1": 2.34, "mean2": 3.04, "alpha1": -0.412, "lambda1": 0.005, "lambda2": -0.124, "f11": 0.924, "f12": 0.083,
		"f21": 0.016, "f22": 0.925, "beta11": 0.108, "beta12": 0.252, "sigma21": -0.292, "sigma22": 0.64}},
	{"dependent", feller, map[string]float64{"mean1": 2.36, "mean2": 3.04, "alpha1": -0.098, "alpha2": -0.062, "lambda1": -0.153, "lambda2": 0.667, "f11": 0.933,
		"f12": 0.061, "f21": 0.021, "f22": 0.936, "beta11": 0.028, "beta12": 0.049, "sigma12": -1.62, "sigma21": 1.116, "sigma22": 0.915}},
	{"independent", feller, map[string]float64{"mean1": 2.91, "mean2": 2.83, "alpha1": 0.02, "alpha2": -0.108, "lambda1": -0.397, "lambda2": -0.125, "f11": 0.974,
		"f12": -0.009, "f21": 0, "f22": 0.958, "beta11": 0.071, "beta12": -0.044, "beta21": 0, "beta22": 0.1, "sigma12": 0.615, "sigma21": 0}},
}

const feller = "--set feller=true"

func macro(dir string) {
	var fits []drive.Result
	var names []string
	for i, table := range macroTables {
		fits = append(fits, drive.Tenor("fit", "macro:"+table.variant, strings.Fields(table.flags), drive.German(), "--out", filepath.Join(dir, fmt.Sprint(i))))
		if names = append(names, table.variant); table.flags == feller {
			names[i] += ", Feller"
		}
	}
	drive.Header("Tables 1 and 2: two-step estimates.", append([]string{""}, names...)...)
	for _, name := range strings.Fields("mean1 mean2 f11 f12 f21 f22 alpha1 alpha2 beta11 beta12 beta21 beta22 sigma11 sigma12 sigma21 sigma22 lambda1 lambda2") {
		line(name, len(fits), func(i int) string { return estimate(fits[i], name, macroTables[i].params, 3) })
	}
	drive.Header("At the published estimates: the largest gap of simulated from recursive yields up to 50 years, in bp, with its standard error "+
		"(a million paths); and the long-run chance of a negative short rate.", "model", "from the mean", "from the least volatile state", "P(r < 0)", "at our estimates")
	for i, table := range macroTables {
		// The paper prints no error sizes, and prices do not depend on them.
		params := map[string]float64{"omega_pi": 1, "omega_s": 0.1, "nu0": 0.2}
		if maps.Copy(params, table.params); table.variant != "constant" {
			params["nu1"], params["nu2"] = 0.1, 0.1
		}
		published, ours := drive.WriteModel(dir, "macro:"+table.variant, params), filepath.Join(dir, fmt.Sprint(i))
		negative := func(model string) string {
			return drive.Fixed(100*drive.Tenor("distribution", model).Number("distributions", 0, "probability_negative"), 2) + "%"
		}
		drive.Row(names[i], largestGap(published, []float64{params["mean1"], params["mean2"]}), largestGap(published, calmest(ours, params)), negative(published), negative(ours))
	}
}

// calmest is the filtered state at which the first variance is least, drawn towards the mean until
// no variance is negative.
func calmest(folder string, params map[string]float64) []float64 {
	states := readSeries(filepath.Join(folder, "states.csv"))
	var best []float64
	for t := range states.Dates {
		x := []float64{states.Series[0].Values[t], states.Series[1].Values[t]}
		if best == nil || params["beta11"]*(x[0]-best[0])+params["beta12"]*(x[1]-best[1]) < 0 {
			best = x
		}
	}
	// The states come from our estimates, so a published variance may be far below zero there.
	share := 1.0
	for _, i := range []string{"1", "2"} {
		variance := func(x1, x2 float64) float64 {
			return params["alpha"+i] + params["beta"+i+"1"]*x1 + params["beta"+i+"2"]*x2
		}
		if _, own := params["beta"+i+"1"]; own && variance(best[0], best[1]) < 0 {
			usual := variance(params["mean1"], params["mean2"])
			share = min(share, usual/(usual-variance(best[0], best[1])))
		}
	}
	return []float64{params["mean1"] + share*(best[0]-params["mean1"]), params["mean2"] + share*(best[1]-params["mean2"])}
}

func largestGap(model string, state []float64) string {
	r := drive.Tenor("curve", model, fmt.Sprintf("--state=%v,%v", state[0], state[1]), "--method", "mc", "--paths", 1_000_000,
		"--maturities", "1Y,2Y,3Y,5Y,7Y,10Y,15Y,20Y,30Y,40Y,50Y")
	gaps := r.Numbers("gap_bp")
	i := slices.Index(gaps, slices.MaxFunc(gaps, func(a, b float64) int { return int(math.Copysign(1, math.Abs(a)-math.Abs(b))) }))
	return fmt.Sprintf("%.2f ± %.2f at %.0fY", gaps[i], 1e4*r.Number("yield_se", i), r.Number("maturities", i))
}

// observed reruns the euro-area study of Jakas (2012).
func observed(string) {
	factors := []string{"unemployment", "ppi:log", "m3:log", "consumer_confidence:+100"}
	args := []string{drive.Data("de_bundesbank_svensson_monthly.csv"), "--compounding", "annual", "--maturities", "1Y,2Y,5Y,10Y,15Y,20Y,30Y", "--match", "2Y,5Y,10Y,30Y",
		"--from", "1999-12", "--to", "2010-01", "--macro", drive.Data("ea_macro_monthly.csv"), "--series", "short_rate=eonia"}
	for _, factor := range factors {
		args = append(args, "--series", factor)
	}
	drive.Header("Loadings of yields in percent, with the paper's signs in the heading.", "model", "maturity", "unemployment (−)", "log PPI (+)", "log M3 (−)", "confidence (+)", "RMSE, bp")
	for k, variant := range []string{"vasicek", "cir", "affine"} {
		r := drive.Tenor("fit", "macro:observed-"+variant, args)
		for _, m := range []int{1, 3, 6} {
			row := func(name string, loadings drive.Result, rmse float64) {
				cells := []string{name, drive.Fixed(r.Number("maturities", m), 0) + "Y"}
				for _, loading := range loadings.Numbers()[1:] {
					cells = append(cells, drive.Fixed(100*loading, 3))
				}
				drive.Row(append(cells, drive.Fixed(rmse, 0))...)
			}
			if k == 0 {
				row("least squares", r.At("calibration", "ols", m, "loadings"), r.Number("calibration", "ols", m, "rmse_bp"))
			}
			row("observed-"+variant, r.At("calibration", "cases", 0, "loadings", m), r.Number("rmse_bp", m))
		}
	}
}
