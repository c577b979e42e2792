package pde_test

import (
	"fmt"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

func yearly(years int) (maturities []float64) {
	for year := range years {
		maturities = append(maturities, float64(year+1))
	}
	return maturities
}

func BenchmarkPrice(b *testing.B) {
	c := pdecase.Black2()
	for b.Loop() {
		price(b, pde.Default(), c.Problem, c.Request(0))
	}
}

// BenchmarkPlan is a solve as estimation needs it, and reports the largest error over its region.
func BenchmarkPlan(b *testing.B) {
	c := pdecase.Black2()
	c.Maturities, c.States = yearly(30), nil
	for i := range 81 {
		c.States = append(c.States, []float64{float64(i%9)*0.0075 - 0.03, float64(i/9)*0.0075 - 0.02})
	}
	c.Yields = price(b, pde.Default(), c.Problem, c.Request(0.01)).Yields
	for level := range 4 {
		plan := newPlan(b, c, level)
		b.Run(fmt.Sprint("level ", level), func(b *testing.B) {
			var curve core.Curve
			for b.Loop() {
				curve = solve(b, plan, pde.Default(), c.Problem)
			}
			errorBP, err := c.ErrorBP(curve)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(errorBP, "bp")
			b.ReportMetric(float64(len(plan.Grid(pde.Default()).Axes[0])), "nodes/axis")
		})
	}
}

func BenchmarkCurve(b *testing.B) {
	c := pdecase.Black2()
	c.Maturities = yearly(30)
	curve := solve(b, newPlan(b, c, 1), pde.Default(), c.Problem)
	yields, jacobian := make([]float64, 30), make([]float64, 60)
	b.Run("At", func(b *testing.B) {
		for b.Loop() {
			if err := curve.At(c.States[1], yields, jacobian); err != nil {
				b.Fatal(err)
			}
		}
	})
	dCoefficients, dState := make([]float64, len(curve.Coefficients())), make([]float64, 2)
	b.Run("Adjoint", func(b *testing.B) {
		for b.Loop() {
			curve.Adjoint(c.States[1], yields, jacobian, dCoefficients, dState)
		}
	})
}

func newPlan(t testing.TB, c pdecase.Case, level int) *pde.Plan {
	t.Helper()
	plan, err := pde.NewPlan(c.Problem, c.Maturities, c.States, level)
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func solve(t testing.TB, plan *pde.Plan, solver core.PDESolver, problem core.PDEProblem) *pde.Curve {
	t.Helper()
	curve, err := plan.Solve(t.Context(), solver, problem)
	if err != nil {
		t.Fatal(err)
	}
	return curve
}
