package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/plugins/afns"
)

// The published figures in this file are from Christensen, Lopez and Rudebusch's paper on AFNS
// models with spanned stochastic volatility.

const (
	usFile = "us_gsw_daily.csv"
	bp     = 1e4
)

var (
	usSample = dataio.Options{From: time.Date(1985, 1, 2, 0, 0, 0, 0, time.UTC), To: time.Date(2011, 6, 30, 0, 0, 0, 0, time.UTC),
		Maturities: []float64{0.25, 0.5, 1, 2, 3, 5, 7, 10}, Step: "calendar"}

	// afns3 has the estimates of Tables 1 and 2, and the errors of Table 8.
	afns3 = truth{family: afns.Family(), variant: "3", maturities: usSample.Maturities,
		params: map[string]float64{"lambda": 0.3072, "kappa11": 0.0313, "kappa22": 0.2269, "kappa33": 1.2901, "theta1": 0.0304, "theta2": 0.021, "theta3": 0.05,
			"sigma11": 0.0436, "sigma22": 0.0312, "sigma33": 0.1226, "thetaq1": 990.1, "thetaq2": 0.0553, "thetaq3": 0.0537},
		noise: []float64{13.00e-4, 4.31e-4, 9.70e-4, 12.06e-4, 9.08e-4, 3.79e-4, 6.43e-4, 11.72e-4}}

	// table8Panels holds the 5%, 25%, 50%, 75% and 95% quantiles, by maturity.
	table8Panels = [2][8][5]float64{{
		{-0.043, 0.024, 0.064, 0.111, 0.187}, {0.142, 0.241, 0.324, 0.415, 0.566}, {-0.008, 0.056, 0.107, 0.160, 0.253}, {-0.020, 0.037, 0.080, 0.127, 0.196},
		{0.022, 0.092, 0.139, 0.192, 0.270}, {0.272, 0.340, 0.392, 0.457, 0.563}, {0.122, 0.185, 0.240, 0.298, 0.406}, {-0.015, 0.046, 0.090, 0.133, 0.203},
	}, {
		{0.406, 0.522, 0.621, 0.708, 0.807}, {0.391, 0.511, 0.608, 0.700, 0.802}, {0.376, 0.488, 0.578, 0.670, 0.778}, {0.372, 0.475, 0.546, 0.624, 0.741},
		{0.378, 0.475, 0.539, 0.612, 0.718}, {0.392, 0.481, 0.549, 0.613, 0.707}, {0.396, 0.494, 0.554, 0.617, 0.713}, {0.397, 0.498, 0.563, 0.631, 0.733},
	}}

	// table5 holds the mean and standard deviation of realised volatility in bp, which Figure 2 plots.
	table5 = [8][2]float64{{22.05, 14.26}, {18.61, 11.57}, {20.90, 10.49}, {25.58, 10.21}, {27.60, 10.13}, {28.39, 9.94}, {28.03, 9.81}, {27.36, 9.61}}
)

func usPath() string { return filepath.Join(os.Getenv("TENOR_DATA"), usFile) }

func (b *bench) table8() error {
	labels := core.MaturityLabels(afns3.maturities)
	for p, panel := range []string{"I", "II"} {
		t := afns3
		if panel == "II" {
			t.noise = slices.Repeat([]float64{1 / bp}, len(labels))
		}
		// One seed gives both panels the same states and the same standardised errors, as in the paper.
		r, err := b.study("afns-"+panel, t, 1000, "--like", usPath(), "--from", usSample.From.Format(time.DateOnly), "--to", usSample.To.Format(time.DateOnly),
			"--maturities", strings.Join(labels, ","), "--dt", usSample.Step, "--volatility", "1M")
		if err != nil {
			return err
		}
		fmt.Printf("**Table 8, panel %s**, with published values in brackets. %s\n\n", panel, r.account())
		drive.Header("", "maturity", "error (bp)", "5%", "25%", "median", "75%", "95%")
		for i, quantiles := range r.Volatility.Quantiles {
			row := []string{labels[i], fmt.Sprintf("%.2f", bp*t.noise[i])}
			for k, q := range quantiles {
				row = append(row, fmt.Sprintf("%s (%.3f)", cell(q, 3), table8Panels[p][i][k]))
			}
			drive.Row(row...)
		}
		fmt.Println()
	}
	return nil
}

func figure2() error {
	const draws = 10_000
	data, err := dataio.Read([]string{usPath()}, usSample)
	if err != nil {
		return err
	}
	implied, err := stationaryVolatilities(data.Panel, draws)
	if err != nil {
		return err
	}
	fmt.Printf("**Figure 2**: one-month volatility in bp, over %d stationary states of afns:3 and over the US sample, with Table 5's values in brackets.\n\n", draws)
	drive.Header("", "maturity", "model mean", "realised mean", "model sd", "realised sd")
	realized := analysis.RealizedVolatility(data.Panel, 31)
	model, sample := analysis.Agree(implied, implied), analysis.Agree(realized, realized)
	for i, label := range core.MaturityLabels(afns3.maturities) {
		drive.Row(label, fmt.Sprintf("%.2f", bp*model[i].MeanA), fmt.Sprintf("%.2f (%.2f)", bp*sample[i].MeanA, table5[i][0]),
			fmt.Sprintf("%.2f", bp*model[i].SDA), fmt.Sprintf("%.2f (%.2f)", bp*sample[i].SDA, table5[i][1]))
	}
	fmt.Println()
	return nil
}

// stationaryVolatilities gives the one-month volatility of each yield at draws of the long-run state.
func stationaryVolatilities(panel *core.Panel, draws int) (core.Matrix, error) {
	ctx := context.Background()
	model, err := afns3.family.Open(afns3.variant, nil)
	if err != nil {
		return nil, err
	}
	params, err := model.Describe().Vector(afns3.params)
	if err != nil {
		return nil, err
	}
	e, err := core.Admit(ctx, model, params, panel.Maturities)
	if err != nil {
		return nil, err
	}
	filtered, err := estimate.Assess(ctx, model, params, afns3.noise, panel, estimate.Options{})
	if err != nil {
		return nil, err
	}
	system := filtered.System
	// The three factors are independent under P, so each has exactly a gamma law.
	states, rng := core.NewMatrix(draws, 3), simulate.Stream(1, 0)
	for k, mean := range system.InitialMean {
		rate := mean / system.InitialCov[4*k]
		law := distuv.Gamma{Alpha: mean * rate, Beta: rate, Src: rng}
		for _, state := range states {
			state[k] = law.Rand()
		}
	}
	return analysis.ImpliedVolatility(&e.Spec, system, states, 1.0/12)
}
