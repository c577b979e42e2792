package analysis

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/simulate"
)

// RateDistribution is that of a short rate.
type RateDistribution struct {
	Sample
	Negative float64 // the probability of a rate below zero
	// Years is how long the paths ran: 0 if the result is exact. Settled is false if that was too
	// short for so persistent a model to forget its start.
	Years   float64
	Settled bool
}

// SampleDistribution summarises rates, and reorders them.
func SampleDistribution(rates, levels []float64) RateDistribution {
	negative := floats.Count(func(r float64) bool { return r < 0 }, rates)
	return RateDistribution{Sample: Summarize(rates, levels), Negative: float64(negative) / float64(len(rates)), Settled: true}
}

// StationaryRate is the short rate's long-run distribution under P: exact for a Gaussian affine
// model, and otherwise simulated from the mean state for five of the slowest reversion times.
func StationaryRate(ctx context.Context, model core.Model, e *core.Evaluation, levels []float64, run simulate.Run) (RateDistribution, error) {
	spec, d := &e.Spec, model.Describe()
	mean, cov, err := statespace.Stationary(d.States, spec)
	if err != nil {
		return RateDistribution{}, err
	}
	normal := spec.P.Gaussian() && spec.P.Jumps == nil
	if weights := spec.Rate.Linear; normal && weights != nil && spec.Rate.Affine() {
		law := distuv.Normal{Mu: spec.Rate.Constant + floats.Dot(weights, mean), Sigma: math.Sqrt(floats.Dot(weights, core.MatrixOf(len(mean), len(mean), cov).Apply(weights)))}
		out := RateDistribution{Sample: Sample{Mean: law.Mu, SD: law.Sigma}, Negative: law.CDF(0), Settled: true}
		for _, level := range levels {
			out.Quantiles = append(out.Quantiles, law.Quantile(level))
		}
		return out, nil
	}
	if err := run.Check(); err != nil {
		return RateDistribution{}, err
	}
	if err := checkHeld(run.Paths, 1); err != nil {
		return RateDistribution{}, err
	}
	_, speed := stationarity(d, &spec.P, spec.Period)
	if spec.Period > 0 {
		speed /= spec.Period
	}
	longest := 200.0
	if normal {
		longest = 1000 // one exact step
	}
	years := min(max(5/speed, 1), longest)
	scheme, err := simulate.NewScheme(model, e, simulate.P, []float64{years}, false)
	if err != nil {
		return RateDistribution{}, err
	}
	var rates []float64
	err = simulate.Chunks(ctx, run, 1024, func(index, paths int) ([]float64, error) {
		w := scheme.Start(simulate.Stream(run.Seed, uint64(index)), mean, paths)
		if err := w.Advance(); err != nil {
			return nil, err
		}
		return w.ShortRates()
	}, func(chunk []float64) error {
		rates = append(rates, chunk...)
		return nil
	})
	if err != nil {
		return RateDistribution{}, err
	}
	out := SampleDistribution(rates, levels)
	out.Years, out.Settled = years, years*speed > 2.5
	return out, nil
}
