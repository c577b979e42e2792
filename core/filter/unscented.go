package filter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// Unscented is the unscented Kalman filter of Julier and Uhlmann. For n states its sigma points lie
// √max(3, n) standard deviations out, which matches the normal's kurtosis where no weight need be
// negative. It has no analytic gradient.
type Unscented struct{}

// Prepare implements [core.Filter].
func (Unscented) Prepare(panel *core.Panel) (core.FilterPass, error) {
	u := new(sigmaPoints)
	return prepareGeneral(panel, updateRule{apply: u.update, persist: u.persist, bends: true})
}

// Handles implements [core.Capable].
func (Unscented) Handles(core.SystemPart) error { return nil }

// pinned reports whether a system says just where its first date is to be linearised.
func pinned(s *core.System) bool {
	return s.Reach != nil && !slices.ContainsFunc(s.Reach, func(ends [2]float64) bool { return ends[0] != ends[1] })
}

type sigmaPoints struct {
	yields core.Matrix // at the mean plus and minus each column of the root, then at the mean
	point  []float64
	// The yields' mean, and vectors whose outer products sum to their covariance. The first n, the
	// differences of opposite points, go with the state; their sums, and the centre, act as further errors.
	mean    []float64
	spreads core.Matrix
}

// price finds the yields' moments for a state of the given mean and covariance root.
func (u *sigmaPoints) price(s *core.System, mean, root []float64) error {
	n, width := len(mean), len(s.NoiseVar)
	if len(u.point) != n {
		*u = sigmaPoints{core.NewMatrix(2*n+1, width), make([]float64, n), make([]float64, width), core.NewMatrix(2*n+1, width)}
	}
	square := float64(max(3, n))
	spread, centreWeight := math.Sqrt(square), 1-float64(n)/square
	for p, row := range u.yields {
		copy(u.point, mean)
		for i := 0; p < 2*n && i < n; i++ {
			u.point[i] += spread * float64(1-2*(p%2)) * root[i*n+p/2]
		}
		if err := s.Yields(u.point, row, nil); err != nil {
			return err
		}
	}
	for i, centre := range u.yields[2*n] {
		var bias float64
		for _, row := range u.yields[:2*n] {
			bias += (row[i] - centre) / (2 * square)
		}
		for k := range n {
			up, down := u.yields[2*k][i]-centre-bias, u.yields[2*k+1][i]-centre-bias
			u.spreads[k][i], u.spreads[n+k][i] = (up-down)/(2*spread), (up+down)/(2*spread)
		}
		u.mean[i], u.spreads[2*n][i] = centre+bias, -math.Sqrt(centreWeight)*bias
	}
	return nil
}

func (u *sigmaPoints) update(g *general, yields []float64) (float64, error) {
	if g.date == 0 && pinned(g.system) {
		return g.updateAround(g.point, yields)
	}
	if err := u.price(g.system, g.mean, g.root); err != nil {
		return 0, err
	}
	g.pose(len(u.spreads))
	precision := g.precision[:g.width]
	for k, spread := range u.spreads {
		floats.MulTo(g.columns[k][:g.width], precision, spread)
	}
	floats.Mul(floats.SubTo(g.residual[:g.width], yields, u.mean), precision)
	return g.solve(), nil
}

// persist takes as its tangent the regression of the sigma points' yields on their states.
func (u *sigmaPoints) persist(p *persistent, t int, s *lagStep) error {
	if t == 0 && pinned(p.system) {
		clear(p.lines[t].slopes.Data)
		return p.solveAround(t, s, tangentPoint(p.system, t, s.predicted.Row(0)[:p.n]))
	}
	n, mean, w := p.n, s.predicted.Row(0)[:p.n], &p.work
	effects := w.Mul(s.root, s.toState)
	root, whitener := w.TMul(effects, effects).Corner(w, n), w.Floats(n*n)
	linalg.Cholesky(root, root, n)
	if err := u.price(p.system, mean, root); err != nil {
		return err
	}
	small.InvertLower(whitener, root, n)
	line := p.lines[t]
	copy(line.intercept.Data, u.mean)
	for k, spread := range u.spreads {
		slope := line.slopes.Row(k)
		if k >= n {
			copy(slope, spread)
			continue
		}
		clear(slope)
		for l := k; l < n; l++ {
			floats.AddScaled(slope, whitener[l*n+k], u.spreads[l])
		}
		floats.AddScaled(line.intercept.Row(0), -mean[k], slope)
	}
	p.solve(t, s)
	return nil
}
