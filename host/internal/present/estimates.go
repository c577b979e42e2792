package present

import (
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
)

func status(e estimate.Estimate) string {
	return When(e.Status != estimate.Estimated, string(e.Status))
}

// Estimates shows parameters with their standard errors and intervals.
func Estimates(estimates []estimate.Estimate) *Table {
	t := NewTable("<parameter", "estimate", "std. error", "z", "P>|z|", "[0.025", "0.975]", "<")
	for _, e := range estimates {
		z, half := e.Value/e.SE, distuv.UnitNormal.Quantile(0.975)*e.SE
		t.Add(e.Name, Digits(e.Value, 6), Digits(e.SE, 3), Fixed(z, 2), Fixed(2*distuv.UnitNormal.CDF(min(z, -z)), 3),
			Digits(e.Value-half, 4), Digits(e.Value+half, 4), status(e))
	}
	return t
}

// Errors shows the fit by maturity, and the errors' estimated sizes if there are any.
func Errors(panel *core.Panel, fitted core.Matrix, noise []estimate.Estimate) *Table {
	t := NewTable("maturity", "RMSE bp", "mean bp", "worst bp", "autocorr.")
	if len(noise) > 0 {
		(*t)[0] = append((*t)[0], "noise bp", "std. error", "<")
	}
	errs := estimate.CompareYields(panel.Yields, fitted)
	for _, i := range Few(panel.Maturities) {
		e := errs[i]
		row := []string{core.MaturityLabel(panel.Maturities[i]), Fixed(BP*e.RMSE, 2), Fixed(BP*e.Mean, 2), Fixed(BP*e.MaxAbs, 2), Fixed(e.Autocorrelation, 3)}
		if len(noise) > 0 {
			row = append(row, Fixed(BP*noise[i].Value, 2), Fixed(BP*noise[i].SE, 3), status(noise[i]))
		}
		t.Add(row...)
	}
	return t
}

// Peaks shows the highest of a search's local maxima.
func Peaks(peaks []estimate.Peak) *Table {
	const most = 8
	t := NewTable("log-likelihood", "below best", "climbs", "mean noise bp", "<near-exact maturities")
	for _, p := range peaks[:min(most, len(peaks))] {
		t.Add(Fixed(p.LogLik, 1), Fixed(peaks[0].LogLik-p.LogLik, 1), strconv.Itoa(p.Climbs),
			Fixed(BP*floats.Sum(p.Noise)/float64(len(p.Noise)), 2), strings.Join(core.MaturityLabels(p.Exact), " "))
	}
	if len(peaks) > most {
		t.Add(strconv.Itoa(len(peaks)-most) + " more")
	}
	return t
}

// Listed are the estimates that stand in one table: the parameters, then any decay and surveys' errors.
func Listed(r *estimate.Result) []estimate.Estimate {
	listed := slices.Clone(r.Params)
	if r.Decay != nil {
		listed = append(listed, *r.Decay)
	}
	return append(listed, r.SurveyNoise...)
}

// StandardErrors words a fit's kind of standard errors, and how far to trust them.
func StandardErrors(r *estimate.Result, kind string, replications int) string {
	if replications > 0 {
		return kind + ", from " + strconv.Itoa(replications) + " refits"
	}
	return kind + When(r.Stages > 1, ", allowing for the first of two steps") + When(r.SETooSmall, "; TOO SMALL, since the residuals are autocorrelated")
}
