package main

import (
	"math"
	"testing"
)

func TestRecoversTheTruth(t *testing.T) {
	fit, yields, err := run(t.Context(), []float64{2, 10})
	if err != nil || !fit.Converged {
		t.Fatalf("the fit did not converge: %v", err)
	}
	for _, p := range fit.Params {
		if !(math.Abs(p.Value-truth[p.Name]) < 4*p.SE) {
			t.Errorf("%s: got %g with standard error %g, want %g", p.Name, p.Value, p.SE, truth[p.Name])
		}
	}
	last := fit.Assessment.Fitted[len(fit.Assessment.Fitted)-1]
	if want := last[len(last)-1]; !(math.Abs(yields[1]-want) < 1e-12) {
		t.Errorf("the ten-year yield is %g, but the fit's is %g", yields[1], want)
	}
}
