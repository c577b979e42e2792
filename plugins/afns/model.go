package afns

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// levelReversion is the speed under Q of a square-root level, which needs a drift to stay off zero.
const levelReversion = 1e-6

func (m *model) reversionQ(v *values) core.Matrix {
	k := core.MatrixOf(3, 3, []float64{0, 0, 0, 0, v.lambda, -v.lambda, 0, 0, v.lambda})
	if m.root[0] {
		k[0][0] = levelReversion
	}
	return k
}

func matrix(a *[3][3]float64) core.Matrix { return core.Matrix{a[0][:], a[1][:], a[2][:]} }

func (m *model) Specify(params []float64) (core.Spec, error) {
	v := m.unpack(params)
	p := core.Dynamics{Reversion: matrix(&v.kappa), Volatility: matrix(&v.sigma)}
	p.Drift = p.Reversion.Apply(v.theta[:])
	if !m.gaussian() {
		p.VarianceBase, p.VarianceSlope = factor.Ones(3), matrix(&v.beta)
		for i, root := range m.root {
			if root {
				p.VarianceBase[i], p.VarianceSlope[i][i] = 0, 1
			}
		}
	}
	q := p
	q.Reversion = m.reversionQ(v)
	q.Drift = q.Reversion.Apply(v.thetaQ[:])
	return core.Spec{P: p, Q: q, Rate: core.ShortRate{Linear: []float64{1, 1, 0}}}, nil
}

// Sides evaluates the Feller conditions: a factor's drift at zero against half its variance.
func (m *model) Sides(params []float64) (sides []core.Sides) {
	if m.gaussian() {
		return nil
	}
	v := m.unpack(params)
	driftP, driftQ := matrix(&v.kappa).Apply(v.theta[:]), m.reversionQ(v).Apply(v.thetaQ[:])
	for i, root := range m.root {
		if half := v.sigma[i][i] * v.sigma[i][i] / 2; root {
			sides = append(sides, core.Sides{Left: driftP[i], Right: half}, core.Sides{Left: driftQ[i], Right: half})
		}
	}
	return sides
}

func (m *model) Starts(data core.Summary) (starts [][]float64, err error) {
	short, long, volatility := factor.Typical(data)
	// The curvature loading peaks at 1.79/lambda, which should lie well inside the maturities.
	lambda := 1.79 / math.Sqrt(data.Maturities[len(data.Maturities)-1]) * 0.9
	lambdas, lifts := []float64{0.6 * lambda, 1.6 * lambda}, []float64{0.06}
	if !m.gaussian() {
		lambdas, lifts = []float64{0.5 * lambda, lambda, 2 * lambda}, []float64{0.02, 0.06}
	}
	for _, lift := range lifts {
		for _, lambda := range lambdas {
			starts = append(starts, m.pack(m.guess(lambda, short, long, volatility, lift)))
		}
	}
	return starts, nil
}

// guess builds parameters that keep the Feller conditions and roughly match the data. Slope and
// curvature take both signs in the data, so as square-root factors they are lifted.
func (m *model) guess(lambda, short, long, volatility, lift float64) *values {
	v := &values{lambda: lambda, theta: [3]float64{long, short - long, 0}}
	if m.root[1] {
		if !m.root[0] {
			lift = 0.078
		}
		v.theta[0], v.theta[1], v.thetaQ[1] = v.theta[0]-lift, v.theta[1]+lift, lift+0.002
	}
	if m.root[2] {
		v.theta[2], v.thetaQ[2] = lift, lift
	}
	if !m.root[0] && m.root[1] {
		v.thetaQ[1] = 0.08
	}
	sizes := [3]float64{0.7 * volatility, volatility, 2.5 * volatility}
	for i, speed := range [3]float64{0.1, 0.3, 0.8} {
		v.kappa[i][i], v.sigma[i][i] = speed, sizes[i]
		if m.root[i] {
			v.theta[i] = max(v.theta[i], 0.01)
			v.sigma[i][i] = sizes[i] / math.Sqrt(v.theta[i])
		}
	}
	v.thetaQ[0] = 0.001 / levelReversion
	driftQ := m.reversionQ(v).Apply(v.thetaQ[:])
	for i, root := range m.root {
		if root {
			v.sigma[i][i] = min(v.sigma[i][i], 1.35*math.Sqrt(min(driftQ[i], v.kappa[i][i]*v.theta[i])))
		}
		v.sigma[i][i] = math.Floor(v.sigma[i][i]*1e6+0.5) / 1e6
	}
	return v
}
