package search

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestErrorSizesAreThoseOfARegressionOnTheExactMaturity(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	panel := filtertest.Blank(200, 1, []float64{1, 2, 5})
	system := &core.System{Intercept: make([]float64, 3), Design: []float64{1, 0.8, 0.5}}
	states, fitted, series := core.NewMatrix(200, 1), core.NewMatrix(200, 3), core.NewMatrix(3, 200)
	for date, row := range panel.Yields {
		states[date][0] = 0.01 * rng.NormFloat64()
		for i, size := range []float64{2e-3, 1e-5, 1e-3} {
			fitted[date][i] = system.Design[i] * states[date][0]
			row[i] = fitted[date][i] + size*rng.NormFloat64()
			series[i][date] = row[i]
		}
	}
	g := testkit.Must(newGeometry(panel, system, states, fitted))
	for _, i := range []int{0, 2} {
		_, spread := stat.PopMeanStdDev(series[i], nil)
		rho := stat.Correlation(series[i], series[1], nil)
		gaps := floats.AddScaledTo(make([]float64, 200), series[i], -system.Design[i]/system.Design[1], series[1])
		testkit.Near(t, "with free and with present loadings", []float64{g.errorSizes([]int{1}, true)[i], g.errorSizes([]int{1}, false)[i]},
			[]float64{spread * math.Sqrt(1-rho*rho), floats.Norm(gaps, 2) / math.Sqrt(200)}, 1e-12)
	}
	for _, free := range []bool{false, true} {
		if best := g.rank(free)[0]; best.maturities[0] != 1 || !best.summit {
			t.Errorf("the best set is %v, not the maturity with the least error", best)
		}
	}
}
