package likelihood

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// Thinned is the problem on the first few dates and every so-manyth after. A non-linear filter
// needs those first dates to find the state as it does on the whole panel. There must be no other series.
func (p *Problem) Thinned(every int) *Problem {
	const first = 8
	sample := &core.Panel{Maturities: p.Panel.Maturities}
	for t, last := 0, 0; t < len(p.Panel.Dates); t++ {
		if t >= first && t < last+every {
			continue
		}
		if t > 0 {
			// Sums that differ only by rounding would each need a transition of their own.
			step := floats.Sum(p.Panel.Steps[last:t])
			if i := slices.IndexFunc(sample.Steps, func(known float64) bool { return math.Abs(known-step) < 1e-12*step }); i >= 0 {
				step = sample.Steps[i]
			}
			sample.Steps = append(sample.Steps, step)
		}
		sample.Dates, sample.Yields, last = append(sample.Dates, p.Panel.Dates[t]), append(sample.Yields, p.Panel.Yields[t]), t
	}
	return p.On(sample)
}

// On is a copy of the problem on a panel with the same maturities, under the filter now in use.
func (p *Problem) On(panel *core.Panel) *Problem {
	other := &Problem{Model: p.Model, Desc: p.Desc, Settings: p.Settings, Params: p.Params, Fixed: maps.Clone(p.Fixed), Pricing: p.Pricing, Products: p.Products}
	other.bind(panel, p.passes.filter)
	return other
}

// Elsewhere is the start of a climb from the point on another panel.
func (pt *Point) Elsewhere() Start { return pt.Start().Elsewhere() }

// Elsewhere is the start without the grids of its panel.
func (s Start) Elsewhere() Start { return Start{s.X, Grids{Region: s.Region}} }

// Adopt measures another panel's point on this one, if it can, so that [Problem.Highest] has it.
func (p *Problem) Adopt(ctx context.Context, other *Point) {
	if other != nil {
		pt := &Point{Point: optimize.Point{X: other.X}, Base: other.Base}
		_ = p.complete(ctx, pt, Grids{Region: other.Region, Fineness: Close}) // the caller has an error of its own to report
	}
}
