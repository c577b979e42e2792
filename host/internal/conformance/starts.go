package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// checkStarts asks for starts on the model's own data, and on two kinds that often break a formula.
// A model may refuse those two with an error that blames the input.
func (s *subject) checkStarts(ctx context.Context) (string, error) {
	negative, narrow := *s.panel, *s.panel
	negative.Yields, narrow.Yields, narrow.Maturities = clone(s.panel.Yields), clone(s.panel.Yields), s.maturities[:1]
	shift := -0.005 - s.panel.Summary().Mean[0]
	for t := range s.panel.Yields {
		floats.AddConst(shift, negative.Yields[t])
		narrow.Yields[t] = narrow.Yields[t][:1]
	}
	total := 0
	for _, data := range []struct {
		name  string
		panel *core.Panel
	}{{"simulated yields", s.panel}, {"negative yields", &negative}, {"yields of one maturity", &narrow}} {
		count, err := s.validStarts(ctx, data.panel)
		if err != nil && (data.panel == s.panel || !rejection(err)) {
			return "", fmt.Errorf("on %s: %w", data.name, err)
		}
		total += count
	}
	if total == 0 {
		return "", notApplicable("it proposes none, so a search starts from the defaults")
	}
	return fmt.Sprintf("%d starts in range, on 3 panels", total), nil
}

func (s *subject) validStarts(ctx context.Context, panel *core.Panel) (int, error) {
	starts, err := s.model.Starts(panel.Summary())
	if err != nil || len(starts) == 0 {
		return 0, err
	}
	for i, start := range starts {
		if err := s.desc.CheckDomains(start); err != nil {
			return 0, fmt.Errorf("start %d: %s; have Starts give every parameter, within its Domain", i+1, err.Error())
		}
	}
	starts = clone(starts)
	if again, err := s.model.Starts(panel.Summary()); err != nil || !core.Matrix(starts).Equal(again) {
		return 0, errors.New("two calls of Starts differ; make it depend on the summary alone")
	}
	out, err := s.evaluate(ctx, starts...)
	if err != nil {
		return 0, err
	}
	if !slices.ContainsFunc(out, func(e core.Evaluation) bool { return e.Rejected == nil && s.stationary(&e) }) {
		return 0, fmt.Errorf("no start gives a valid, stationary Spec; have Starts propose one that does. The first is %s", s.at(starts[0]))
	}
	return len(starts), nil
}
