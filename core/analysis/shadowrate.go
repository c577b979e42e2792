package analysis

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
)

// ShadowRate is, by date, what the short rate would be without its floor. Lower and Upper bound a 95%
// band for the state's uncertainty, which takes the model and its parameters as known.
type ShadowRate struct {
	Rate, Lower, Upper []float64
}

// ShadowRates gives the shadow rate at states of the given flat covariances, as a filter returns them.
// It is nil for a model that declares no floor.
func ShadowRates(e *core.Evaluation, states, covariances core.Matrix) *ShadowRate {
	if !pricing.HasFloor(&e.Spec) {
		return nil
	}
	out, z := &ShadowRate{}, distuv.UnitNormal.Quantile(0.975)
	for t, state := range states {
		rate, gradient, _ := pricing.ShadowRate(e, state)
		// The ends are the rate at the likeliest states that far away, which is exact for a linear rate
		// and for any rate of one state.
		direction := core.MatrixOf(len(state), len(state), covariances[t]).Apply(gradient)
		ends := [2]float64{rate, rate}
		if variance := floats.Dot(gradient, direction); variance > 0 {
			for k, side := range []float64{-z, z} {
				ends[k], _, _ = pricing.ShadowRate(e, floats.AddScaledTo(make([]float64, len(state)), state, side/math.Sqrt(variance), direction))
			}
		}
		out.Rate, out.Lower, out.Upper = append(out.Rate, rate), append(out.Lower, min(rate, ends[0])), append(out.Upper, max(rate, ends[1]))
	}
	return out
}
