package pde_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
)

func TestBadRequests(t *testing.T) {
	c := pdecase.Black2()
	for words, spoil := range map[string]func(*pde.Request){
		"outside the domain":   func(r *pde.Request) { r.Domain = [][2]float64{{0, 1}, {0, 1}} },
		"nodes, and the limit": func(r *pde.Request) { r.Nodes = []int{math.MaxInt, math.MaxInt} },
		"time steps, and the":  func(r *pde.Request) { r.StepsPerYear = 1e12 },
		"each of the 2":        func(r *pde.Request) { r.Nodes = []int{50} },
		"at least 4":           func(r *pde.Request) { r.Nodes = []int{50, 2} },
		"tolerance is NaN":     func(r *pde.Request) { r.ToleranceBP = math.NaN() },
		"ascend":               func(r *pde.Request) { r.Maturities = []float64{2, 1} },
		"at least one state":   func(r *pde.Request) { r.States = nil },
		"bp off":               func(r *pde.Request) { r.Nodes, r.ToleranceBP = []int{15, 15}, 0.1 },
	} {
		request := c.Request(0)
		spoil(&request)
		_, err := pde.Price(t.Context(), pde.Default(), c.Problem, request)
		wantInvalid(t, err, words)
	}
	_, err := pde.NewPlan(pdecase.CIR(0.3, 0.03, 0.1).Problem, c.Maturities, core.Matrix{{-0.01}}, 0)
	wantInvalid(t, err, "square-root")
}

// drifting is a solver whose answer never settles.
type drifting struct{}

func (drifting) Solve(_ context.Context, _ core.PDEProblem, grid core.Grid, maturities []float64) (*core.Surfaces, error) {
	nodes := len(grid.Axes[0])
	return &core.Surfaces{Prices: core.Matrix{slices.Repeat([]float64{1 + 1e-3*math.Log(float64(nodes))}, nodes)}, Maturities: maturities}, nil
}

func TestUnconvergedIsAnError(t *testing.T) {
	_, err := pde.Price(t.Context(), drifting{}, pdecase.Vasicek().Problem, pde.Request{Maturities: []float64{1}, States: core.Matrix{{0}}})
	wantInvalid(t, err, "loosen the tolerance")
}

func TestDomainWidensToHoldStates(t *testing.T) {
	c := pdecase.Vasicek()
	checkEstimate(t, pde.Default(), pdecase.Gaussian("far", c.Problem.Dynamics, core.Matrix{{-0.3}, {0.9}}, c.Maturities))
}

func TestExplicitGridReportsItsError(t *testing.T) {
	c := pdecase.Paper()
	square := [][2]float64{{-1, 1}, {-1, 1}}
	for name, request := range map[string]pde.Request{
		"all":           {Nodes: []int{101, 101}, StepsPerYear: 10, Domain: square},
		"nodes":         {Nodes: []int{30, 20}},
		"steps":         {StepsPerYear: 2},
		"narrow domain": {Domain: [][2]float64{{-0.12, 0.12}, {-0.05, 0.15}}},
	} {
		request.Maturities, request.States = c.Maturities, c.States
		solution := price(t, pde.Default(), c.Problem, request)
		trueBP, err := c.ErrorBP(solution.Curve)
		if err != nil || solution.ErrorBP < trueBP || solution.ErrorBP > trueBP+pde.DefaultToleranceBP {
			t.Errorf("%s: error %g bp, reported as %g (%v)", name, trueBP, solution.ErrorBP, err)
		}
		if request.Nodes != nil && !slices.Equal(solution.Nodes, request.Nodes) ||
			request.Domain != nil && !slices.Equal(solution.Domain, request.Domain) ||
			request.StepsPerYear != 0 && float64(solution.Steps) != request.StepsPerYear {
			t.Errorf("%s: solved on %v nodes over %v in %d steps", name, solution.Nodes, solution.Domain, solution.Steps)
		}
	}
}

func TestPlanRepeatsItsSolutionInFewCalls(t *testing.T) {
	c := pdecase.Black2()
	solution := price(t, pde.Default(), c.Problem, c.Request(1))
	calls, counted := 0, c.Problem
	counted.Rate = func(states core.Matrix) ([]float64, error) {
		calls++
		return c.Problem.Rate(states)
	}
	if !slices.Equal(solve(t, solution.Plan, pde.Default(), counted).Coefficients(), solution.Curve.Coefficients()) || calls != 2 {
		t.Errorf("want the same curve from 2 calls of the rate; there were %d", calls)
	}
}

// Differences with steps a hundredfold apart agree only if nothing jumps.
func TestPlanIsSmoothInParameters(t *testing.T) {
	c := pdecase.Black2()
	plan := newPlan(t, c, 0)
	for name, bump := range map[string]func(*core.PDEProblem, float64){
		"kappa": func(p *core.PDEProblem, h float64) { p.Dynamics.Reversion[1][1] *= 1 + h },
		"sigma": func(p *core.PDEProblem, h float64) { p.Dynamics.Volatility[0][0] *= 1 + h },
		"power": func(p *core.PDEProblem, h float64) { *p = pdecase.Black(p.Dynamics, 0, 1.1+h, 1) },
		"kink": func(p *core.PDEProblem, h float64) {
			p.Kinks[0][0] = h / 1000
			p.Rate = pdecase.Pointwise(func(x []float64) float64 { return max(x[0], h/1000) + max(x[1], 0) })
		},
	} {
		t.Run(name, func(t *testing.T) {
			forEachSolver(t, func(t *testing.T, solver core.PDESolver) {
				yield := func(h float64) float64 {
					problem := pdecase.Black2().Problem
					bump(&problem, h)
					return yieldsAt(t, solve(t, plan, solver, problem), c.States[0], len(c.Maturities))[3]
				}
				wide, narrow := (yield(1e-3)-yield(-1e-3))/2e-3, (yield(1e-5)-yield(0))/1e-5
				if math.Abs(narrow-wide) > 1e-3*math.Abs(wide) {
					t.Errorf("slope %g, but %g with a longer step", narrow, wide)
				}
			})
		})
	}
}
