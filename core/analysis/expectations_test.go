package analysis_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

var fiveYears = []float64{1, 2, 3, 4, 5}

// The values are statsmodels', by OLS with HAC errors over 18 lags: coefficients, standard errors and R².
func TestReturnRegressionsMatchStatsmodels(t *testing.T) {
	panel := filtertest.Blank(120, 1, fiveYears)
	for date, row := range panel.Yields {
		for i, n := range fiveYears {
			row[i] = 0.04 + 0.002*n + 0.01*math.Sin(float64(date)/9)/n + 0.004*math.Sin(float64(date)*n/7+n*n)
		}
	}
	r := testkit.Must(analysis.RegressReturns(panel, []float64{4}))
	flat := func(r analysis.Regression) []float64 { return slices.Concat(r.Coefficients, r.SE, []float64{r.R2}) }
	testkit.Near(t, "Campbell-Shiller", flat(r.CampbellShiller[0]), []float64{-0.0009343715838, -0.6041217863, 0.001212825988, 0.2958559062, 0.04899261724}, 1e-9)
	testkit.Near(t, "Fama-Bliss", flat(r.FamaBliss[0]), []float64{0.002944823531, 0.7481879378, 0.003481344947, 0.09044752684, 0.4782324004}, 1e-9)
	testkit.Near(t, "Cochrane-Piazzesi", flat(*r.CochranePiazzesi), []float64{-0.09095779783, -0.3918369552, 1.150495597, 0.6053331027, 0.3593630668, 0.2668717499, 0.02021013554, 0.1566705099, 0.254315279, 0.1498348043, 0.08742394516, 0.03753856142, 0.5111107595}, 1e-9)

	if _, err := analysis.RegressReturns(panel.Slice(0, 50), []float64{4}); err == nil || !strings.Contains(err.Error(), "longer sample") {
		t.Errorf("on four years of data, got %v", err)
	}
}

// A constant price of risk keeps the hypothesis. Otherwise a long sample's slope is the population's,
// cov(change, spread)/var(spread), here with a single factor of afns:0 moving.
func TestSimulatedSlopesTendToThePopulations(t *testing.T) {
	const lambda, kappa = 0.5, 1.5
	moving := testkit.Must(afns.Family().Open("0", nil))
	params := moving.Describe().Defaults()
	for name, value := range map[string]float64{"lambda": lambda, "kappa22": kappa, "sigma11": 1e-9, "sigma33": 1e-9} {
		params[testkit.Must(moving.Describe().Index(name))] = value
	}
	loading := func(n float64) float64 { return -math.Expm1(-lambda*n) / (lambda * n) }
	constant := testkit.Must(vasicek.Family().Open("1", nil))
	like, run := filtertest.Blank(900, 12, fiveYears), simulate.Run{Paths: 60, Seed: 1}
	for want, samples := range map[float64][]*analysis.ReturnRegressions{
		1: testkit.Must(analysis.SimulateReturnRegressions(t.Context(), constant, []float64{0.5, 0.04, 0.01, -0.3}, like, []float64{3}, nil, pricing.Settings{}, run)),
		2 * (loading(2)*math.Exp(-kappa) - loading(3)) / (loading(3) - loading(1)): testkit.Must(
			analysis.SimulateReturnRegressions(t.Context(), moving, params, like, []float64{3}, nil, pricing.Settings{}, run)),
	} {
		var mean float64
		for _, sample := range samples {
			mean += sample.CampbellShiller[0].Coefficients[1] / float64(len(samples))
		}
		testkit.Near(t, "mean slope", []float64{mean}, []float64{want}, 0.08)
		if cp := samples[0].CochranePiazzesi; !math.IsNaN(cp.Coefficients[1]) || !(cp.R2 >= 0 && cp.R2 < 1) {
			t.Errorf("with collinear forward rates, got %+v", cp)
		}
	}
}
