package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// published is one row of Bolder's tables.
type published struct {
	name           string
	true, mean, sd float64
}

// bolderTables are Tables 1 to 3 of Bolder, Affine Term-Structure Models: Theory and Implementation
// (Bank of Canada, 2001). For Tables 2 and 3 he gives only the number and range of the maturities.
var bolderTables = []struct {
	months       []float64
	vasicek, cir []published
}{
	{[]float64{1, 3, 6, 120},
		[]published{{"kappa1", 0.06, 0.062, 0.018}, {"theta1", 0.05, 0.048, 0.025}, {"sigma1", 0.02, 0.020, 0.001}, {"lambda1", -0.20, -0.204, 0.079}},
		[]published{{"kappa1", 0.10, 0.141, 0.053}, {"theta1", 0.05, 0.041, 0.013}, {"sigma1", 0.075, 0.075, 0.005}, {"lambda1", -0.40, -0.437, 0.042}}},
	{[]float64{3, 6, 12, 24, 36, 48, 60, 84, 120},
		[]published{
			{"kappa1", 0.06, 0.060, 0.005}, {"kappa2", 0.70, 0.700, 0.011}, {"theta1", 0.05, 0.053, 0.022}, {"theta2", 0.01, 0.010, 0.007},
			{"sigma1", 0.02, 0.020, 0.001}, {"sigma2", 0.05, 0.050, 0.003}, {"lambda1", -0.20, -0.189, 0.067}, {"lambda2", -0.50, -0.504, 0.251}},
		[]published{
			{"kappa1", 0.10, 0.170, 0.122}, {"kappa2", 0.70, 0.791, 0.137}, {"theta1", 0.05, 0.034, 0.017}, {"theta2", 0.03, 0.035, 0.013},
			{"sigma1", 0.075, 0.079, 0.013}, {"sigma2", 0.05, 0.054, 0.012}, {"lambda1", -0.20, -0.274, 0.123}, {"lambda2", -0.10, -0.170, 0.138}}},
	{[]float64{1, 3, 6, 9, 12, 24, 36, 48, 60, 84, 120, 180, 240, 360},
		[]published{
			{"kappa1", 0.06, 0.061, 0.019}, {"kappa2", 0.30, 0.294, 0.061}, {"kappa3", 0.70, 0.699, 0.085},
			{"theta1", 0.01, 0.005, 0.005}, {"theta2", 0.02, 0.019, 0.014}, {"theta3", 0.04, 0.071, 0.021},
			{"sigma1", 0.02, 0.021, 0.011}, {"sigma2", 0.05, 0.050, 0.009}, {"sigma3", 0.03, 0.031, 0.009},
			{"lambda1", -0.20, -0.163, 0.143}, {"lambda2", -0.50, -0.420, 0.240}, {"lambda3", -0.15, -0.263, 0.267}},
		[]published{
			{"kappa1", 0.25, 0.296, 0.100}, {"kappa2", 0.45, 0.514, 0.158}, {"kappa3", 0.80, 0.797, 0.152},
			{"theta1", 0.05, 0.042, 0.019}, {"theta2", 0.03, 0.034, 0.019}, {"theta3", 0.01, 0.014, 0.014},
			{"sigma1", 0.05, 0.057, 0.018}, {"sigma2", 0.075, 0.078, 0.031}, {"sigma3", 0.15, 0.137, 0.022},
			{"lambda1", -0.15, -0.193, 0.078}, {"lambda2", -0.10, -0.125, 0.067}, {"lambda3", -0.05, -0.074, 0.051}}},
}

func (b *bench) bolder() error {
	start := time.Now()
	for i, table := range bolderTables {
		t := truth{variant: fmt.Sprint(i + 1), noise: slices.Repeat([]float64{0.001}, len(table.months))}
		for _, months := range table.months {
			t.maturities = append(t.maturities, months/12)
		}
		like := filepath.Join(b.dir, "months-"+t.variant+".csv")
		if err := os.WriteFile(like, tenYearsOfMonths(t.maturities), 0o666); err != nil {
			return err
		}
		for k, rows := range [][]published{table.vasicek, table.cir} {
			t.family, t.params = []core.Family{vasicek.Family(), cir.Family()}[k], map[string]float64{}
			for _, row := range rows {
				t.params[row.name] = row.true
			}
			r, err := b.study(t.family.Name+"-"+t.variant, t, 250, "--like", like, "--units", "percent")
			if err != nil {
				return err
			}
			fmt.Printf("**Bolder's Table %s, %s.** %s\n\n", t.variant, t.name(), r.account())
			printBolder(rows, r)
		}
	}
	fmt.Printf("The six studies took %.1f s.\n\n", time.Since(start).Seconds())
	return nil
}

// tenYearsOfMonths is a yield file whose dates and maturities alone matter.
func tenYearsOfMonths(maturities []float64) []byte {
	text := []byte("date," + strings.Join(core.MaturityLabels(maturities), ",") + "\n")
	for month := range 120 {
		date := time.Date(1990, time.Month(month+2), 0, 0, 0, 0, 0, time.UTC)
		text = fmt.Appendln(text, date.Format(time.DateOnly)+strings.Repeat(",5", len(maturities)))
	}
	return text
}

func printBolder(rows []published, r *result) {
	drive.Header("", "parameter", "true", "mean", "published", "median", "sd", "published", "95% coverage")
	for _, row := range rows {
		ours, compared := r.Params[row.name]
		if !compared {
			continue
		}
		name, mean, sd := row.name, row.mean, cell(&row.sd, 3)
		for _, other := range rows {
			// Vasicek's other means are part of theta1. A sum's sd cannot be had from those of its terms.
			if _, separate := r.Params[other.name]; row.name == "theta1" && !separate {
				name, mean, sd = "sum of theta", mean+other.mean, "-"
			}
		}
		drive.Row(name, cell(ours.True, 3), cell(ours.Mean, 3), cell(&mean, 3), cell(ours.Median, 3), cell(ours.SD, 3), sd, cell(ours.Coverage, 2))
	}
	fmt.Println()
}
