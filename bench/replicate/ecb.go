package main

import (
	"fmt"
	"strings"

	"github.com/tenor-rates/tenor/bench/internal/drive"
)

// ecb reruns Realdon (2015). The claims come from its prose.
func ecb(string) {
	sample := drive.ECB("2014-10-08")
	affine := []string{"vasicek:A3.1.0", "vasicek:A3.1.1", "vasicek:A3.1.2", "vasicek:A3.3", "vasicek:AJ3.1.0"}
	quadratic := []string{"quadratic:Q3.1.0", "quadratic:Q3.1.1", "quadratic:Q3.1.2", "quadratic:Q3.2", "quadratic:Q3.3"}
	for _, study := range []struct {
		caption, flags string
		claims         map[string]string
	}{
		{"Kalman and extended filters, with no error under 1 bp.", "--filter kalman --min-noise 1", map[string]string{":A": "13-15", ":Q3.1": "8", ":Q3.3": "6", "black": "5"}},
		{"The same filters, with one error for all maturities.", "--noise common", nil},
		{"Inversion, with 1Y, 10Y and 30Y exact.", "--filter inversion", map[string]string{":A": "8-9", ":Q3.1": "5", ":Q3.3": "7"}},
	} {
		drive.Header(study.caption+" Errors are in bp; RMSE is one day ahead.", "model", "log-likelihood", "AIC rank", "average error",
			"RMSE in sample", "out of sample", "30Y in sample", "30Y out")
		// By inversion black:3 finds no estimates, as in the paper.
		var black []string
		if study.flags != "--filter inversion" {
			black = []string{"black:3"}
		}
		r := drive.Tenor("compare", affine, quadratic, black, "--data", sample, "--test-from", "2013-08-05", strings.Fields(study.flags))
		for _, e := range r.List("models") {
			average := drive.Fixed(e.Number("average_error_bp"), 1)
			for part, claim := range study.claims {
				if strings.Contains(e.Text("model"), part) {
					average += fmt.Sprintf(" (%s)", claim)
				}
			}
			drive.Row(e.Text("model"), logLik(e), e.Text("ranks", "aic"), average, drive.Fixed(e.Number("in_sample_rmse_bp"), 1),
				drive.Fixed(e.Number("out_of_sample_rmse_bp"), 1), drive.Fixed(e.Number("by_maturity", "in_sample_rmse_bp", 29), 1),
				drive.Fixed(e.Number("by_maturity", "out_of_sample_rmse_bp", 29), 1))
		}
	}
}
