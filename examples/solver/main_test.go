package main

import (
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
	"github.com/tenor-rates/tenor/host/solverbench"
)

func TestEulerJoinsTheComparison(t *testing.T) {
	var table strings.Builder
	if err := compare(t.Context(), &table, solverbench.Options{Problems: []string{"paper"}, Patience: time.Nanosecond}); err != nil {
		t.Fatal(err)
	}
	if text := table.String(); !strings.Contains(text, "euler") || strings.Contains(text, "failed") {
		t.Errorf("want a measurement of euler in:\n%s", text)
	}
}

func TestEulerMeetsATolerance(t *testing.T) {
	const toleranceBP = 0.5
	c := pdecase.TwoGaussians(-0.6)
	solution, err := pde.Price(t.Context(), euler{}, c.Problem, c.Request(toleranceBP))
	if err != nil {
		t.Fatal(err)
	}
	if errorBP, err := c.ErrorBP(solution.Curve); err != nil || errorBP > toleranceBP {
		t.Errorf("error %g bp (%v), want at most %g", errorBP, err, toleranceBP)
	}
}
