package portfolio

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/linalg"
)

// Model is a model with the places of the parameters that an estimator may move.
type Model struct {
	core.Model
	Desc core.Description
	Free []int
}

func (m Model) specs(ctx context.Context, params ...[]float64) ([]core.Spec, error) {
	evaluations, err := core.Evaluate(ctx, m.Model, m.Desc, core.Batch{Params: params})
	specs := make([]core.Spec, len(evaluations))
	for i, e := range evaluations {
		if specs[i] = e.Spec; e.Rejected != nil {
			return nil, e.Rejected
		}
	}
	return specs, err
}

// nudged gives the Spec at params, and after a small step up in each of some parameters.
func (m Model) nudged(ctx context.Context, params []float64, places []int) (base core.Spec, shifted []core.Spec, steps []float64, err error) {
	batch := [][]float64{params}
	for _, i := range places {
		p, moved := m.Desc.Params[i], slices.Clone(params)
		step := 1e-5 * math.Hypot(params[i], optimize.ParamAxis(i, p).Scale)
		if !p.Domain.Contains(params[i] + step) {
			step = -step
		}
		moved[i] += step
		batch, steps = append(batch, moved), append(steps, moved[i]-params[i])
	}
	specs, err := m.specs(ctx, batch...)
	if err != nil {
		return base, nil, nil, err
	}
	return specs[0], specs[1:], steps, nil
}

// shockFactor is the Cholesky factor of the shocks' covariance, which is the same however a model
// splits them.
func shockFactor(d *core.Dynamics) core.Matrix {
	volatility := dense(d.Volatility)
	volatility.Apply(func(_, shock int, v float64) float64 { return v * math.Sqrt(d.Base(shock)) }, volatility)
	return cholesky(volatility)
}

func physicalNumbers(s *core.Spec) []float64 {
	return slices.Concat(s.P.Drift, s.P.Reversion.Flat(), shockFactor(&s.P).Flat())
}

func pricingNumbers(s *core.Spec) []float64 {
	linear := make([]float64, len(s.Q.Drift))
	copy(linear, s.Rate.Linear)
	return slices.Concat(s.Q.Drift, s.Q.Reversion.Flat(), linear, []float64{s.Rate.Constant})
}

func allNumbers(s *core.Spec) []float64 {
	return slices.Concat(physicalNumbers(s), pricingNumbers(s), shockFactor(&s.Q).Flat())
}

// match moves some parameters until the Spec's numbers come as near as they can to the target's, by
// Gauss and Newton's method, and reports whether they are equal but for rounding. One step is enough
// where the numbers are linear in the parameters.
func (m Model) match(ctx context.Context, params []float64, places []int, numbers func(*core.Spec) []float64, target *core.Spec) (_ []float64, equal bool, err error) {
	want, n := numbers(target), len(places)
	best, least := params, math.Inf(1)
	for range 40 {
		base, shifted, steps, err := m.nudged(ctx, params, places)
		if optimize.IgnoreRejection(err) != nil {
			return nil, false, err
		}
		if err != nil {
			break
		}
		have := numbers(&base)
		gaps := floats.SubTo(make([]float64, len(want)), want, have)
		distance := floats.Norm(gaps, 2) / floats.Norm(want, 2)
		if math.Abs(distance-least) < 1e-6*distance {
			break
		}
		if distance < least {
			best, least = params, distance
		}
		if least < 1e-10 || n == 0 {
			break
		}
		effects := make(core.Matrix, n)
		for k := range effects {
			effects[k] = numbers(&shifted[k])
			floats.Sub(effects[k], have)
		}
		// A parameter with no effect gets no step.
		curvature, step := optimize.OuterProduct(effects).Flat(), effects.Apply(gaps)
		for k := range n {
			curvature[k*n+k] = curvature[k*n+k]*(1+1e-13) + 1e-200
		}
		if linalg.Solve(curvature, step, n, 1) != nil {
			break
		}
		params = slices.Clone(params)
		for k, i := range places {
			move := step[k] * steps[k]
			for halvings := 0; halvings < 60 && !m.Desc.Params[i].Domain.Contains(params[i]+move); halvings++ {
				move /= 2
			}
			params[i] += move
		}
	}
	return best, least < 1e-8, nil
}
