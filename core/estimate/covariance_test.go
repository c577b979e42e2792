package estimate

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// byDifferences returns minus the Hessian and the scores' outer product at a fit with a common
// error, in units of its standard errors. It uses nothing but each date's log-likelihood.
func byDifferences(t *testing.T, model core.Model, panel *core.Panel, estimates []Estimate) (hessian *mat.SymDense, outer *mat.Dense) {
	p, n := testkit.Must(newProblem(model, panel, Options{})), len(estimates)
	byDate := func(terms, z []float64) {
		x := Values(estimates)
		for i := range x {
			x[i] += z[i] * estimates[i].SE
		}
		full := p.Vector(x[:n-1], slices.Repeat(x[n-1:], len(maturities)))
		pt := testkit.Must(p.At(t.Context(), nil, full, optimize.ValueOnly, likelihood.Grids{}))
		copy(terms, testkit.Must(p.Filter(t.Context(), pt.System, core.Want{ByDate: true})).ByDate)
	}
	hessian, outer = new(mat.SymDense), new(mat.Dense)
	fd.Hessian(hessian, func(z []float64) float64 {
		terms := make([]float64, len(panel.Dates))
		byDate(terms, z)
		return -floats.Sum(terms)
	}, make([]float64, n), &fd.Settings{Formula: fd.Central, Step: 1e-3})
	scores := mat.NewDense(len(panel.Dates), n, nil)
	fd.Jacobian(scores, byDate, make([]float64, n), &fd.JacobianSettings{Formula: fd.Central, Step: 1e-3})
	outer.Mul(scores.T(), scores)
	return hessian, outer
}

// With fat tails the three estimators differ, so none can stand in for another.
func TestEachCovarianceMatchesItsDefinition(t *testing.T) {
	model := open(vasicek.Family(), "1", nil)
	panel := draw(t, model, []float64{0.3, 0.04, 0.01, -0.2}, 300, 1)
	for date := 5; date < len(panel.Dates); date += 25 {
		panel.Yields[date][date%len(maturities)] += 0.004
	}
	noiseSE := map[Covariance]float64{}
	for _, kind := range []Covariance{OuterProduct, Hessian, Sandwich} {
		r := testkit.Must(Fit(t.Context(), model, panel, Options{Noise: Common, Covariance: kind, Search: NoSearch}))
		hessian, outer := byDifferences(t, model, panel, append(r.Params, r.Noise[0]))
		var want, inverse mat.Dense
		switch testkit.Must(0, inverse.Inverse(hessian)); kind {
		case OuterProduct:
			testkit.Must(0, want.Inverse(outer))
		case Hessian:
			want = inverse
		case Sandwich:
			want.Product(&inverse, outer, &inverse)
		}
		testkit.Near(t, string(kind)+": the error's variance, over ours", []float64{want.At(4, 4)}, []float64{1}, 0.02)
		for i, row := range r.Cov {
			for j, cov := range row {
				testkit.Near(t, fmt.Sprint(kind, i, j), []float64{cov / r.Params[i].SE / r.Params[j].SE}, []float64{want.At(i, j)}, 0.02)
			}
		}
		noiseSE[kind] = r.Noise[0].SE
	}
	if !(noiseSE[Sandwich] > 2*noiseSE[Hessian] && noiseSE[Hessian] > 2*noiseSE[OuterProduct]) {
		t.Errorf("the tails are too thin to tell the estimators apart: %v", noiseSE)
	}
}
