package likelihood

import (
	"context"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// findProducts pairs each parameter whose effect on the Q drift is in proportion to a positive one
// with that one, as a mean's is to its speed in κ·(μ − x). The speed must be in the reversion, and the mean
// must act nowhere else.
func (p *Problem) findProducts(ctx context.Context) ([]optimize.Product, error) {
	var pairs []optimize.Product
	batch := core.Batch{}
	for i, speed := range p.Desc.Params {
		for j, mean := range p.Desc.Params {
			if speed.Domain != core.Positive || speed.Physical || mean.Domain != core.Real || mean.Physical {
				continue
			}
			pairs = append(pairs, optimize.Product{Speed: i, Mean: j})
			for corner := range 4 {
				params := p.Desc.Defaults()
				params[i] /= float64(1 + corner/2)
				optimize.ParamAxis(j, mean).Move(params, 0.1*float64(corner%2))
				batch.Params = append(batch.Params, params)
			}
		}
	}
	if pairs == nil {
		return nil, nil
	}
	evals, err := core.Evaluate(ctx, p.Model, p.Desc, batch)
	if err != nil {
		return nil, optimize.IgnoreRejection(err)
	}
	var products []optimize.Product
	for k, pair := range pairs {
		taken := slices.ContainsFunc(products, func(known optimize.Product) bool { return known.Mean == pair.Mean })
		if !taken && isProduct(evals[4*k:][:4]) {
			products = append(products, pair)
		}
	}
	return products, nil
}

// isProduct takes the evaluations with nothing moved, with the mean moved, and the same two at half the speed.
func isProduct(corners []core.Evaluation) bool {
	var drifts core.Matrix
	for _, e := range corners {
		if e.Rejected != nil {
			return false
		}
		drifts = append(drifts, slices.Concat(e.Spec.Q.Drift, e.Spec.Q.Reversion.Flat()))
	}
	base, moved := corners[0].Spec, corners[1].Spec
	moved.Q.Drift, moved.Q.Reversion = base.Q.Drift, base.Q.Reversion
	if base.Q.Reversion.Equal(corners[2].Spec.Q.Reversion) || !reflect.DeepEqual(base, moved) {
		return false
	}
	floats.Sub(drifts[1], drifts[0])
	floats.Sub(drifts[3], drifts[2])
	floats.Scale(2, drifts[3])
	return floats.Distance(drifts[1], drifts[3], math.Inf(1)) < 1e-9*floats.Norm(drifts[1], math.Inf(1))
}

// Straightened is the space in which a climb moves. See [optimize.Space.WithProducts].
func (p *Problem) Straightened(s optimize.Space) optimize.Space { return s.WithProducts(p.Products) }

// Reported is the space of a fit's results at a vector: all that is estimated, as the model names it.
// Beside a speed of nearly zero a mean is huge, and gets a scale to match, or it would seem to lie on a limit.
func (p *Problem) Reported(full []float64) optimize.Space {
	s := p.Rescaled(p.Free(), full)
	for i, a := range s {
		if slices.ContainsFunc(p.Products, func(product optimize.Product) bool { return product.Mean == a.Entries[0] }) {
			s[i].Scale = max(a.Scale, math.Abs(a.Get(full))/1e5)
		}
	}
	return s
}
