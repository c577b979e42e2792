package derivative

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/spell"
)

// CalibrationPlan says what to calibrate to.
type CalibrationPlan struct {
	Model  core.Model
	Curve  *Curve
	Quotes []Quote
	// Fixed holds parameters at given values.
	Fixed map[string]float64
	// Start, if set, is one more parameter vector to search from. It also gives their values to the
	// parameters that options do not depend on.
	Start []float64
	// State, if set, is held. Otherwise it is calibrated too, where prices depend on it.
	State []float64
	// CoTerminal, if not zero, is when the swaps of a co-terminal strip end. Once the parameters are
	// found, a [Scale] is fitted to that strip.
	CoTerminal float64
	// Progress, if set, is told how many times the quotes have been priced. It may be called concurrently.
	Progress func(evaluations int)
}

// Calibration is the least-squares fit of a model's normal volatilities to some quotes.
type Calibration struct {
	Model Model
	// Free marks the parameters that were calibrated, and FreeState says whether the state was.
	Free      []bool
	FreeState bool
	// Vols are Model's normal volatilities, by quote, and RMSEBP the root of their mean squared error.
	Vols   []float64
	RMSEBP float64
	// Strip is the co-terminal quotes, if any, and StripVols Model's volatilities for them.
	// UnscaledRMSEBP is RMSEBP as it was before the scale.
	Strip          []Quote
	StripVols      []float64
	UnscaledRMSEBP float64
	Converged      bool
	// Minima are the distinct local minima that the search met, the lowest first.
	Minima   []Minimum
	Warnings []string
}

// Minimum is a local minimum, as the search's quick prices saw it.
type Minimum struct {
	Params []float64
	RMSEBP float64
	Climbs int // how many starts led to it
}

// Calibrate needs no starting values. It searches from many with quick prices, and then corrects
// those by accurate ones at the best point until the point stays put.
func Calibrate(ctx context.Context, plan CalibrationPlan) (*Calibration, error) {
	s, starts, err := newSearch(ctx, plan)
	if err != nil {
		return nil, err
	}
	out := &Calibration{}
	if plan.CoTerminal != 0 {
		if !s.first.gaussian() {
			return nil, errNotGaussian
		}
		if out.Strip, err = coTerminal(plan.Quotes, plan.CoTerminal); err != nil {
			return nil, err
		}
	}
	x := starts[0]
	if out.Converged = true; len(s.space) > 0 {
		optima, err := optimize.Maximize(ctx, s.function(nil), starts, s.settings)
		if err != nil {
			return nil, err
		}
		for _, o := range optima {
			rmse := math.Sqrt(-2 * o.At.Value / float64(len(plan.Quotes)))
			if last := len(out.Minima) - 1; last >= 0 && rmse-out.Minima[last].RMSEBP < settled(rmse)/2 {
				out.Minima[last].Climbs += o.Climbs
				continue
			}
			params, err := s.normalized(o.At.X)
			if err != nil {
				return nil, err
			}
			out.Minima = append(out.Minima, Minimum{params, rmse, o.Climbs})
		}
		x, out.Converged = optima[0].At.X, optima[0].Reached
	}
	e, err := s.correct(ctx, x, out)
	if err != nil {
		return nil, err
	}
	if err := s.describe(ctx, e, out); err != nil {
		return nil, err
	}
	if out.UnscaledRMSEBP = out.RMSEBP; out.Strip != nil {
		if err := e.fitScale(ctx, out); err != nil {
			return nil, err
		}
		if out.Vols, err = s.vols(ctx, e); err != nil {
			return nil, err
		}
		out.RMSEBP = s.rmseBP(out.Vols)
	}
	out.Model = e.Model
	return out, nil
}

// settled is the change in the root mean squared error that counts as none, in basis points.
func settled(rmseBP float64) float64 { return max(0.02, 0.002*rmseBP) }

// correct multiplies the quick volatilities by their ratios to the accurate ones, and climbs again. The
// ratios hold only nearby, so after a step that fails, steps are penalised by their length.
func (s *search) correct(ctx context.Context, x []float64, out *Calibration) (best *evaluated, err error) {
	expected, reached, penalty := math.Inf(1), out.Converged, 0.0
	if len(out.Minima) > 0 {
		expected = out.Minima[0].RMSEBP
	}
	var from, ratios []float64
	for round := 0; ; round++ {
		e, err := s.at(ctx, x)
		var vols []float64
		if err == nil {
			vols, err = s.vols(ctx, e)
		}
		rmse := math.Inf(1)
		if err == nil {
			rmse = s.rmseBP(vols)
		} else if best == nil || !errors.Is(err, core.ErrInvalid) {
			return nil, err
		}
		// The search is done if its own figure was right, or if a step has neither promised nor made a gain.
		still := round == 0 && s.first.gaussian() && math.Abs(rmse-expected) < settled(expected)/4 || best != nil && out.RMSEBP-min(expected, rmse) < settled(out.RMSEBP)
		if best != nil && rmse >= out.RMSEBP {
			penalty = max(3*penalty, 0.1*math.Sqrt(float64(len(s.quotes))))
		} else if ratios, err = s.roughVols(ctx, e); err != nil {
			return nil, err
		} else {
			best, from, out.Vols, out.RMSEBP = e, x, vols, rmse
			floats.DivTo(ratios, vols, ratios)
		}
		if out.Converged = len(s.space) == 0 || still && reached; out.Converged || round == 8 {
			return best, nil
		}
		f := s.function(ratios)
		errorsBP := f.Terms
		f.Terms = func(ctx context.Context, x []float64) ([]float64, error) {
			terms, err := errorsBP(ctx, x)
			step := s.space.Between(from, x)
			floats.Scale(penalty, step)
			return append(terms, step...), err
		}
		// This gain is a tenth of one that counts.
		gain := 0.1 * float64(len(s.quotes)) * settled(out.RMSEBP) * max(out.RMSEBP, settled(0))
		summit, err := f.Climb(ctx, from, optimize.Goal{Level: optimize.Forward, Gain: gain, KinkGain: 10 * gain, Iterations: s.settings.Iterations})
		if err != nil {
			return nil, err
		}
		x, expected = summit.At.X, floats.Norm(summit.At.Terms[:len(s.quotes)], 2)/math.Sqrt(float64(len(s.quotes)))
		// Prices with a little noise can stall a climb short of its own test, with nothing left to gain.
		reached = summit.Reached || summit.Gain < 10*gain
	}
}

// normalized is the parameters of a point as the model prefers to report them. Fixed parameters and a
// state must keep their places.
func (s *search) normalized(x []float64) ([]float64, error) {
	params := slices.Clone(x[:len(s.desc.Params)])
	if n, ok := s.Model.(core.Normalizer); ok && len(s.Fixed) == 0 && s.State == nil && s.first.gaussian() {
		return n.Normalize(params)
	}
	return params, nil
}

// describe puts the parameters in their usual order, and says what the quotes leave open.
func (s *search) describe(ctx context.Context, e *evaluated, out *Calibration) error {
	params, err := s.normalized(e.Point.Params)
	if err != nil {
		return err
	}
	x := slices.Concat(params, e.Point.State)
	ordered, err := s.at(ctx, x)
	if err != nil {
		return err
	}
	*e, out.Free = *ordered, make([]bool, len(params))
	warn := func(format string, args ...any) { out.Warnings = append(out.Warnings, fmt.Sprintf(format, args...)) }
	for _, a := range s.space {
		if i := a.Entries[0]; i < len(params) {
			out.Free[i] = true
		} else {
			out.FreeState = true
		}
		if value := a.Get(x); a.AtLimit(value) != 0 || a.Domain == core.Correlation && math.Abs(value) > 0.999 {
			warn("%s = %.6g is at the edge of its range, so the model is straining to fit these quotes, and prices that depend on it may mislead; hold it with --fix and compare", a.Name, value)
		}
	}
	if names, err := s.undetermined(ctx, x); err != nil {
		return err
	} else if names != nil {
		warn("the quotes barely determine %s, so other values fit as well, and may price other options differently; hold some with --fix", spell.List(names))
	}
	for i, r := range s.desc.Restrictions {
		if r.Advisory && !r.Holds(e.eval.Sides[i]) {
			r.Advice = "" // it is about fits to yields
			warn("%s", r.Breach(e.eval.Sides[i]))
		}
	}
	if !out.Converged {
		warn("the search stopped before it converged, so a closer fit may exist; hold weakly determined parameters with --fix")
	}
	last := slices.MaxFunc(s.quotes, func(a, b Quote) int { return cmp.Compare(a.Expiry+a.Tenor, b.Expiry+b.Tenor) })
	out.Warnings = append(out.Warnings, s.Curve.Extrapolated(last.Expiry+last.Tenor)...)
	negative, err := e.ShiftWarnings(ctx, last.Expiry+last.Tenor)
	if err != nil {
		return err
	}
	out.Warnings = append(out.Warnings, negative...)
	warning, err := e.checkYields(ctx, last.Expiry+last.Tenor)
	if warning != "" {
		out.Warnings = append(out.Warnings, warning)
	}
	return err
}
