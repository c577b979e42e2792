package black

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// humpedStarts have a volatile factor that stays far below its kink. It leaves the short rate alone
// and lifts the middle of the curve, as an option out of the money would. The highest peaks often
// have one, and climbs from factors that are all above their kinks seldom find it.
func (m extended) humpedStarts(data core.Summary) (starts [][]float64) {
	short, long, volatility := factor.Typical(data)
	for _, shape := range []struct {
		needs, humped int // the number of factors, and which of them is volatile
		gap, pull     float64
	}{{2, 0, 0.001, 0.8}, {3, 0, 0.005, 0.8}, {3, 0, 0, 0.5}, {3, 2, 0.001, 0.3}} {
		if m.n < shape.needs {
			continue
		}
		start := m.Describe().Defaults()
		start[0] = slices.Min(data.Min) - shape.gap
		for i := range m.n {
			f := ofFactor(start, i)
			f[kappa], f[mu], f[sigma], f[kappaP], f[muP] = 0.3, (long-start[0])/2, 1.3*volatility, 0.05, (short-start[0])/2
			switch i {
			case shape.humped:
				f[mu], f[sigma], f[kappaP], f[muP] = 0, 10*volatility, 1.5, -7*volatility
			case 1: // the level
				f[kappa], f[mu], f[sigma] = 0.01, 4*f[mu], 2*f[sigma]
			}
		}
		ofFactor(start, m.n)[0] = shape.pull
		starts = append(starts, start)
	}
	return starts
}
