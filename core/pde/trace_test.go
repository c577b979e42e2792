package pde_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// flexible is a problem in which every number, the kink's place included, is a parameter.
func flexible(p []float64, states int, squareRoot bool) core.PDEProblem {
	problem := core.PDEProblem{Kinks: [][]float64{{p[0]}, {0}}[:states], Rate: func(at core.Matrix) (rates []float64, _ error) {
		for _, x := range at {
			rates = append(rates, math.Pow(max(x[0]-p[0], 0), p[1])+p[2]*max(x[states-1], 0))
		}
		return rates, nil
	}}
	problem.Dynamics = core.Dynamics{Drift: []float64{p[3]}, Reversion: core.Diagonal(p[4]), Volatility: core.Diagonal(p[5])}
	if states == 2 {
		problem.Dynamics = core.Dynamics{Drift: []float64{p[3], p[6]}, Reversion: core.Matrix{{p[4], p[7]}, {p[8], p[9]}}, Volatility: core.Matrix{{p[5], 0}, {p[10], p[11]}}}
	}
	if squareRoot {
		problem.Dynamics.VarianceSlope = core.Diagonal(p[12], 0)
	}
	return problem
}

func TestSensitivityMatchesDifferencesOfSolves(t *testing.T) {
	for name, c := range map[string]struct {
		states     int
		squareRoot bool
		request    pde.Request
	}{
		"one state":         {1, false, pde.Request{ToleranceBP: 5}},
		"two states":        {2, false, pde.Request{ToleranceBP: 20}},
		"varying variances": {2, true, pde.Request{ToleranceBP: 20}},
		"explicit grid":     {2, false, pde.Request{Nodes: []int{14, 9}, StepsPerYear: 3}},
	} {
		params := []float64{0.002, 1.2, 0.8, 0.004, 0.4, 0.015, 0.002, -0.2, 0.03, 0.1, -0.005, 0.008, 3}
		problem := func() core.PDEProblem { return flexible(append([]float64{}, params...), c.states, c.squareRoot) }
		c.request.Maturities, c.request.States = []float64{0.25, 1, 12}, core.Matrix{[]float64{0.01, -0.005}[:c.states]}
		plan := testkit.Must(pde.Price(t.Context(), pde.ADI{}, problem(), c.request)).Plan
		inLogarithms := testkit.Must(pde.Style{LongSteps: true, Logarithmic: true}.Plan(problem(), c.request.Maturities, c.request.States, 0))
		for name, plan := range map[string]*pde.Plan{name: plan, name + " in logarithms": inLogarithms} {
			curve, trace, err := plan.Trace(t.Context(), pde.ADI{}, problem(), make([]float64, plan.Size()))
			if err != nil {
				t.Fatal(err)
			}
			random, weights := rand.New(rand.NewPCG(7, 8)), make([]float64, len(curve.Coefficients()))
			for i := range weights {
				weights[i] = random.NormFloat64()
			}
			sensitivity := testkit.Must(trace.Sensitivity(t.Context(), weights))
			for i := range params {
				h := 1e-4 * params[i]
				got := derivative(&params[i], h, func() float64 { return testkit.Must(sensitivity.Change(problem())) })
				want := derivative(&params[i], h, func() float64 { return floats.Dot(weights, solve(t, plan, pde.ADI{}, problem()).Coefficients()) })
				if !(math.Abs(got-want) <= 1e-5+1e-6*math.Abs(want)) {
					t.Errorf("%s, parameter %d: got %.10g, want %.10g", name, i, got, want)
				}
			}
		}
	}
}

func TestOtherSolversLeaveNoTrace(t *testing.T) {
	c := pdecase.Black1()
	plan := newPlan(t, c, 0)
	if _, trace, err := plan.Trace(t.Context(), pde.MOL{}, c.Problem, make([]float64, plan.Size())); trace != nil || err != nil {
		t.Errorf("got the trace %v and the error %v", trace, err)
	}
}
