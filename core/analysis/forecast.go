package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Forecaster forecasts yields under P, taking the parameters as known. It is safe for concurrent use.
type Forecaster struct {
	model             core.Model
	eval              core.Evaluation
	maturities, noise []float64
	settings          pricing.Settings
	affine            *core.Loadings // nil unless the yields are affine in the state
	anchor            *Anchor
	// today is the estimate's curve, for a forecaster whose parameters are a draw around it.
	today []float64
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

// ForecastDraws is [Forecaster.Forecast] for uncertain parameters. Draws from [Draw] share the paths, and
// each starts from the forecaster's own curve at the mean state.
func (f *Forecaster) ForecastDraws(ctx context.Context, draws []core.Point, mean []float64, cov core.Matrix, horizons []float64,
	run simulate.Run) ([][]Distribution, error) {
	if err := f.check(mean, cov, horizons); err != nil {
		return nil, err
	}
	if len(draws) == 0 {
		return nil, core.Invalidf("a forecast needs at least one draw of the parameters")
	}
	if err := f.checkPaths(run, len(horizons)); err != nil && !f.Exact() {
		return nil, err
	}
	today, err := yieldsAt(ctx, f.model, core.Point{Params: f.eval.Params, State: mean}, f.maturities, f.settings)
	if err != nil {
		return nil, err
	}
	forecasts := make([][][]Distribution, len(draws))
	err = parallel.Each(len(draws), func(i int) error {
		own, err := NewForecaster(ctx, f.model, draws[i].Params, f.maturities, f.noise, f.settings)
		if err != nil {
			return err
		}
		own.anchor, own.today = f.anchor, today
		share := simulate.Run{Paths: (run.Paths + len(draws) - 1) / len(draws), Seed: simulate.Stream(run.Seed, uint64(i)).Uint64()}
		forecasts[i], err = own.Forecast(ctx, draws[i].State, cov, horizons, share)
		return err
	})
	if err != nil {
		return nil, err
	}
	return Mix(forecasts), nil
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
	curve := &pricing.Curve{Curve: yieldmap.NewPolynomial(f.affine), Maturities: f.maturities}
	from, err := newDeparture(f.model, &f.eval, curve, mean, f.anchor, f.today)
	if err != nil {
		return err
	}
	offsets := from.after(time).offsets
	for i, slope := range f.affine.Slope {
		today := make([]float64, n) // the forecast's slope in today's state
		for k, weight := range slope {
			floats.AddScaled(today, weight, step.Matrix[k*n:][:n])
		}
		out[i].Mean = f.affine.Intercept[i] + floats.Dot(slope, step.Intercept) + floats.Dot(today, mean) + offsets[i] + out[i].lift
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
