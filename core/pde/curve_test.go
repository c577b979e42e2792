package pde_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

func yieldsAt(t *testing.T, curve core.Curve, state []float64, maturities int) []float64 {
	t.Helper()
	yields := make([]float64, maturities)
	if err := curve.At(state, yields, nil); err != nil {
		t.Fatal(err)
	}
	return yields
}

// derivative is a central difference in one number, which it puts back.
func derivative(x *float64, h float64, f func() float64) float64 {
	saved := *x
	*x = saved + h
	up := f()
	*x = saved - h
	down := f()
	*x = saved
	return (up - down) / (2 * h)
}

func TestCurveDerivatives(t *testing.T) {
	for _, c := range []pdecase.Case{pdecase.Black1(), pdecase.Black2()} {
		curve := solve(t, newPlan(t, c, 0), pde.Default(), c.Problem)
		n := len(c.States[0])
		for _, state := range [][]float64{{0.003, -0.011}, {-0.5, 0.013}, {-0.5, -0.4}} {
			if got, want := curve.Contains(state[:n]), state[0] > 0; got != want {
				t.Errorf("Contains(%v) = %t", state, got)
			}
			checkDerivatives(t, curve, state[:n], len(c.Maturities))
		}
	}
}

func checkDerivatives(t *testing.T, curve *pde.Curve, state []float64, m int) {
	n, random := len(state), rand.New(rand.NewPCG(3, 4))
	draw := func(count int) (values []float64) {
		for range count {
			values = append(values, random.NormFloat64())
		}
		return values
	}
	compare := func(what string, got, want float64) {
		if math.Abs(got-want) > 1e-6*(1+math.Abs(want)) {
			t.Errorf("%s at %v: got %g, want %g", what, state, got, want)
		}
	}
	dYields, dJacobian, yields, jacobian := draw(m), draw(m*n), draw(m), draw(m*n)
	throughJacobian := func() float64 {
		if err := curve.At(state, yields, jacobian); err != nil {
			t.Fatal(err)
		}
		return floats.Dot(dJacobian, jacobian)
	}
	coefficients := curve.Coefficients()
	dCoefficients, dState := make([]float64, len(coefficients)), make([]float64, n)
	curve.Adjoint(state, dYields, dJacobian, dCoefficients, dState)
	for k := range state {
		compare("dState", dState[k], derivative(&state[k], 1e-6, throughJacobian))
		throughJacobian()
		for i := range m {
			compare("Jacobian", jacobian[i*n+k], derivative(&state[k], 1e-6, func() float64 { return yieldsAt(t, curve, state, m)[i] }))
		}
	}
	for i := range coefficients {
		compare("dCoefficients", dCoefficients[i], derivative(&coefficients[i], 1, func() float64 {
			part := throughJacobian()
			return part + floats.Dot(dYields, yields)
		}))
	}
	if testing.AllocsPerRun(3, func() {
		throughJacobian()
		curve.Adjoint(state, dYields, dJacobian, dCoefficients, dState)
	}) > 0 {
		t.Error("the curve allocates")
	}
}

func TestCurveIsTwiceDifferentiableAtEveryNode(t *testing.T) {
	c := pdecase.Black1()
	plan := newPlan(t, c, 0)
	curve, m := solve(t, plan, pde.Default(), c.Problem), len(c.Maturities)
	ones := slices.Repeat([]float64{1}, m)
	derivatives := func(x float64) []float64 {
		yields, jacobian, curvature := make([]float64, m), make([]float64, m), []float64{0}
		if err := curve.At([]float64{x}, yields, jacobian); err != nil {
			t.Fatal(err)
		}
		curve.Adjoint([]float64{x}, ones, ones, make([]float64, len(curve.Coefficients())), curvature)
		return slices.Concat(yields, jacobian, curvature)
	}
	for _, node := range plan.Grid(pde.Default()).Axes[0] {
		if left, right := derivatives(node-1e-12), derivatives(node+1e-12); !floats.EqualApprox(left, right, 1e-7) {
			t.Errorf("at %g: %v to the left, %v to the right", node, left, right)
		}
	}
}
