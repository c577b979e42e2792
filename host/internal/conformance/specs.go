package conformance

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/internal/wire"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// checkSpecs wants a Spec at the defaults, and a finite one or a refusal wherever a search may go.
func (s *subject) checkSpecs(ctx context.Context) (string, error) {
	first, err := core.Admit(ctx, s.model, s.desc.Defaults(), nil)
	if err != nil {
		return "", fmt.Errorf("at the defaults: %w; the defaults must give a valid Spec and keep every restriction", err)
	}
	s.maturities = wholePeriods(&first.Spec, 0.25, 0.5, 1, 2, 3, 4, 5, 6, 8, 10)
	if needed := s.desc.Data.Needed(); needed != nil {
		s.maturities = needed
	}
	if err := s.findPoints(ctx); err != nil {
		return "", err
	}
	if err := s.findProbes(); err != nil {
		return "", err
	}
	far, err := s.evaluate(ctx, s.farPoints()...)
	if err != nil {
		return "", fmt.Errorf("away from the defaults: %w", err)
	}
	valid := 0
	for _, e := range slices.Concat(s.points, far) {
		if !s.keepsRestrictions(&e) {
			continue
		}
		_, err := s.answersAt(&e)
		if rejection(err) && valid > 0 {
			continue
		}
		if errors.Is(err, core.ErrInvalid) {
			err = fmt.Errorf("%w; mend the formula, narrow the parameter's Domain, or have Specify return an error there", err)
		}
		if err == nil {
			err = s.agreesWithDescription(&e.Spec)
		}
		if err != nil {
			return "", fmt.Errorf("%s: %w", s.at(e.Params), err)
		}
		valid++
	}
	return fmt.Sprintf("finite at %d points", valid), nil
}

// wholePeriods rounds maturities to those that a discrete model can price.
func wholePeriods(spec *core.Spec, maturities ...float64) []float64 {
	for i, m := range maturities {
		maturities[i] = max(spec.Term(m), spec.Period)
	}
	return slices.Compact(maturities)
}

// findPoints moves one parameter at a time, and undoes a move that the model does not admit.
func (s *subject) findPoints(ctx context.Context) (err error) {
	if s.points, err = s.evaluate(ctx, s.desc.Defaults()); err != nil {
		return err
	}
	if err := s.defaults().Rejected; err != nil {
		return fmt.Errorf("at the defaults: %w", err)
	}
	rng := simulate.Stream(s.effort.Seed, 0)
	for range 3 {
		point := *s.defaults()
		for i, p := range s.desc.Params {
			share := (0.05 + 0.2*rng.Float64()) * float64(1-2*rng.IntN(2))
			tried, err := s.evaluate(ctx, with(point.Params, i, moved(p, p.Default, share)))
			if err != nil {
				return fmt.Errorf("near the defaults: %w", err)
			}
			if e := &tried[0]; e.Rejected == nil && s.keepsRestrictions(e) && s.stationary(e) {
				point = *e
			}
		}
		s.points = append(s.points, point)
	}
	return nil
}

// farPoints takes each parameter in turn far from its default, and to the edge of a closed domain.
func (s *subject) farPoints() (points [][]float64) {
	for i, p := range s.desc.Params {
		values := []float64{moved(p, p.Default, -3), moved(p, p.Default, 3)}
		switch p.Domain {
		case core.Real, core.NonNegative, core.NonPositive:
			values = append(values, 0)
		case core.AtLeastOne:
			values = append(values, 1)
		}
		for _, v := range values {
			if p.Domain.Contains(v) {
				points = append(points, with(s.desc.Defaults(), i, v))
			}
		}
	}
	return points
}

// checkDeterminism asks again, alone and then from several goroutines, for what came in one batch.
func (s *subject) checkDeterminism(ctx context.Context) (string, error) {
	const advice = "a model must keep no state between calls, and use no clock, random numbers or map order"
	again, err := s.open()
	if err != nil {
		return "", err
	}
	if !proto.Equal(wire.FromDescription(again.Describe()), wire.FromDescription(s.desc)) {
		return "", errors.New("two descriptions of the same model differ; " + advice)
	}
	var params [][]float64
	for _, e := range s.points {
		params = append(params, e.Params)
	}
	batch, err := s.evaluate(ctx, params...)
	if err != nil {
		return "", err
	}
	want := make([]answers, len(batch))
	for i := range batch {
		if want[i], err = s.answersAt(&batch[i]); err != nil {
			return "", err
		}
	}
	const rounds = 8
	for _, workers := range []int{1, 4} {
		err := parallel.Limit(workers, rounds*len(params), func(job int) error {
			i := len(params) - 1 - job%len(params)
			got, err := s.answersFor(ctx, params[i])
			if err == nil && !reflect.DeepEqual(got, want[i]) {
				err = fmt.Errorf("two answers differ %s, with calls made %d at a time; %s", s.at(params[i]), workers, advice)
			}
			return err
		})
		if err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%d repeated calls agree to the bit", 2*rounds*len(params)), nil
}
