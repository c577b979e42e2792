package vasicek

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// continuous has the P drift κ(θ − x), and the Q drift that less σλ.
type continuous struct {
	n          int
	correlated bool
}

func (m continuous) correlations() factor.Correlations { return factor.Correlations(m.n) }

func (m continuous) Describe() core.Description {
	d := core.Description{States: factor.States(m.n, "a part of the short rate", false)}
	for i, speed := range factor.Speeds(m.n)[0] {
		name := func(stem string) string { return fmt.Sprint(stem, i+1) }
		theta := core.Param{Name: name("theta"), Meaning: "long-run mean", Default: 0.04, Scale: 0.05}
		if i > 0 {
			theta.Meaning, theta.Default, theta.Held = "long-run mean; only the sum is identified", 0, true
		}
		d.Params = append(d.Params,
			core.Param{Name: name("kappa"), Meaning: "speed of mean reversion", Domain: core.Positive, Default: math.Round(1e3*speed) / 1e3, Scale: 0.2},
			theta,
			core.Param{Name: name("sigma"), Meaning: "volatility", Domain: core.Positive, Default: 0.01},
			core.Param{Name: name("lambda"), Meaning: "market price of risk", Default: -0.1, Scale: 0.5})
	}
	if m.correlated {
		d.Params, d.Restrictions = append(d.Params, m.correlations().Params(true)...), m.correlations().Restrictions()
	}
	return d
}

func (m continuous) Starts(data core.Summary) (starts [][]float64, err error) {
	short, _, volatility := factor.Typical(data)
	for _, speeds := range factor.Speeds(m.n) {
		start := m.Describe().Defaults()
		for i, speed := range speeds {
			start[factor.Width*i], start[factor.Width*i+2] = speed, volatility
		}
		start[1] = short
		starts = append(starts, start)
	}
	return starts, nil
}

func (m continuous) rho(params []float64) []float64 {
	if m.correlated {
		return params[factor.Width*m.n:]
	}
	return make([]float64, m.n*(m.n-1)/2)
}

func (m continuous) Sides(params []float64) []core.Sides {
	if !m.correlated {
		return nil
	}
	return m.correlations().Sides(m.rho(params))
}

func (m continuous) Specify(params []float64) (core.Spec, error) {
	v := core.NewMatrix(4, m.n)
	speeds, sigma, driftP, driftQ := v[0], v[1], v[2], v[3]
	for i := range m.n {
		f := factor.At(params, i)
		speeds[i], sigma[i], driftP[i], driftQ[i] = f.Kappa, f.Sigma, f.Kappa*f.Theta, f.Kappa*f.Theta-f.Sigma*f.Lambda
	}
	volatility, err := m.correlations().Volatility(sigma, m.rho(params))
	p := core.Dynamics{Drift: driftP, Reversion: core.Diagonal(speeds...), Volatility: volatility}
	q := p
	q.Drift = driftQ
	return core.Spec{P: p, Q: q, Rate: core.ShortRate{Linear: factor.Ones(m.n)}}, err
}

// Normalize orders the factors by speed and gives the first the whole mean.
func (m continuous) Normalize(params []float64) ([]float64, error) {
	out := slices.Clone(params)
	order := factor.Sort(out, m.n)
	for i := 1; i < m.n; i++ {
		out[1], out[factor.Width*i+1] = out[1]+out[factor.Width*i+1], 0
		for j := 0; m.correlated && j < i; j++ {
			m.rho(out)[m.correlations().Index(i, j)] = m.rho(params)[m.correlations().Index(order[i], order[j])]
		}
	}
	return out, nil
}

// Loadings is the closed form, written in φ functions so that it holds as κ goes to 0.
func (m continuous) Loadings(params, maturities []float64) core.Loadings {
	l := core.Loadings{Intercept: make([]float64, len(maturities)), Slope: core.NewMatrix(len(maturities), m.n)}
	rho, area := m.rho(params), make([]float64, m.n)
	for k, tau := range maturities {
		slope := l.Slope[k]
		for i := range m.n {
			f := factor.At(params, i)
			slope[i], area[i] = factor.Phi1(f.Kappa*tau), factor.Phi2(f.Kappa*tau)
			l.Intercept[k] += (f.Kappa*f.Theta - f.Sigma*f.Lambda) * tau * area[i]
			for j := 0; j <= i; j++ {
				g, weight := factor.At(params, j), 0.5
				if j < i {
					weight = rho[m.correlations().Index(i, j)]
				}
				if weight == 0 {
					continue
				}
				a, b := f.Kappa*tau, g.Kappa*tau
				overlap := (area[i] + area[j] - slope[i]*slope[j]) / (a + b)
				if a+b < 0.25 {
					overlap = overlapSeries(a, b)
				}
				l.Intercept[k] -= weight * f.Sigma * g.Sigma * tau * tau * overlap
			}
		}
	}
	return l
}

// overlapSeries is the integral over [0, 1] of s²·φ1(a·s)·φ1(b·s), for small a and b. The
// integrand u obeys u' = s·φ1(a·s) + s·φ1(b·s) − (a + b)·u, which gives its Taylor coefficients.
func overlapSeries(a, b float64) (sum float64) {
	termA, termB, coefficient := 1.0, 1.0, 0.0
	for k := 2.0; k < 16; k++ {
		coefficient = (termA + termB - (a+b)*coefficient) / k
		sum += coefficient / (k + 1)
		termA, termB = -termA*a/k, -termB*b/k
	}
	return sum
}
