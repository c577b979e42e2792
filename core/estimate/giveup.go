package estimate

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
)

// givesUp says that the average or the largest error is so far above that of the fit with a common
// error that the peak must have given up part of the curve.
func givesUp(noise []float64, common float64) bool {
	average := stat.Mean(noise, nil)
	return average > max(1.75*common, common+2e-4) || floats.Max(noise) > max(12*common, 25e-4)
}

// givenUpWarning reports a highest peak that fits a few maturities almost exactly at the others' cost.
func (p *problem) givenUpWarning(ctx context.Context, m *maximum) ([]string, error) {
	noise := m.top.At.X[p.Params:]
	average, shared := stat.Mean(noise, nil), p.Subspace(true, true)
	if m.Common == nil || len(shared) == 0 || !givesUp(noise, 0.7*stat.Mean(m.Common.X[p.Params:], nil)) {
		return nil, nil
	}
	// The search left that fit rough, and without the parameters that refine the model.
	goal := optimize.Goal{Level: optimize.Forward, Gain: float64(len(p.Panel.Dates)) / 200, Iterations: 30}
	top, err := p.On(p.Panel).Climb(ctx, shared, *m.Common, goal)
	if err != nil {
		return nil, optimize.IgnoreRejection(err)
	}
	common, worst := stat.Mean(top.At.X[p.Params:], nil), floats.MaxIdx(noise)
	if !givesUp(noise, common) {
		return nil, nil
	}
	return []string{fmt.Sprintf("the highest peak gives up much of the curve to fit a few maturities closely: its average error is %.1f bp, with %.0f bp at %s, "+
		"where a fit with a common error has about %.1f bp. If the whole curve matters, use --noise common, or put a floor under the errors with --min-noise",
		1e4*average, 1e4*noise[worst], core.MaturityLabel(p.Panel.Maturities[worst]), 1e4*common)}, nil
}
