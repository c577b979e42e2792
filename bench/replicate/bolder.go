package main

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

// Bolder's (2001) Tables 4 to 6: by factor, kappa, theta, sigma and lambda.
var bolderTables = []struct {
	model   string
	factors [][4]float64
}{
	{"vasicek:1", [][4]float64{{0.147, 0.074, 0.029, -0.154}}},
	{"vasicek:2", [][4]float64{{0.043, 0.060, 0.015, -0.045}, {0.376, 0.009, 0.017, -0.253}}},
	{"vasicek:3", [][4]float64{{0.019, 0.004, 0.015, -0.063}, {0.361, 0.014, 0.062, -0.279}, {0.958, 0.064, 0.079, -0.561}}},
	{"cir:1", [][4]float64{{0.655, 0.073, 0.136, -0.313}}},
	{"cir:2", [][4]float64{{0.024, 0.050, 0.111, -0.148}, {0.595, 0.052, 0.150, -0.026}}},
	{"cir:3", [][4]float64{{0.052, 0.008, 0.088, -0.168}, {0.235, 0.061, 0.111, -0.084}, {0.862, 0.037, 0.123, -0.037}}},
}

func bolder(string) {
	drive.Header("Tables 4 to 6. Vasicek's θ are summed, since only their sum is identified.", "model", "factor", "κ", "θ", "σ", "λ", "log-likelihood", "mean RMSE, bp")
	for _, table := range bolderTables {
		fit := drive.Tenor("fit", table.model, drive.Data("ca_boc_zero_monthly.csv"), "--from", "1990-01", "--to", "2000-06")
		rmse := fit.Numbers("rmse_bp")
		for k, published := range table.factors {
			summed := table.model[0] == 'v'
			for _, other := range table.factors[1:] {
				if summed {
					published[1] += other[1]
				}
			}
			cells := []string{"", fmt.Sprint(k + 1), "", "", "", "", "", ""}
			for j, stem := range []string{"kappa", "theta", "sigma", "lambda"} {
				if !summed || j != 1 || k == 0 {
					cells[2+j] = drive.Beside(fit.Number("params", fmt.Sprint(stem, k+1), "value"), published[j], 3)
				}
			}
			if k == 0 {
				cells[0], cells[6], cells[7] = table.model, logLik(fit), drive.Fixed(floats.Sum(rmse)/float64(len(rmse)), 1)
			}
			drive.Row(cells...)
		}
	}
}
