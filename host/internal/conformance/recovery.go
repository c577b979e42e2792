package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

const recoveryAdvice = "the filter cannot follow the simulated states. Choose defaults at which every state moves some yield, " +
	"square-root states stay off zero, and the yields are nearly linear over one date's move"

// falseAlarm is the chance that a right model with an exact likelihood fails one test of recovery.
const falseAlarm = 1e-6

// rejectedTruth is the error of a panel whose fit is too far from the parameters that made it.
type rejectedTruth struct{ error }

func rejectf(format string, args ...any) error { return rejectedTruth{fmt.Errorf(format, args...)} }

// checkRecovery gives a quasi-likelihood several panels, and fails it only if all reject the truth.
// On some paths of a right model an approximate filter loses the state for years, as when a squared
// factor crosses zero.
func (s *subject) checkRecovery(ctx context.Context) (string, error) {
	if s.desc.Observed() {
		return s.checkCalibration(ctx)
	}
	if s.byRegressions() {
		return s.checkRegressions(ctx)
	}
	const panels = 8
	for tried := 1; ; tried++ {
		measured, err := s.recoverFromPanel(ctx)
		if _, rejected := errors.AsType[rejectedTruth](err); !rejected || !s.quasi() {
			if tried > 1 {
				measured += fmt.Sprintf("; that is on panel %d, after the earlier ones rejected the truth", tried)
			}
			return measured, err
		}
		if tried == panels {
			return "", fmt.Errorf("on each of %d panels, %w", panels, err)
		}
		if s.panel, err = s.draw(ctx, tried); err != nil {
			return "", err
		}
	}
}

// recoverFromPanel climbs from the true parameters, and tests whether the data reject them. Likelihood
// ratios decide, because standard errors mislead along the curved ridges of a weakly identified model.
func (s *subject) recoverFromPanel(ctx context.Context) (string, error) {
	truth := s.desc.Defaults()
	fit, err := s.climb(ctx, nil)
	if err != nil {
		return "", err
	}
	atTruth, err := estimate.Assess(ctx, s.model, truth, s.noise(), s.panel, estimate.Options{Components: fit.Components})
	if err != nil {
		return "", fmt.Errorf("filtering its own simulated data: %w", err)
	}
	farthest, distance := 0, 0.0
	for i, e := range fit.Params {
		if z := math.Abs(e.Value-truth[i]) / e.SE; z > distance {
			farthest, distance = i, z
		}
	}
	ratio, err := s.ratio(fit.Assessment, atTruth)
	if err != nil {
		return "", err
	}
	limit := ratioLimit(fit.Free)
	if ratio < -limit {
		return "", rejectf("a fit from the true parameters ends %.1f log-likelihood points below them; mend Normalize, or any other check that fails", -ratio/2)
	}
	if !(ratio <= limit) {
		return "", rejectf("its own simulated data reject the true parameters: the likelihood ratio is %.1f on %d degrees of freedom, where %.1f is allowed; %s",
			ratio, fit.Free, limit, recoveryAdvice)
	}
	// One parameter may be far off without raising the ratio of all above its limit.
	if single := ratioLimit(1); fit.Converged && distance*distance > single && ratio > single {
		e := fit.Params[farthest]
		held, err := s.climb(ctx, map[string]float64{e.Name: truth[farthest]})
		if err != nil {
			return "", err
		}
		profile, err := s.ratio(fit.Assessment, held.Assessment)
		if err != nil {
			return "", err
		}
		if held.Converged && profile > single {
			return "", rejectf("%s is estimated at %.4g, %.1f standard errors from the true %.4g, and a likelihood ratio confirms it; %s",
				e.Name, e.Value, distance, truth[farthest], recoveryAdvice)
		}
	}
	measured := fmt.Sprintf("likelihood ratio %.1f on %d degrees of freedom, limit %.0f", ratio, fit.Free, limit)
	if distance > 0 {
		measured += fmt.Sprintf("; farthest is %s, by %.1f standard errors", fit.Params[farthest].Name, distance)
	}
	return measured, nil
}

func (s *subject) climb(ctx context.Context, fix map[string]float64) (*estimate.Result, error) {
	options := estimate.Options{Start: s.desc.Defaults(), StartNoise: s.noise(), Fix: fix,
		Search: estimate.NoSearch, Noise: estimate.Common, Joint: true, MaxIterations: s.effort.Iterations}
	if spec := &s.defaults().Spec; spec.Rate.Blocks != nil && !spec.OwnYields {
		// Each iteration solves a PDE for every parameter, and the first few make most of the gain.
		options.MaxIterations = min(options.MaxIterations, 8)
	}
	fit, err := estimate.Fit(ctx, s.model, s.panel, options)
	if err != nil {
		return nil, fmt.Errorf("fitting its own simulated data: %w", err)
	}
	return fit, nil
}

// quasi reports whether the filter's likelihood is only an approximation.
func (s *subject) quasi() bool {
	spec := &s.defaults().Spec
	return !spec.P.Gaussian() || spec.P.Jumps != nil || spec.OwnYields || !spec.Rate.Affine()
}

// ratio is twice the gain in log-likelihood. A quasi-likelihood's gain is not chi-square: a few dates
// on which the filter's linearisation is poor can make it as large as they like. So there it is
// scaled by its spread over the dates, as 4(Σd)²/Σd², which equals the ratio to first order for an
// exact likelihood and is bounded by a robust score statistic for any other.
func (s *subject) ratio(better, worse *estimate.Assessment) (float64, error) {
	ratio := 2 * (better.LogLik - worse.LogLik)
	if !s.quasi() || ratio <= 0 || s.desc.Data.Forwards { // whose system is not one of the panel's yields
		return ratio, nil
	}
	var byDate [2][]float64
	for i, a := range []*estimate.Assessment{better, worse} {
		pass, err := filter.Kalman{}.Prepare(s.panel)
		if err != nil {
			return 0, err
		}
		out, err := pass.Run(a.System, core.Want{ByDate: true})
		if err != nil {
			return 0, err
		}
		byDate[i] = out.ByDate
	}
	spread := floats.Distance(byDate[0], byDate[1], 2)
	return min(ratio, ratio*ratio/(spread*spread)), nil
}

func ratioLimit(freedom int) float64 {
	return distuv.ChiSquared{K: float64(freedom)}.Quantile(1 - falseAlarm)
}

// checkCalibration serves a model with observed factors, which has no standard errors. The spread
// over replications stands in for them, and the mean may miss by more than its own error, since
// regressions on persistent series are biased by about that spread.
func (s *subject) checkCalibration(ctx context.Context) (string, error) {
	const replications, spreads = 30, 3
	estimates := core.NewMatrix(len(s.desc.Params), replications)
	for r := range replications {
		panel, err := s.draw(ctx, r)
		if err != nil {
			return "", err
		}
		fit, err := estimate.Fit(ctx, s.model, panel, estimate.Options{})
		if err != nil {
			return "", fmt.Errorf("calibrating to its own simulated data: %w", err)
		}
		for i, e := range fit.Params {
			estimates[i][r] = e.Value
		}
	}
	var worst float64
	for i, p := range s.desc.Params {
		mean, sd := stat.MeanStdDev(estimates[i], nil)
		distance := math.Abs(mean-p.Default) / max(sd, 1e-6*scaleOf(p))
		if !(distance <= spreads) {
			return "", fmt.Errorf("over %d simulated panels %s averages %.4g with a spread of %.2g, but the truth is %.4g; "+
				"make the estimates in Starts agree with the dynamics in Specify", replications, p.Name, mean, sd, p.Default)
		}
		worst = max(worst, distance)
	}
	return fmt.Sprintf("over %d panels, each mean is within %.1f standard deviations of the truth", replications, worst), nil
}

func (s *subject) byRegressions() bool {
	return s.desc.Portfolios != nil && s.desc.Portfolios.Returns != nil
}

// checkRegressions serves a model estimated by return regressions. Its parameters belong to each
// sample's own components, so it is the yields that must come back, from a panel without errors.
func (s *subject) checkRegressions(ctx context.Context) (string, error) {
	const allowedBP = 1 // for the sample's covariance in the convexity terms
	source, err := simulate.NewPanelSource(ctx, s.model, s.desc.Defaults(), make([]float64, len(s.maturities)), s.panel, pricing.Settings{})
	if err != nil {
		return "", err
	}
	panel, _, err := source.Draw(ctx, simulate.Stream(s.effort.Seed, 2), nil)
	if err != nil {
		return "", err
	}
	fit, err := estimate.Fit(ctx, s.model, panel, estimate.Options{})
	if err != nil {
		return "", fmt.Errorf("fitting its own simulated data: %w", err)
	}
	gap := bp * floats.Distance(fit.Assessment.Fitted.Flat(), panel.Yields.Flat(), math.Inf(1))
	if !(gap <= allowedBP) {
		return "", fmt.Errorf("a fit to its own exact yields misses them by %.3g bp; choose defaults at which each factor moves the curve in a way of its own", gap)
	}
	return fmt.Sprintf("a fit to its own exact yields is within %.1g bp of them", gap), nil
}
