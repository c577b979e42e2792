package cir

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// continuous has volatility σ√x, the P drift κ(θ − x), and the Q drift that less λx.
type continuous struct {
	n      int
	feller bool
}

func (m continuous) Describe() core.Description {
	d := core.Description{States: factor.States(m.n, "a part of the short rate", true)}
	for i := 1; i <= m.n; i++ {
		d.Params = append(d.Params,
			core.Param{Name: fmt.Sprint("kappa", i), Meaning: "speed of mean reversion", Domain: core.Positive, Default: float64(3*i-1) / 10, Scale: 0.2},
			core.Param{Name: fmt.Sprint("theta", i), Meaning: "long-run mean", Domain: core.Positive, Default: 0.02},
			core.Param{Name: fmt.Sprint("sigma", i), Meaning: "volatility, per root of the factor", Domain: core.Positive, Default: 0.06},
			core.Param{Name: fmt.Sprint("lambda", i), Meaning: "market price of risk; the speed under Q is kappa + lambda", Default: -0.1, Scale: 0.3})
		restriction := core.Restriction{Name: fmt.Sprint("Feller condition, x", i), Formula: fmt.Sprintf("2 kappa%[1]d theta%[1]d >= sigma%[1]d^2", i),
			Advisory: !m.feller, Advice: "The factor can reach zero, where the filter's normal approximation is poor; option feller = true imposes the condition"}
		if m.feller {
			restriction.Advice = "Lower sigma, or set option feller = false"
		}
		d.Restrictions = append(d.Restrictions, restriction)
	}
	return d
}

func (m continuous) Starts(data core.Summary) (starts [][]float64, err error) {
	short, _, volatility := factor.Typical(data)
	level := max(short, 0.005) / float64(m.n)
	for _, speeds := range factor.Speeds(m.n) {
		var start []float64
		for _, speed := range speeds {
			start = append(start, speed+0.1, level, volatility/math.Sqrt(level), -0.1)
		}
		starts = append(starts, start)
	}
	return starts, nil
}

func (m continuous) Sides(params []float64) []core.Sides {
	sides := make([]core.Sides, m.n)
	for i := range sides {
		f := factor.At(params, i)
		sides[i] = core.Sides{Left: 2 * f.Kappa * f.Theta, Right: f.Sigma * f.Sigma}
	}
	return sides
}

func (m continuous) Specify(params []float64) (core.Spec, error) {
	v := core.NewMatrix(5, m.n)
	drift, speedP, speedQ, sigma, zeros := v[0], v[1], v[2], v[3], v[4]
	for i := range m.n {
		f := factor.At(params, i)
		drift[i], speedP[i], speedQ[i], sigma[i] = f.Kappa*f.Theta, f.Kappa, f.Kappa+f.Lambda, f.Sigma
	}
	p := core.Dynamics{Drift: drift, Reversion: core.Diagonal(speedP...), Volatility: core.Diagonal(sigma...),
		VarianceBase: zeros, VarianceSlope: core.Diagonal(factor.Ones(m.n)...)}
	q := p
	q.Reversion = core.Diagonal(speedQ...)
	return core.Spec{P: p, Q: q, Rate: core.ShortRate{Linear: factor.Ones(m.n)}}, nil
}

// Normalize orders the factors by speed.
func (m continuous) Normalize(params []float64) ([]float64, error) {
	out := slices.Clone(params)
	factor.Sort(out, m.n)
	return out, nil
}

func (m continuous) Loadings(params, maturities []float64) core.Loadings {
	l := core.Loadings{Intercept: make([]float64, len(maturities)), Slope: core.NewMatrix(len(maturities), m.n)}
	for i := range m.n {
		f := factor.At(params, i)
		for k, tau := range maturities {
			b, area := duration(f.Kappa+f.Lambda, f.Sigma, tau)
			l.Slope[k][i] = b / tau
			l.Intercept[k] += f.Kappa * f.Theta * area / tau
		}
	}
	return l
}

// duration solves B' = 1 − speed·B − ½σ²B² from B(0) = 0, and integrates B. The textbook form
// divides by σ² and exponentiates γτ; this one neither cancels nor overflows.
func duration(speed, sigma, tau float64) (b, area float64) {
	// The solution is even in γ. Giving γ the sign of the speed keeps their sum from cancelling.
	gamma := math.Copysign(math.Hypot(speed, math.Sqrt2*sigma), speed)
	sum := gamma + speed
	gap := 2 * sigma * sigma / sum // γ − speed
	decayed := tau * factor.Phi1(gamma*tau)
	z := gap * decayed / 2
	if x := gamma * tau; z < -1 { // explosive, and near B's limit
		denominator := gap + sum*math.Exp(x)
		return 2 * math.Expm1(x) / denominator, (2*math.Log(denominator/(2*gamma)) - sum*tau) / (sigma * sigma)
	}
	return decayed / (1 - z), 2 / sum * (gamma*tau*tau*factor.Phi2(gamma*tau) - decayed*logExcess(z))
}

// logExcess is −ln(1 − z)/z − 1, without cancellation near 0.
func logExcess(z float64) (sum float64) {
	if math.Abs(z) > 0.05 {
		return -math.Log1p(-z)/z - 1
	}
	for k := 14.0; k > 1; k-- {
		sum = z * (1/k + sum)
	}
	return sum
}
