package conformance

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/tenor-rates/tenor/core"
)

// slopeTolerance is the share by which a derivative may differ from a difference quotient.
const slopeTolerance = 1e-3

func (s *subject) checkDerivatives(ctx context.Context) (string, error) {
	worst, err := s.smoothInParameters(ctx)
	if err != nil {
		return "", err
	}
	measured := fmt.Sprintf("in the parameters, two step sizes agree to %.1g", worst)
	if !s.defaults().Spec.OwnYields {
		return measured, nil
	}
	worst, err = s.tangentsMatch()
	return fmt.Sprintf("%s; in the states, tangents and differences to %.1g", measured, worst), err
}

// smoothInParameters guards the fit's gradient, which comes from differences of the model's answers.
// A parameter fails only if it does so at every point, since one point may lie by a kink.
func (s *subject) smoothInParameters(ctx context.Context) (worst float64, err error) {
	for i, p := range s.desc.Params {
		least := math.NaN()
		for _, e := range s.generic() {
			if p.Held || least <= slopeTolerance {
				break
			}
			gap, err := s.stepSizeGap(ctx, e.Params, i)
			if rejection(err) {
				continue
			}
			if err != nil {
				return 0, err
			}
			if !(least < gap) {
				least = gap
			}
		}
		if least > slopeTolerance {
			return 0, fmt.Errorf("the derivatives in %s change by %.2g%% with the step, so a fit's gradient would be wrong; "+
				"remove rounding, single precision, or a loose tolerance from what depends on it", p.Name, 100*least)
		}
		if least > worst {
			worst = least
		}
	}
	return worst, nil
}

// stepSizeGap compares difference quotients over a long and a short step, relative to their size.
func (s *subject) stepSizeGap(ctx context.Context, params []float64, i int) (float64, error) {
	const long, short = 1e-5, 1e-7
	base, err := s.answersFor(ctx, params)
	if err != nil {
		return 0, err
	}
	var slopes [2][]float64
	for k, step := range []float64{long, short} {
		shifted, err := s.answersFor(ctx, with(params, i, moved(s.desc.Params[i], params[i], step)))
		if err != nil {
			return 0, err
		}
		if slopes[k] = shifted.all(); len(slopes[k]) != len(base.all()) {
			return 1, nil
		}
		floats.Sub(slopes[k], base.all())
		floats.Scale(1/step, slopes[k])
	}
	// Rounding in double precision is no fault, even where the slope is tiny.
	rounding := 1e-15 * floats.Norm(base.all(), math.Inf(1)) / short
	size := max(floats.Norm(slopes[0], math.Inf(1)), floats.Norm(slopes[1], math.Inf(1)), rounding/slopeTolerance)
	return floats.Distance(slopes[0], slopes[1], math.Inf(1)) / size, nil
}

// tangentsMatch compares the slopes from Yields with central differences of its values.
func (s *subject) tangentsMatch() (worst float64, err error) {
	n, width := len(s.desc.States), len(s.maturities)
	steps := make([]float64, n)
	for k := range steps {
		steps[k] = 1e-5 * cmp.Or(stat.StdDev(column(s.probes, k), nil), 0.01)
	}
	yields, jacobian := make([]float64, width), make([]float64, width*n)
	for _, e := range s.points {
		curve, err := s.ownCurve(e.Params)
		if err != nil {
			return 0, err
		}
		for _, state := range s.probes {
			if err := curve.At(state, yields, jacobian); err != nil {
				return 0, err
			}
			size := max(floats.Norm(jacobian, math.Inf(1)), 1e-6)
			for k, step := range steps {
				if s.desc.States[k].NonNegative && state[k] < step {
					continue
				}
				sides, err := curve.Yields(core.Matrix{with(state, k, state[k]+step), with(state, k, state[k]-step)})
				if err != nil {
					return 0, err
				}
				for m := range width {
					got, want := jacobian[m*n+k], (sides[0][m]-sides[1][m])/(2*step)
					if worst = max(worst, math.Abs(got-want)/size); worst > slopeTolerance {
						return 0, fmt.Errorf("%s and the state %.4g, Yields gives the %s yield a slope of %.6g in %s, and differences give %.6g; "+
							"make Slope the derivative, and Intercept the yield less Slope times the state",
							s.at(e.Params), state, core.MaturityLabel(s.maturities[m]), got, s.desc.States[k].Name, want)
					}
				}
			}
		}
	}
	return worst, nil
}
