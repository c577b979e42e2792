package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Distribution is the forecast of one yield at one horizon.
type Distribution struct {
	Mean, SD float64
	draws    []float64      // ascending; nil for a normal law
	parts    []Distribution // of a mixture
}

// Quantile is the yield that the outcome stays below with probability p. It is NaN unless p lies
// strictly between 0 and 1.
func (d Distribution) Quantile(p float64) float64 {
	switch {
	case !(p > 0 && p < 1):
		return math.NaN()
	case d.parts != nil:
		return d.mixedQuantile(p)
	case d.draws == nil:
		return d.Mean + d.SD*distuv.UnitNormal.Quantile(p)
	}
	return SampleQuantile(d.draws, p)
}

// Below is the probability of a yield strictly below a level.
func (d Distribution) Below(level float64) float64 {
	if d.parts != nil {
		return d.mixedBelow(level)
	}
	draws := d.draws
	if draws == nil && d.SD > 0 {
		return distuv.UnitNormal.CDF((level - d.Mean) / d.SD)
	} else if draws == nil {
		draws = []float64{d.Mean}
	}
	count, _ := slices.BinarySearch(draws, level)
	return float64(count) / float64(len(draws))
}

// SampleQuantile interpolates the quantile p, from 0 to 1, of ascending values, as R and NumPy do by
// default; gonum's rules are not symmetric in the two tails. It is NaN with no values.
func SampleQuantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, part := math.Modf(p * float64(len(sorted)-1))
	i := int(whole)
	return sorted[i] + part*(sorted[min(i+1, len(sorted)-1)]-sorted[i])
}

// Forecaster forecasts yields under P, taking the parameters as known. It is safe for concurrent use.
type Forecaster struct {
	model             core.Model
	eval              core.Evaluation
	maturities, noise []float64
	settings          pricing.Settings
	affine            *core.Loadings // nil unless the yields are affine in the state
	anchor            *Anchor
}

// Anchored returns a forecaster that starts from an observed curve. The anchor's gaps must be those at
// the mean state that [Forecaster.Forecast] is given.
func (f *Forecaster) Anchored(anchor *Anchor) *Forecaster {
	out := *f
	out.anchor = anchor
	return &out
}

// NewForecaster prepares to forecast at ascending maturities. With nil noise it forecasts the
// model's yields. Otherwise it forecasts observed ones, whose errors have those standard deviations;
// a model with errors of its own uses them in place of the values given.
func NewForecaster(ctx context.Context, model core.Model, params, maturities, noise []float64, settings pricing.Settings) (*Forecaster, error) {
	if len(maturities) == 0 || !slices.IsSorted(maturities) || !core.Positive.Contains(maturities[0]) {
		return nil, core.Invalidf("maturities must be positive and ascend")
	}
	if noise != nil && (len(noise) != len(maturities) || !core.NonNegative.Contains(slices.Min(noise))) {
		return nil, core.Invalidf("each of the %d maturities needs an error size of 0 or above", len(maturities))
	}
	f := &Forecaster{model: model, maturities: maturities, noise: noise, settings: settings}
	var err error
	if f.eval, err = core.Admit(ctx, model, params, maturities); err != nil {
		return nil, err
	}
	if spec := &f.eval.Spec; !spec.OwnYields && spec.Rate.Affine() {
		f.affine, err = pricing.LoadingsOf(&f.eval, maturities)
	}
	return f, err
}

// Exact reports whether the forecasts are normal laws in closed form. Other models are simulated,
// though the means of affine ones are still exact.
func (f *Forecaster) Exact() bool {
	return f.affine != nil && f.eval.Spec.P.Gaussian() && len(f.eval.Spec.P.Jumps) == 0
}

// Forecast gives the yields' distributions, by horizon and then maturity, from a state of a given
// mean and covariance. A nil covariance is zero. Horizons are in years, from 0 up, and ascend; a
// discrete model rounds those above 0 to whole periods, at least one. An exact forecast ignores run.
func (f *Forecaster) Forecast(ctx context.Context, mean []float64, cov core.Matrix, horizons []float64, run simulate.Run) ([][]Distribution, error) {
	if err := f.check(mean, cov, horizons); err != nil {
		return nil, err
	}
	times, out := slices.Clone(horizons), make([][]Distribution, len(horizons))
	for h, horizon := range horizons {
		if out[h] = make([]Distribution, len(f.maturities)); horizon > 0 {
			times[h] = max(f.eval.Spec.Term(horizon), f.eval.Spec.Period)
		}
	}
	if !f.Exact() {
		if err := f.simulate(ctx, out, mean, cov, times, run); err != nil {
			return nil, err
		}
	}
	for h := 0; f.affine != nil && h < len(times); h++ {
		if err := f.setMoments(out[h], mean, cov, times[h]); err != nil {
			return nil, err
		}
	}
	return out, nil
}

func (f *Forecaster) check(mean []float64, cov core.Matrix, horizons []float64) error {
	if len(horizons) == 0 || !slices.IsSorted(horizons) || horizons[0] < 0 || !core.Real.Contains(floats.Sum(horizons)) {
		return core.Invalidf("horizons must be 0 or above and ascend")
	}
	sound := cov == nil || len(cov) == len(mean)
	for i, row := range cov {
		// A filter may leave an exactly known state a variance just under zero.
		sound = sound && len(row) == len(mean) && core.Real.Contains(floats.Sum(row)) && row[i] > -1e-12
	}
	if !sound {
		return core.Invalidf("the state's covariance must be %d by %[1]d, with no negative variance", len(mean))
	}
	return f.model.Describe().CheckState(mean)
}

// setMoments sets an affine model's exact means, and a Gaussian one's standard deviations too.
func (f *Forecaster) setMoments(out []Distribution, mean []float64, cov core.Matrix, time float64) (err error) {
	spec, n := &f.eval.Spec, len(mean)
	step := core.Transition{Intercept: make([]float64, n), Matrix: core.Diagonal(slices.Repeat([]float64{1}, n)...).Flat(), Cov: make([]float64, n*n)}
	if time > 0 {
		if step, err = statespace.Transition(&spec.P, spec.Period, time); err != nil {
			return err
		}
	}
	variances := make([]float64, spec.P.Shocks())
	spec.P.Variances(variances, mean)
	for i, slope := range f.affine.Slope {
		today := make([]float64, n) // the forecast's slope in today's state
		for k, weight := range slope {
			floats.AddScaled(today, weight, step.Matrix[k*n:][:n])
		}
		out[i].Mean = f.affine.Intercept[i] + floats.Dot(slope, step.Intercept) + floats.Dot(today, mean) + f.anchor.At(f.maturities[i], time)
		if !f.Exact() {
			continue
		}
		variance := floats.Dot(slope, core.MatrixOf(n, n, step.Cov).Apply(slope))
		// Today's observed yield is known, so whatever the state's error adds to the fitted one comes off the gap.
		memory := f.anchor.memory(f.maturities[i], time)
		if floats.AddScaled(today, -memory, slope); cov != nil {
			variance += floats.Dot(today, cov.Apply(today))
		}
		out[i].SD = math.Hypot(math.Sqrt(max(variance, 0)), f.errorSize(i, variances, variances)*math.Sqrt(1-memory*memory))
	}
	return nil
}

// errorSize is the standard deviation of a maturity's error, given the shocks' variances at the
// horizon and a period earlier.
func (f *Forecaster) errorSize(maturity int, now, before []float64) float64 {
	if f.noise == nil {
		return 0
	} else if own := f.eval.Spec.YieldNoise; own != nil {
		return own.Size(now, before)
	}
	return f.noise[maturity]
}

const (
	forecastChunk = 1024
	// mostDraws bounds the numbers that a forecast keeps, which take 8 bytes each.
	mostDraws = 200_000_000
)

func (f *Forecaster) simulate(ctx context.Context, out [][]Distribution, mean []float64, cov core.Matrix, times []float64, run simulate.Run) error {
	if err := run.Check(); err != nil {
		return err
	}
	// Each state comes with a slice header of three words.
	if most := mostDraws / len(times) / (len(f.maturities) + len(mean) + 3); run.Paths > most {
		return core.Invalidf("%d paths at %d horizons and %d maturities need too much memory; use at most %d paths, or fewer horizons",
			run.Paths, len(times), len(f.maturities), most)
	}
	stops, stride := times, 1
	if own := f.eval.Spec.YieldNoise; own != nil && own.Lagged && f.noise != nil {
		stops, stride = nil, 2
		previous := 0.0
		for _, time := range times {
			stops, previous = append(stops, max(previous, time-f.eval.Spec.Period), time), time
		}
	}
	if f.anchor != nil {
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
	var surprises core.Matrix
	if f.anchor != nil {
		if surprises, err = surprisesAt(curve, mean, states[0]); err != nil {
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
			fresh := f.addGaps(yields, surprises, times[h])
			// The paths' streams count up from 0, so the errors' count down from the top.
			f.summarize(out[h], yields, now, before, fresh, simulate.Stream(run.Seed, ^uint64(h)).NormFloat64)
		}
		return err
	})
}

// surprisesAt is how far each path's yields at its own start lie above those at the mean state.
func surprisesAt(curve *pricing.Curve, mean []float64, starts core.Matrix) (core.Matrix, error) {
	yields, err := curve.Yields(append(core.Matrix{mean}, starts...))
	if err != nil {
		return nil, err
	}
	for _, row := range yields[1:] {
		floats.Sub(row, yields[0])
	}
	return yields[1:], nil
}

// addGaps adds what is left of each path's gap to the observed curve. It returns the share of each
// error's standard deviation that is new since then.
func (f *Forecaster) addGaps(yields, surprises core.Matrix, time float64) (fresh []float64) {
	for i, maturity := range f.maturities {
		gap, memory := f.anchor.At(maturity, time), f.anchor.memory(maturity, time)
		for p, surprise := range surprises {
			yields[p][i] += gap - memory*surprise[i]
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
