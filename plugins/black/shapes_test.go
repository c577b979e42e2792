package black

import (
	"math"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

func TestShapedStartsHaveTheDatasShortRateAndVolatility(t *testing.T) {
	data := core.Summary{Mean: []float64{-0.004, 0.01}, Min: []float64{-0.009, -0.002}, Volatility: []float64{0.005, 0.005}}
	for _, s := range shapes {
		m := extended{len(s.roles)}
		start := m.shaped(s, data)
		testkit.Must(0, m.Describe().CheckDomains(start))
		rate := start[0]
		for i, r := range s.roles {
			f := ofFactor(start, i)
			if rate += math.Pow(max(f[muP], 0), f[power]); r.power > 0 && s.gap == apart {
				testkit.Near(t, "a factor's volatility in the rate", []float64{f[sigma] * f[power] * math.Pow(f[muP], f[power]-1)}, []float64{1.3 * 0.005}, 1e-12)
			}
		}
		testkit.Near(t, "the short rate at the mean", []float64{rate}, data.Mean[:1], 1e-12)
	}
}
