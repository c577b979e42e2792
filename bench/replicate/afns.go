package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/bench/internal/drive"
	"github.com/tenor-rates/tenor/host/dataio"
)

func afns(dir string) {
	sample := drive.US("calendar")
	options := dataio.Options{From: time.Date(1985, 1, 2, 0, 0, 0, 0, time.UTC), To: time.Date(2011, 6, 30, 0, 0, 0, 0, time.UTC)}
	yields := drive.Must(dataio.Read(sample[:1], options)).Panel.Yields
	var components stat.PC
	components.PrincipalComponents(mat.NewDense(len(yields), len(yields[0]), yields.Flat()), nil)
	variances := components.VarsTo(nil)
	fmt.Printf("\nThree principal components hold %s%% of the variance.\n", drive.Beside(100*floats.Sum(variances[:3])/floats.Sum(variances), 99.98, 2))

	// Each model is searched in full, and also climbed from the published estimates.
	var best, near []drive.Result
	var folders []string
	for i, variant := range afnsModels {
		best = append(best, drive.Tenor("fit", "afns:"+variant, sample))
		start := drive.WriteModel(dir, "afns:"+variant, afnsParams[i])
		text := string(drive.Must(os.ReadFile(start))) + "[noise]\n"
		for m, label := range afnsMaturities {
			text += fmt.Sprintf("%q = %g\n", label, afnsRMSE[i][m]/1e4)
		}
		drive.Must(0, os.WriteFile(start, []byte(text), 0o600))
		folders = append(folders, filepath.Join(dir, variant))
		near = append(near, drive.Tenor("fit", start, sample, "--search", "none", "--out", folders[i]))
	}
	afnsEstimates(near, best)
	afnsVolatility(drive.Tenor("volatility", folders, sample, "--split", "1992,2003"))

	drive.Header("Log-likelihoods with diagonal and with full dynamics:", "model", "diagonal", "full")
	for _, variant := range []string{"0", "1-L", "1-C", "2-SC", "2-LC", "3"} {
		drive.Row("afns:"+variant, logLik(drive.Tenor("fit", "afns:"+variant, sample)), logLik(drive.Tenor("fit", "afns:"+variant, sample, "--set", "dynamics=full")))
	}
}

// afnsEstimates shows the peak nearest the paper's, and the highest wherever that is another.
func afnsEstimates(near, best []drive.Result) {
	fits, published, headings := slices.Clone(near), slices.Clone(afnsParams), []string{""}
	for _, variant := range afnsModels {
		headings = append(headings, "afns:"+variant)
	}
	for i, fit := range best {
		if fit.Number("loglik") > near[i].Number("loglik")+1 {
			fits, published, headings = append(fits, fit), append(published, nil), append(headings, headings[i+1]+", highest peak")
		}
	}
	drive.Header("Tables 1 to 3: estimates, and RMSE in bp.", headings...)
	for _, name := range []string{"lambda", "kappa11", "kappa22", "kappa33", "theta1", "theta2", "theta3", "sigma11", "sigma22", "sigma33",
		"beta21", "beta31", "beta12", "beta13", "thetaq1", "thetaq2", "thetaq3"} {
		decimals := 4
		if name[0] == 'b' || name == "thetaq1" {
			decimals = 0
		}
		line(name, len(fits), func(i int) string { return estimate(fits[i], name, published[i], decimals) })
	}
	figure := func(i int, ours float64, theirs func() float64, decimals int) string {
		if i >= len(near) {
			return drive.Fixed(ours, decimals)
		}
		return drive.Beside(ours, theirs(), decimals)
	}
	line("log-likelihood", len(fits), func(i int) string {
		return figure(i, fits[i].Number("loglik"), func() float64 { return afnsLogLik[i] }, 0)
	})
	for m, label := range afnsMaturities {
		line("RMSE "+label, len(fits), func(i int) string {
			return figure(i, fits[i].Number("rmse_bp", m), func() float64 { return afnsRMSE[i][m] }, 2)
		})
	}
}

func afnsVolatility(r drive.Result) {
	drive.Header("Table 4: correlations between the models' one-month volatilities.", "models", "3M", "2Y", "5Y", "10Y")
	for k, pair := range []string{"1-L and 2-SC", "1-L and 3", "2-SC and 3"} {
		line(pair, 4, func(i int) string {
			return drive.Beside(r.Number("model_correlations", 3+k, "correlation", []int{0, 3, 5, 7}[i]), afnsPairs[k][i], 2)
		})
	}
	byMaturity := func(name string, ours, published []float64, decimals int) {
		line(name, len(ours), func(m int) string { return drive.Beside(ours[m], published[m], decimals) })
	}
	headings, whole := append([]string{""}, afnsMaturities...), r.At("periods", 0)
	drive.Header("Tables 5 and 6: realised volatility, and the models' errors in it, in bp.", headings...)
	byMaturity("realised, mean", whole.Numbers("realized_mean_bp"), afnsRealized[0], 2)
	byMaturity("realised, sd", whole.Numbers("realized_sd_bp"), afnsRealized[1], 2)
	for i, variant := range afnsModels {
		byMaturity(variant+", mean error", whole.Numbers("models", i, "mean_error_bp"), afnsErrors[i][0], 1)
		byMaturity(variant+", RMSE", whole.Numbers("models", i, "rmse_bp"), afnsErrors[i][1], 1)
	}
	drive.Header("Table 7: correlations of predicted with realised volatility.", headings...)
	for p, period := range []string{"1985-2011", "1985-1991", "1992-2002", "2003-2011"} {
		for i, variant := range afnsModels[1:] {
			byMaturity(period+", "+variant, r.Numbers("periods", p, "models", i+1, "correlation"), afnsCorrelations[p][i], 2)
		}
	}
}
