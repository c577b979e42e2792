package statespace

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// ExpectedMean takes an affine function of the state, as its slopes followed by its intercept. It returns,
// in the same form, the function's expected mean over the window between two times ahead. A discrete
// model's expectations are interpolated linearly between periods.
func ExpectedMean(d *core.Dynamics, period float64, function []float64, from, to float64) ([]float64, error) {
	// A single time is a window too short to matter.
	length := max(to-from, 1e-7)
	// The state, a constant 1, and the function's integral move together by this matrix.
	n, order := len(d.Drift), len(d.Drift)+2
	a := make([]float64, order*order)
	for i, row := range d.Reversion {
		floats.ScaleTo(a[i*order:][:n], -1, row)
		a[i*order+n] = d.Drift[i]
	}
	mean := make([]float64, order)
	if period > 0 {
		row, change := append(slices.Clone(function), 0), make([]float64, order)
		first, last := from/period, (from+length)/period
		for k := 0.0; k < last+1; k++ {
			floats.AddScaled(mean, (hatIntegral(last-k)-hatIntegral(first-k))/(last-first), row)
			clear(change)
			small.AddApplyT(change, a, row)
			floats.AddScaled(row, period, change)
		}
		return finite(mean[:n+1], nil)
	}
	floats.ScaleTo(a[(n+1)*order:][:n+1], 1/length, function)
	within, until := make([]float64, len(a)), make([]float64, len(a))
	err := linalg.Expm(within, floats.ScaleTo(within, length, a), order)
	if clear(a[(n+1)*order:]); err == nil {
		err = linalg.Expm(until, floats.ScaleTo(until, from, a), order)
	}
	small.AddApplyT(mean, until, within[(n+1)*order:])
	return finite(mean[:n+1], err)
}

// hatIntegral integrates max(0, 1 − |s|) up to u.
func hatIntegral(u float64) float64 {
	u = min(max(u, -1), 1)
	return 0.5 + u - u*math.Abs(u)/2
}

func finite(values []float64, err error) ([]float64, error) {
	if err != nil || !core.Real.Contains(floats.Sum(values)) {
		return nil, core.Invalidf("the state's expectation overflows: its dynamics are explosive")
	}
	return values, nil
}
