package conformance

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/wire"
)

func (s *subject) checkDescription(context.Context) (_ string, err error) {
	if err := wire.CheckVariant(s.variant); err != nil {
		return "", err
	}
	if s.model, err = s.open(); err != nil {
		return "", fmt.Errorf("the model cannot be built with these options: %w", err)
	}
	s.desc = s.model.Describe()
	d := s.desc
	if err := d.Validate(); err != nil {
		return "", err
	}
	if !core.NonNegative.Contains(d.ApproximationBP) {
		return "", fmt.Errorf("ApproximationBP is %g; make it 0 or above", d.ApproximationBP)
	}
	names := d.StateNames()
	for i, state := range d.States {
		switch {
		case state.Name == "" || slices.Index(names, state.Name) != i:
			return "", fmt.Errorf("the state name %q is empty or repeated; rename it", state.Name)
		case i >= d.Priced() && !state.Auxiliary:
			return "", fmt.Errorf("state %s follows an auxiliary state; put the auxiliary states last", state.Name)
		case state.Series != "" && !s.declares(state.Series):
			return "", fmt.Errorf("state %s equals the series %q; add that to Description.Series", state.Name, state.Series)
		}
	}
	return fmt.Sprintf("parameters: %d, states: %d, restrictions: %d", len(d.Params), len(d.States), len(d.Restrictions)), nil
}

func (s *subject) declares(series string) bool {
	return slices.ContainsFunc(s.desc.Series, func(r core.Role) bool { return r.Name == series })
}

// agreesWithDescription tests what a description promises of every Spec.
func (s *subject) agreesWithDescription(spec *core.Spec) error {
	if s.desc.OwnNoise != (spec.YieldNoise != nil) {
		return errors.New("one of Description.OwnNoise and Spec.YieldNoise is set without the other; set both or neither")
	}
	for i, state := range s.desc.States {
		for shock, size := range spec.P.Volatility[i] {
			if state.NonNegative && size != 0 && (spec.P.VarianceSlope == nil || spec.P.VarianceSlope[shock][i] == 0) {
				return fmt.Errorf("state %s is marked NonNegative, so filters floor it at zero, but its variance does not fall with it; "+
					"remove the mark, or set VarianceSlope", state.Name)
			}
		}
	}
	for _, o := range spec.Observations {
		if !s.declares(o.Series) {
			return fmt.Errorf("the Spec observes the series %q; add that to Description.Series", o.Series)
		}
	}
	return nil
}
