package derivative

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// between interpolates linearly, and reports whether x lies within the known points.
func between(known map[float64]float64, x float64) (float64, bool) {
	xs := slices.Sorted(maps.Keys(known))
	i, _ := slices.BinarySearch(xs, x-dateRounding)
	switch {
	case i < len(xs) && xs[i] < x+dateRounding:
		return known[xs[i]], true
	case i == 0 || i == len(xs):
		return 0, false
	}
	share := (x - xs[i-1]) / (xs[i] - xs[i-1])
	return (1-share)*known[xs[i-1]] + share*known[xs[i]], true
}

// coTerminal gives the swaptions whose swaps end at one time, an expiry for each payment period. One
// that is not quoted is interpolated, first in tenor and then in expiry, or left out if it lies
// outside the quotes.
func coTerminal(quotes []Quote, end float64) (strip []Quote, err error) {
	rows := map[float64]map[float64]float64{}
	for _, q := range quotes {
		if q.Kind != Swaption || q.Frequency != quotes[0].Frequency {
			return nil, core.Invalidf("a co-terminal strip needs swaption quotes of one frequency")
		}
		if rows[q.Expiry] == nil {
			rows[q.Expiry] = map[float64]float64{}
		}
		rows[q.Expiry][q.Tenor] = q.NormalVol
	}
	frequency := float64(quotes[0].Frequency)
	for periods := 1.0; end <= longestLife && periods/frequency < end-dateRounding; periods++ {
		tenor, column := periods/frequency, map[float64]float64{}
		for expiry, row := range rows {
			if vol, ok := between(row, tenor); ok {
				column[expiry] = vol
			}
		}
		if vol, ok := between(column, end-tenor); ok {
			strip = append(strip, Quote{Swaption, end - tenor, tenor, quotes[0].Frequency, vol})
		}
	}
	if slices.Reverse(strip); strip == nil {
		return nil, core.Invalidf("no swaption that ends at %g years lies within the quotes; choose another end for the co-terminal strip", end)
	}
	return strip, nil
}

// The range of a fitted factor.
const leastFactor, mostFactor = 0.01, 10

// fitScale matches the strip one expiry after another, since no quote depends on later volatility.
func (e *evaluated) fitScale(ctx context.Context, out *Calibration) error {
	e.Scale = &Scale{}
	for i, quote := range out.Strip {
		q, err := newQuoted(out.Strip[i:i+1], e.Curve, &e.eval.Spec)
		if err != nil {
			return err
		}
		e.Scale.Ends, e.Scale.Factors = append(e.Scale.Ends, q.trades[0][0][0].Time), append(e.Scale.Factors, 0)
		// Variance is nearly linear in the factor's square, so the secant method needs few steps.
		var squares, gaps [2]float64
		var vols []float64
		for step, square := 0, 1.0; step < 30; step++ {
			e.Scale.Factors[i] = math.Sqrt(square)
			if vols, err = q.vols(ctx, e); err != nil {
				return err
			}
			squares, gaps = [2]float64{squares[1], square}, [2]float64{gaps[1], vols[0]*vols[0] - quote.NormalVol*quote.NormalVol}
			next := 0.5
			if step > 0 {
				next = min(max(square-gaps[1]*(square-squares[0])/(gaps[1]-gaps[0]), leastFactor*leastFactor), mostFactor*mostFactor)
			}
			if !(math.Abs(next-square) > 1e-9) {
				break
			}
			square = next
		}
		if out.StripVols = append(out.StripVols, vols[0]); math.Abs(vols[0]-quote.NormalVol) > 1e-6 {
			out.Warnings = append(out.Warnings, fmt.Sprintf("no scale on volatility from %g to %g matches the co-terminal %s, which is quoted at %.1f bp and priced at %.1f, so Bermudans will be mispriced; check the quote, or hold a lower mean reversion with --fix",
				leastFactor, float64(mostFactor), quote.Instrument().Name, 1e4*quote.NormalVol, 1e4*vols[0]))
		}
	}
	return nil
}
