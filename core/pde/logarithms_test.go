package pde_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/core/pde/pdecase"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// errorIn is the true error of a level of a style, in basis points.
func errorIn(t *testing.T, style pde.Style, c pdecase.Case, level int) float64 {
	t.Helper()
	return testkit.Must(c.ErrorBP(solve(t, testkit.Must(style.Plan(c.Problem, c.Maturities, c.States, level)), pde.ADI{}, c.Problem)))
}

var inLogarithms = pde.Style{Logarithmic: true}

func TestLogarithmsMatchKnownPrices(t *testing.T) {
	for _, c := range pdecase.All() {
		if c.Problem.Source != nil {
			_, err := testkit.Must(inLogarithms.Plan(c.Problem, c.Maturities, c.States, 0)).Solve(t.Context(), pde.ADI{}, c.Problem)
			wantInvalid(t, err, "without a source")
		} else if got := errorIn(t, inLogarithms, c, 3); !(got < 0.02) {
			t.Errorf("%s: an error of %.3g bp", c.Name, got)
		}
	}
	c := pdecase.Black1()
	_, err := testkit.Must(inLogarithms.Plan(c.Problem, c.Maturities, c.States, 0)).Solve(t.Context(), pde.MOL{}, c.Problem)
	wantInvalid(t, err, "only the solver adi")
}

func TestLogarithmsMatchPricesOnRandomProblems(t *testing.T) {
	for seed := range *trials {
		for n := 1; n <= 2; n++ {
			t.Run(fmt.Sprint(n, "/", seed), func(t *testing.T) {
				if got := errorIn(t, inLogarithms, draws{rand.New(rand.NewPCG(uint64(seed), 6))}.black(t, n), 3); !(got < pde.DefaultToleranceBP) {
					t.Errorf("an error of %.3g bp", got)
				}
			})
		}
	}
}

// unreverting has a 30-year bond whose price falls some 300-fold over one deviation of the first state.
func unreverting() core.Dynamics {
	return core.Dynamics{Drift: []float64{0.01, 0.004}, Reversion: core.Diagonal(0.001, 0.002), Volatility: pdecase.Correlated(0.035, 0.015, -0.4)}
}

func TestTheCoarsestGridResolvesLinearLogarithms(t *testing.T) {
	c := pdecase.Gaussian("", unreverting(), core.Matrix{{0.2, -0.1}, {0.25, -0.12}}, []float64{1, 5, 10, 20, 30})
	if got := errorIn(t, inLogarithms, c, 0); !(got < 1) {
		t.Errorf("an error of %.3g bp", got)
	}
	solution := price(t, pde.ADI{}, c.Problem, c.Request(0))
	if got := testkit.Must(c.ErrorBP(solution.Curve)); got > max(solution.ErrorBP, 0.01) || solution.Nodes[0] > 100 {
		t.Errorf("Price has an error of %.3g bp, estimates %.3g, and takes %v nodes", got, solution.ErrorBP, solution.Nodes)
	}
}

// The state starts six deviations above the kink, and yet the paths that reach it set the price.
func TestLogarithmsFeelADistantKink(t *testing.T) {
	c := pdecase.Case{Problem: pdecase.Black(oneState(1e-6, 0, 0.08), 0, 1), States: core.Matrix{{2.6}}, Maturities: []float64{30}}
	prices := testkit.Must(pde.ADI{}.Solve(t.Context(), c.Problem, core.Grid{Axes: [][]float64{floats.Span(make([]float64, 12001), -1.5, 4.5)},
		Times: floats.Span(make([]float64, 6000), 0.005, 30)}, c.Maturities)).Prices[0]
	want, unfloored := -math.Log(prices[8200])/30, 2.6-0.08*0.08*900/6
	if c.Yields = (core.Matrix{{want}}); want < unfloored+0.005 {
		t.Fatalf("the floor lifts the yield only from %v to %v", unfloored, want)
	}
	if got := errorIn(t, inLogarithms, c, 2); !(got < 2) {
		t.Errorf("an error of %.3g bp", got)
	}
}
