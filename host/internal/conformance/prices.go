package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// closedFormBP is far above the error of the host's solver, and far below that of a wrong term.
const closedFormBP = 1e-3

func (s *subject) checkClosedForm(ctx context.Context) (string, error) {
	if s.defaults().Loadings == nil || s.defaults().Spec.Rate.Floor != nil {
		return "", notApplicable("it has none")
	}
	maturities := wholePeriods(&s.defaults().Spec, 1.0/52, 0.25, 1, 2, 5, 10, 20, 30)
	var worst float64
	for _, point := range s.points {
		e, err := core.Admit(ctx, s.model, point.Params, maturities)
		if err != nil {
			return "", fmt.Errorf("%s: %w", s.at(point.Params), err)
		}
		if e.Loadings == nil {
			continue
		}
		solved, err := pricing.Loadings(&e.Spec, maturities)
		if err != nil {
			return "", fmt.Errorf("%s the host cannot solve the Spec to compare it with Loadings: %w", s.at(e.Params), err)
		}
		got, gotErr := yieldsOf(e.Loadings, maturities, s.probes)
		want, wantErr := yieldsOf(solved, maturities, s.probes)
		if err := errors.Join(gotErr, wantErr); err != nil {
			return "", err
		}
		gaps := got.Flat()
		floats.Sub(gaps, want.Flat())
		for i, gap := range gaps {
			gaps[i] = math.Abs(gap) * bp
		}
		i := floats.MaxIdx(gaps)
		if worst = max(worst, gaps[i]); worst > closedFormBP {
			t, m := i/len(maturities), i%len(maturities)
			return "", fmt.Errorf("%s and the state %.4g, Loadings gives a %s yield of %.6f%% and the Spec %.6f%%, %.3g bp apart; "+
				"mend Loadings or Spec.Q, or drop Loadings and let the host solve the Spec",
				s.at(e.Params), s.probes[t], core.MaturityLabel(maturities[m]), 100*got[t][m], 100*want[t][m], worst)
		}
	}
	return fmt.Sprintf("within %.1g bp of the host's solver", worst), nil
}

func yieldsOf(loadings *core.Loadings, maturities []float64, states core.Matrix) (core.Matrix, error) {
	curve, err := pricing.New(context.Background(), nil, &core.Evaluation{Loadings: loadings}, maturities, nil, pricing.Settings{})
	if err != nil {
		return nil, err
	}
	return curve.Yields(states)
}

const (
	// standardErrors of Monte Carlo noise are exceeded once in two million prices.
	standardErrors = 5
	// timeStepBP allows for the bias of the simulation's time steps.
	timeStepBP = 0.1
)

// checkMonteCarlo compares yields at the probes with the lowest and the highest short yield, since
// approximations fail at the extremes, as at a lower bound. The second is priced away from the
// defaults, unless the model declares an approximation, whose size holds only there.
func (s *subject) checkMonteCarlo(ctx context.Context) (string, error) {
	e := s.defaults()
	if e.Spec.OwnYields && e.Spec.Rate.Blocks == nil && e.Spec.Rate.Linear == nil && e.Spec.Rate.Quadratic == nil {
		return "", errors.New("the Spec has no short rate, so it cannot be simulated; set Spec.Rate, as well as OwnYields")
	}
	// A path's cost grows with the square of the states.
	run := simulate.Run{Paths: s.effort.Paths * 3 / max(3, s.desc.Priced()), Seed: s.effort.Seed}
	var worst, itsSE float64
	for k, extreme := range []func([]float64) int{floats.MinIdx, floats.MaxIdx} {
		if k == 1 && s.desc.ApproximationBP == 0 {
			e = &s.generic()[0]
		}
		curve, err := pricing.New(ctx, s.model, e, s.maturities, s.probes, pricing.Settings{})
		if err != nil {
			return "", err
		}
		yields, err := curve.Yields(s.probes)
		if err != nil {
			return "", err
		}
		t := extreme(column(yields, 0))
		simulated, err := simulate.Price(ctx, s.model, e, s.probes[t], s.maturities, run)
		if err != nil {
			return "", err
		}
		for m, want := range simulated.Yields {
			gap, se := math.Abs(yields[t][m]-want)*bp, simulated.YieldSE[m]*bp
			if allowed := standardErrors*se + timeStepBP + 2*curve.ErrorBP() + s.desc.ApproximationBP; !(gap <= allowed) {
				return "", fmt.Errorf("%s and the state %.4g, the %s yield is %.4f%% and simulation gives %.4f%%, %.3g bp apart where %.3g are allowed; %s",
					s.at(e.Params), s.probes[t], core.MaturityLabel(s.maturities[m]), 100*yields[t][m], 100*want, gap, allowed, s.monteCarloAdvice())
			}
			if gap > worst {
				worst, itsSE = gap, se
			}
		}
	}
	return fmt.Sprintf("largest gap %.2g bp, with standard error %.2g bp", worst, itsSE), nil
}

func (s *subject) monteCarloAdvice() string {
	switch e := s.defaults(); {
	case e.Spec.OwnYields:
		return "make Yields agree with Spec.Q and Spec.Rate or, if it is an approximation, declare the gap in ApproximationBP"
	case e.Spec.Rate.Floor != nil:
		return "the host's price of a Floor is an approximation, so declare the gap in ApproximationBP"
	case e.Loadings != nil:
		return "make Loadings agree with Spec.Q and Spec.Rate"
	case e.Spec.Rate.Blocks != nil:
		return "list every kink of BlockRates in Block.Kinks, and mark each square-root state NonNegative"
	}
	return "make Spec.RiskPrice agree with Spec.Q, and keep the variances from turning negative, or declare the gap in ApproximationBP"
}
