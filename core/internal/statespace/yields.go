package statespace

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Sketch returns a builder whose PDE grids are those of [pricing.Sketch].
func (b *Builder) Sketch(ctx context.Context, e *core.Evaluation, states core.Matrix, settings pricing.Settings, levels int) (*Builder, error) {
	out := *b
	out.reach = make([][2]float64, len(states[0]))
	for k := range out.reach {
		least, most := states.Extent(k)
		out.reach[k] = [2]float64{least - (most-least)/4, most + (most-least)/4}
	}
	var err error
	out.plan, err = pricing.Sketch(ctx, b.model, e, b.maturities, states, settings, levels)
	return &out, err
}

// samePrices takes the model's word only for functions that the Spec does not show.
func (b *Builder) samePrices(e, base *core.Evaluation) bool {
	x, y := &e.Spec.Rate, &base.Spec.Rate
	if !e.Spec.Q.Equal(&base.Spec.Q) || x.Constant != y.Constant || !slices.Equal(x.Linear, y.Linear) || !x.Quadratic.Equal(y.Quadratic) {
		return false
	}
	if (x.Floor == nil) != (y.Floor == nil) || x.Floor != nil && *x.Floor != *y.Floor ||
		!slices.EqualFunc(x.Blocks, y.Blocks, func(a, b core.Block) bool { return slices.Equal(a.Powers, b.Powers) }) {
		return false
	}
	hidden := e.Spec.OwnYields || slices.ContainsFunc(x.Blocks, func(b core.Block) bool { return b.Powers == nil })
	for i, param := range b.desc.Params {
		if hidden && !param.Physical && e.Params[i] != base.Params[i] {
			return false
		}
	}
	return true
}

func (b *Builder) setYields(ctx context.Context, s *core.System, e *core.Evaluation) (err error) {
	switch {
	case e.Spec.OwnYields:
		s.Curve, err = yieldmap.NewOwn(b.model, e.Params, b.maturities)
		return err
	case e.Spec.Rate.Floor != nil:
		curve, err := yieldmap.NewFloored(&e.Spec, b.maturities, b.desc.Data.Forwards)
		if err == nil {
			s.Curve, s.Coefficients = curve, curve.Coefficients()
		}
		return err
	case e.Spec.Rate.Blocks != nil && b.plan == nil:
		return errors.New("statespace: a short rate with blocks needs a builder from Sketch")
	case e.Spec.Rate.Blocks != nil:
		near, _ := s.Curve.(*pricing.Surface)
		surface, err := b.plan.Solve(ctx, e, near)
		if err == nil {
			s.Curve, s.Coefficients = surface, surface.Coefficients()
		}
		return err
	}
	loadings, err := b.loadings(e)
	if err != nil {
		return err
	}
	if loadings.Quadratic == nil {
		s.Intercept, s.Design = loadings.Intercept, loadings.Slope.Flat()
		return nil
	}
	curve := yieldmap.NewPolynomial(loadings)
	s.Curve, s.Coefficients = curve, curve.Coefficients()
	return nil
}

// loadings are those of what the model observes: yields, or one-period forward rates.
func (b *Builder) loadings(e *core.Evaluation) (*core.Loadings, error) {
	if !b.desc.Data.Forwards {
		return pricing.LoadingsOf(e, b.maturities)
	}
	out, period := &core.Loadings{}, e.Spec.Period
	for _, maturity := range b.maturities {
		n := float64(core.Periods(maturity, period))
		pair, err := pricing.Loadings(&e.Spec, []float64{n * period, (n + 1) * period})
		if err != nil {
			return nil, err
		}
		floats.Scale(n+1, pair.Slope[1])
		floats.AddScaled(pair.Slope[1], -n, pair.Slope[0])
		out.Intercept, out.Slope = append(out.Intercept, (n+1)*pair.Intercept[1]-n*pair.Intercept[0]), append(out.Slope, pair.Slope[1])
	}
	return out, nil
}
