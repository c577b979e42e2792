package estimate

import (
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/pricing"
)

// separateFloorsWarning reports a shadow rate that parts from the short rate away from the lower bound.
// That happens where one factor lies under its floor while another holds the rate up.
func separateFloorsWarning(e *core.Evaluation, states core.Matrix) []string {
	const noticeable = 0.01
	if e.Spec.Rate.Blocks == nil || !pricing.HasFloor(&e.Spec) {
		return nil
	}
	rates, _ := pricing.ShortRates(nil, e, states) // declared floors need no model, and cannot fail
	var widest float64
	for t, state := range states {
		if rates[t] > e.Spec.Rate.Constant+noticeable {
			shadow, _, _ := pricing.ShadowRate(e, state)
			widest = max(widest, rates[t]-shadow)
		}
	}
	if widest < noticeable {
		return nil
	}
	return []string{fmt.Sprintf("the shadow rate lies up to %.1f percentage points below the short rate on dates when that is well above its floor, because each factor has "+
		"a floor of its own. It is then no measure of monetary policy; for that, use a model with one floor under the whole rate, such as black:afns", 100*widest)}
}

// overshootWarning reports a date on which the extended filter's one step lands far from the yields.
// A miss that the likelihood had seen could not outweigh that maturity's estimated errors on all dates together.
func (p *problem) overshootWarning(a *Assessment) []string {
	if _, extended := p.Settings.Filter.(filter.Kalman); !extended || a.System.Curve == nil || p.Settings.CommonNoise || p.Desc.OwnNoise {
		return nil
	}
	const noticeableMiss = 10e-4
	worst, date := noticeableMiss, -1
	for t := range a.Fitted {
		for i, variance := range a.System.NoiseVar {
			_, fixed := p.Fixed[p.Params+i]
			if gap := math.Abs(p.Panel.Yields[t][i] - a.Fitted[t][i]); !fixed && gap > worst && gap*gap > 4*float64(len(a.Fitted))*variance {
				worst, date = gap, t
			}
		}
	}
	if date < 0 {
		return nil
	}
	return []string{fmt.Sprintf("the extended filter's state misses the yields of %s by up to %.0f bp, since it takes one linear step along a curve that bends sharply. "+
		"Such dates dominate some maturities' RMSE; for the states and fitted yields, filter the data with --filter iterated", p.Panel.Date(date), 1e4*worst)}
}
