package conformance

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
)

const recoveryAdvice = "the filter does not see the model that is simulated. Check that NonNegative marks the square-root states and no others, " +
	"and that the defaults keep the yields close to linear over a date's move"

// falseAlarm is the chance that a right model with an exact likelihood fails one test of recovery.
const falseAlarm = 1e-6

// checkRecovery climbs from the true parameters, and tests whether the data reject them. Likelihood
// ratios decide, because standard errors mislead along the curved ridges of a weakly identified model.
func (s *subject) checkRecovery(ctx context.Context) (string, error) {
	if s.desc.Observed() {
		return s.checkCalibration(ctx)
	}
	truth := s.desc.Defaults()
	atTruth, err := s.logLik(ctx, truth)
	if err != nil {
		return "", fmt.Errorf("filtering its own simulated data: %w", err)
	}
	fit, err := s.climb(ctx, nil)
	if err != nil {
		return "", err
	}
	farthest, distance := 0, 0.0
	for i, e := range fit.Params {
		if z := math.Abs(e.Value-truth[i]) / e.SE; z > distance {
			farthest, distance = i, z
		}
	}
	ratio, limit := 2*(fit.LogLik-atTruth), s.ratioLimit(fit.Free)
	if !(ratio <= limit) {
		return "", fmt.Errorf("its own simulated data reject the true parameters: the likelihood ratio is %.1f on %d degrees of freedom, where %.1f is allowed; %s",
			ratio, fit.Free, limit, recoveryAdvice)
	}
	// One parameter may be far off without raising the ratio of all above its limit.
	if single := s.ratioLimit(1); distance*distance > single && ratio > single {
		e := fit.Params[farthest]
		held, err := s.climb(ctx, map[string]float64{e.Name: truth[farthest]})
		if err != nil {
			return "", err
		}
		if held.Converged && 2*(fit.LogLik-held.LogLik) > single {
			return "", fmt.Errorf("%s is estimated at %.4g, %.1f standard errors from the true %.4g, and a likelihood ratio confirms it; %s",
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
	fit, err := estimate.Fit(ctx, s.model, s.panel, options)
	if err != nil {
		return nil, fmt.Errorf("fitting its own simulated data: %w", err)
	}
	return fit, nil
}

// ratioLimit is a quantile of the likelihood ratio. It is doubled for a quasi-likelihood, whose
// ratio is a weighted sum of chi-squares.
func (s *subject) ratioLimit(freedom int) float64 {
	limit := distuv.ChiSquared{K: float64(freedom)}.Quantile(1 - falseAlarm)
	spec := &s.defaults().Spec
	if !spec.P.Gaussian() || spec.P.Jumps != nil || spec.OwnYields || spec.Rate.Blocks != nil || spec.Rate.Quadratic != nil {
		limit *= 2
	}
	return limit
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
