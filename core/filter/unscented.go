package filter

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

// Unscented is the unscented Kalman filter of Julier and Uhlmann. For n states its sigma points lie
// √max(3, n) standard deviations out, which matches the normal's kurtosis where no weight need be
// negative. It has no analytic gradient.
type Unscented struct{}

// Prepare implements [core.Filter].
func (Unscented) Prepare(panel *core.Panel) (core.FilterPass, error) {
	u := new(sigmaPoints)
	return prepareGeneral(panel, updateRule{apply: u.update})
}

type sigmaPoints struct {
	yields core.Matrix // at the mean plus and minus each column of the root, then at the mean
	point  []float64
}

// update writes the sigma points' covariance as a sum of outer products. The differences of
// opposite points go with the state; their sums, and the centre, act as further errors.
func (u *sigmaPoints) update(g *general, yields []float64) (float64, error) {
	n := g.n
	if len(u.point) != n {
		u.yields, u.point = core.NewMatrix(2*n+1, g.width), make([]float64, n)
	}
	square := float64(max(3, n))
	spread, centreWeight := math.Sqrt(square), 1-float64(n)/square
	for p, row := range u.yields {
		copy(u.point, g.mean)
		for i := 0; p < 2*n && i < n; i++ {
			u.point[i] += spread * float64(1-2*(p%2)) * g.root[i*n+p/2]
		}
		if err := g.system.Yields(u.point, row, nil); err != nil {
			return 0, err
		}
	}
	g.pose(2*n + 1)
	for i, y := range yields {
		centre, precision := u.yields[2*n][i], g.precision[i]
		var bias float64
		for _, row := range u.yields[:2*n] {
			bias += (row[i] - centre) / (2 * square)
		}
		for k := range n {
			up, down := u.yields[2*k][i]-centre-bias, u.yields[2*k+1][i]-centre-bias
			g.columns[k][i], g.columns[n+k][i] = precision*(up-down)/(2*spread), precision*(up+down)/(2*spread)
		}
		g.columns[2*n][i] = -precision * math.Sqrt(centreWeight) * bias
		g.residual[i] = precision * (y - centre - bias)
	}
	return g.solve(), nil
}
