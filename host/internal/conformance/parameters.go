package conformance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// checkParameters wants each free parameter to matter, and each Physical one to leave prices alone:
// the host does not price again when only such a parameter moves.
func (s *subject) checkParameters(ctx context.Context) (string, error) {
	for i, p := range s.desc.Params {
		var tried, matters bool
		// The long moves are for a parameter, such as a floor, that matters only in some of its range.
		for k, share := range []float64{0.1, -3, 3, -30, 30} {
			if matters && k > 2 {
				break
			}
			e := s.generic()[k%len(s.generic())]
			value := moved(p, e.Params[i], share)
			if !p.Domain.Contains(value) {
				continue
			}
			before, err := s.answersAt(&e)
			if err != nil {
				return "", err
			}
			after, err := s.answersFor(ctx, with(e.Params, i, value))
			if errors.Is(err, core.ErrInvalid) {
				continue
			}
			if err != nil {
				return "", err
			}
			if p.Physical && !floats.EqualApprox(before.prices, after.prices, 1e-12) {
				return "", fmt.Errorf("%s is marked Physical, yet it moves Q, the short rate or the yields; remove the mark, or keep it out of those", p.Name)
			}
			tried, matters = true, matters || !slices.Equal(before.all(), after.all())
		}
		if tried && !matters && !p.Held {
			return "", fmt.Errorf("%s changes nothing in the Spec or the yields; check its index in Specify, or remove it, or mark it Held", p.Name)
		}
	}
	return "every free one has an effect, and no Physical one moves prices", nil
}

// checkNormalize wants the same likelihood from a vector and its normal form. It also tries each
// parameter far from its default, since that is where factors swap places.
func (s *subject) checkNormalize(ctx context.Context) (string, error) {
	const advice = "have Normalize return a vector that means the same model"
	normalizer, ok := s.model.(core.Normalizer)
	if !ok {
		return "", notApplicable("it changes no vector")
	}
	var candidates [][]float64
	for _, e := range s.generic() {
		candidates = append(candidates, e.Params)
	}
	for i, p := range s.desc.Params {
		for _, share := range []float64{-2, 2} {
			candidates = append(candidates, with(candidates[0], i, moved(p, candidates[0][i], share)))
		}
	}
	compared := 0
	for _, params := range candidates {
		normal, err := normalizer.Normalize(slices.Clone(params))
		if rejection(err) || err == nil && slices.Equal(normal, params) {
			continue
		}
		if err != nil {
			return "", err
		}
		before, err := s.assess(ctx, params)
		if rejection(err) {
			continue
		}
		if err != nil {
			return "", err
		}
		after, err := s.assess(ctx, normal)
		if err != nil {
			return "", fmt.Errorf("%s, the normalized vector fails: %w; %s", s.at(params), err, advice)
		}
		// The tolerance is that of two PDE grids, or of flooring the states in another order.
		if !(math.Abs(after.LogLik-before.LogLik) <= 0.01+1e-4*math.Abs(before.LogLik)) {
			return "", fmt.Errorf("%s, normalizing moves the log-likelihood from %.2f to %.2f; %s", s.at(params), before.LogLik, after.LogLik, advice)
		}
		if compared++; compared == 4 {
			break
		}
	}
	if compared == 0 {
		return "", notApplicable("it changes no vector")
	}
	return fmt.Sprintf("the likelihood is unchanged at %d points that it moves", compared), nil
}
