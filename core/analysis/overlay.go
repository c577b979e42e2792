package analysis

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// overlay moves a model's yields at one time, by maturity.
type overlay struct {
	offsets []float64
	floors  []float64 // nil if there are none
}

func (o overlay) apply(maturity int, yield float64) float64 {
	if o.floors == nil {
		return yield + o.offsets[maturity]
	}
	return max(yield+o.offsets[maturity], o.floors[maturity])
}

// departure is how a look ahead under P leaves today's curve.
type departure struct {
	anchor     *Anchor
	maturities []float64
	// today is the estimate's fitted curve. own is that of the parameters that look ahead, which may be a draw.
	today, own []float64
	floor      float64 // of the short rate
}

// newDeparture takes the model's own curve for today's if that is nil.
func newDeparture(model core.Model, e *core.Evaluation, curve *pricing.Curve, state []float64, anchor *Anchor, today []float64) (departure, error) {
	d := departure{anchor, curve.Maturities, today, make([]float64, len(curve.Maturities)), pricing.LeastRate(model, e)}
	if today == nil {
		d.today = d.own
	}
	return d, curve.At(state, d.own, nil)
}

// after gives the overlay at a time. A draw's small miss of today's curve joins the anchor's gap, and
// fades with it. Without an anchor it stays, since its fading would pass for risk.
func (d departure) after(time float64) overlay {
	var o overlay
	for i, maturity := range d.maturities {
		left := 1.0
		if d.anchor != nil {
			left = d.anchor.memory(maturity, time)
		}
		o.offsets = append(o.offsets, d.anchor.At(maturity, time)+left*(d.today[i]-d.own[i]))
		if !math.IsInf(d.floor, -1) {
			// A draw's floor may lie above the estimate's curve.
			o.floors = append(o.floors, min(d.anchor.least(maturity, time, d.floor), d.floor+left*(min(d.today[i]-d.floor, 0))))
		}
	}
	return o
}
