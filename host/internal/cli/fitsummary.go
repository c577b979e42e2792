package cli

import (
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) printFit(f *host.Fit) {
	r := f.Result
	a.printf("%s on %s\nData: %s.\n", f.Name, present.Sample(f.Panel), f.Settings.Taken)
	state := "converged"
	if !f.Converged {
		state = "NOT CONVERGED"
	}
	switch {
	case f.SSE != nil:
		a.printf("Sum of squared errors %s, %s\n\n", present.Digits(*f.SSE, 6), state)
	case f.Factors != nil:
		a.printf("Calibrated by regressions and a match to yields, %s; log-likelihood %s, not maximised\n\n", state, present.Fixed(f.LogLik, 2))
	case f.Model.Describe().LikelihoodOf() == "":
		a.printf("Estimated by regressions, which have no likelihood; %d free parameters\n\n", f.Free)
	default:
		a.printf("Log-likelihood %s, %s (predicted gain %s)\n", present.Fixed(f.LogLik, 2), state, present.Digits(f.PredictedGain, 2))
		a.printf("AIC %s, AICc %s, BIC %s; %d free parameters\n\n", present.Fixed(f.AIC, 1), present.Fixed(f.AICc, 1), present.Fixed(f.BIC, 1), f.Free)
	}
	a.print(present.Estimates(present.Listed(r)))
	switch kind := present.StandardErrors(r, f.Settings.StandardErrors, f.Replications); {
	case f.Model.Describe().LikelihoodOf() == "" && r.Cov == nil:
		a.printf("The regressions give no standard errors; --se bootstrap does.\n")
	case r.Components != nil:
		a.printf("Standard errors: %s. The states are read off %d portfolios of yields.\n", kind, len(r.Components.Weights))
	case f.Factors == nil || f.Replications > 0:
		a.printf("Standard errors: %s. Filter: %s.\n", kind, f.Settings.Filter)
	}
	if f.RandomWalk != nil {
		a.printf("Under P, %s is a random walk, so its parameters of mean reversion are idle.\n", f.RandomWalk.State)
	} else if f.SSE == nil {
		a.printf("Largest root under P, over a month: %s.\n", present.Fixed(f.LargestRoot, 5))
	}
	if f.Corrected != nil {
		a.printf("Corrected for small-sample bias: %s. The log-likelihood is that at the corrected values.\n", strings.Join(f.Corrected, ", "))
	}
	a.printPDE(f.PDE)
	a.printShadowRate(f.ShadowRate)
	if len(f.Binding) > 0 {
		a.printf("Restrictions that bind: %s.\n", strings.Join(f.Binding, "; "))
	}
	if r.Assessment != nil {
		a.printf("\n")
		a.print(present.Errors(f.Panel, r.Assessment.Fitted, r.Noise))
	}
	if f.Factors != nil {
		a.printFactors(f.Factors, f.Maturities)
	}
	if f.Holdout != nil {
		a.printHoldout(f.Holdout, f.Maturities)
	}
	if len(f.Peaks) > 0 {
		a.printf("\nPeaks reached in %d climbs (a climb that falls far behind is given up):\n", f.Climbs)
		a.print(present.Peaks(r.Peaks))
	}
}

func (a *app) printHoldout(h *host.Holdout, maturities []float64) {
	a.printf("\nOne-step-ahead RMSE in bp; the test has %d dates from %s:\n", h.TestDates, h.TestFrom)
	t := present.NewTable("maturity", "in sample", "out of sample", present.When(h.Exact != nil, "exact: mean abs. error"))
	for _, i := range present.Few(maturities) {
		m := maturities[i]
		var exact string
		if k := core.FindMaturity(h.Exact, m); k >= 0 {
			exact = present.Fixed(h.ExactMAE[k], 4)
		}
		t.Add(core.MaturityLabel(m), present.Fixed(h.In[i], 2), present.Fixed(h.Out[i], 2), exact)
	}
	in, out := h.Averages()
	t.Add("average", present.Fixed(in, 2), present.Fixed(out, 2))
	a.print(t)
}

func (a *app) printFactors(s *host.ObservedFactors, maturities []float64) {
	labels := core.MaturityLabels(maturities)
	headings := slices.Concat([]string{"maturity", "<", "intercept"}, s.Factors)
	loadings := func(values []host.Number) []string {
		return mapped(values, func(v host.Number) string { return present.Digits(100*v, 4) })
	}
	a.printf("\nLoadings of yields in percent, matched at %s, beside unrestricted least squares:\n", strings.Join(core.MaturityLabels(s.Match), ", "))
	t := present.NewTable(slices.Concat(headings, []string{"R2"})...)
	for i, r := range s.OLS {
		t.Add(slices.Concat([]string{labels[i], "model"}, loadings(numbers(s.Cases[0].Loadings[i])))...)
		if r.Loadings != nil {
			t.Add(slices.Concat([]string{"", "OLS"}, loadings(r.Loadings), []string{present.Fixed(r.R2, 3)})...)
			t.Add(slices.Concat([]string{"", "t"}, mapped(r.T, func(v host.Number) string { return present.Fixed(v, 1) }))...)
		}
	}
	a.print(t)
	if len(s.Cases) == 1 {
		return
	}
	a.printf("\nMatched again at the lowest (%s), mean and highest (%s) short rate:\n", s.Cases[1].Date, s.Cases[3].Date)
	t = present.NewTable(slices.Concat(headings, []string{"observed %", "fitted %"})...)
	for i, label := range labels {
		for k, c := range s.Cases[1:] {
			t.Add(slices.Concat([]string{present.When(k == 0, label), c.Name}, loadings(numbers(c.Loadings[i])), []string{present.Fixed(100*c.Observed[i], 3), present.Fixed(100*c.Fitted[i], 3)})...)
		}
	}
	a.print(t)
}
