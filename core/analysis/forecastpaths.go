package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

const (
	forecastChunk = 1024
	// mostDraws bounds the numbers that a forecast keeps, which take 8 bytes each.
	mostDraws = 200_000_000
)

func (f *Forecaster) checkPaths(run simulate.Run, horizons int) error {
	// Each state comes with a slice header of three words.
	if most := mostDraws / horizons / (len(f.maturities) + len(f.eval.Spec.P.Drift) + 3); run.Paths > most {
		return core.Invalidf("%d paths at %d horizons and %d maturities need too much memory; use at most %d paths, or fewer horizons",
			run.Paths, horizons, len(f.maturities), most)
	}
	return run.Check()
}

func (f *Forecaster) simulate(ctx context.Context, out [][]Distribution, mean []float64, cov core.Matrix, times []float64, run simulate.Run) error {
	if err := f.checkPaths(run, len(times)); err != nil {
		return err
	}
	stops, stride := times, 1
	if own := f.eval.Spec.YieldNoise; own != nil && own.Lagged && f.noise != nil {
		stops, stride = nil, 2
		previous := 0.0
		for _, time := range times {
			stops, previous = append(stops, max(previous, time-f.eval.Spec.Period), time), time
		}
	}
	departs := f.anchor != nil || f.today != nil
	if departs {
		stops = append([]float64{0}, stops...)
	}
	states, err := f.walk(ctx, mean, cov, stops, run)
	if err != nil {
		return err
	}
	curve, err := pricing.New(ctx, f.model, &f.eval, f.maturities, outline(states), f.settings)
	if err != nil {
		return err
	}
	var from departure
	var starts core.Matrix
	if departs {
		if from, err = newDeparture(f.model, &f.eval, curve, mean, f.anchor, f.today); err != nil {
			return err
		}
		if starts, err = curve.Yields(states[0]); err != nil {
			return err
		}
		states = states[1:]
	}
	return parallel.Each(len(times), func(h int) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		before, now := states[stride*h], states[stride*h+stride-1]
		yields, err := curve.Yields(now)
		if err == nil {
			fresh := f.addGaps(out[h], yields, from, starts, times[h])
			// The paths' streams count up from 0, so the errors' count down from the top.
			f.summarize(out[h], yields, now, before, fresh, simulate.Stream(run.Seed, ^uint64(h)).NormFloat64)
		}
		return err
	})
}

// addGaps adds what is left of each path's gap to the observed curve, given its yields at its own start.
// It returns the share of each error's standard deviation that is new since then.
func (f *Forecaster) addGaps(out []Distribution, yields core.Matrix, from departure, starts core.Matrix, time float64) (fresh []float64) {
	overlay := from.after(time)
	for i, maturity := range f.maturities {
		memory := f.anchor.memory(maturity, time)
		for p, start := range starts {
			y := yields[p][i] - memory*(start[i]-from.own[i])
			yields[p][i] = overlay.apply(i, y)
			out[i].lift += (yields[p][i] - (y + overlay.offsets[i])) / float64(len(starts))
		}
		fresh = append(fresh, math.Sqrt(1-memory*memory))
	}
	return fresh
}

// walk returns the states at each time, a row for each path.
func (f *Forecaster) walk(ctx context.Context, mean []float64, cov core.Matrix, times []float64, run simulate.Run) ([]core.Matrix, error) {
	scheme, err := simulate.NewScheme(f.model, &f.eval, simulate.P, times, false)
	if err != nil {
		return nil, err
	}
	states := make([]core.Matrix, len(times))
	return states, simulate.Chunks(ctx, run, forecastChunk, func(index, paths int) (chunk []core.Matrix, _ error) {
		w := scheme.StartAround(simulate.Stream(run.Seed, uint64(index)), mean, cov, paths)
		for range times {
			if err := w.Advance(); err != nil {
				return nil, err
			}
			chunk = append(chunk, w.States())
		}
		return chunk, nil
	}, func(chunk []core.Matrix) error {
		for t, rows := range chunk {
			states[t] = append(states[t], rows...)
		}
		return nil
	})
}

// outline picks the states at which a PDE must be accurate: some paths at each time, and the
// extremes of each coordinate, so that the domain holds every path.
func outline(states []core.Matrix) (picked core.Matrix) {
	const typical = 64
	n := len(states[0][0])
	lowest, highest := slices.Repeat(states[0][:1], n), slices.Repeat(states[0][:1], n)
	for _, rows := range states {
		picked = append(picked, rows[:min(len(rows), 2+typical/len(states))]...)
		for _, state := range rows {
			for k, v := range state {
				if v < lowest[k][k] {
					lowest[k] = state
				} else if v > highest[k][k] {
					highest[k] = state
				}
			}
		}
	}
	return slices.Concat(picked, lowest, highest)
}

// summarize adds errors to one horizon's yields and reduces them to distributions.
func (f *Forecaster) summarize(out []Distribution, yields, now, before core.Matrix, fresh []float64, normal func() float64) {
	dynamics := &f.eval.Spec.P
	variances, draws := core.NewMatrix(2, dynamics.Shocks()), core.NewMatrix(len(out), len(yields))
	for p, row := range yields {
		if f.eval.Spec.YieldNoise != nil {
			dynamics.Variances(variances[0], now[p])
			dynamics.Variances(variances[1], before[p])
		}
		// Forecasts are by maturity, so all maturities may share one draw of the error.
		shock := normal()
		for i, y := range row {
			draws[i][p] = y + shock*fresh[i]*f.errorSize(i, variances[0], variances[1])
			// The errors have mean zero, and would only blur the estimate.
			out[i].Mean += y / float64(len(yields))
		}
	}
	for i, sample := range draws {
		slices.Sort(sample)
		out[i].SD, out[i].draws = stat.StdDev(sample, nil), sample
	}
}
