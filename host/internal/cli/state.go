package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/simulate"
)

func addStateFlag(command *cobra.Command, state *[]string) {
	command.Flags().StringSliceVar(state, "state", nil, "the state, as a `list` such as --state=0.05,-0.02 (default: the last filtered one)")
}

// startState is the state that a command starts from: the flag's, the model file's, or else the
// long-run mean.
func (a *app) startState(s *subject, spec *core.Spec, given []string) ([]float64, error) {
	d := s.Describe()
	switch {
	case given != nil:
		state, err := parseNumbers("state", given)
		if err != nil {
			return nil, err
		}
		if len(state) == d.Priced() {
			state = append(state, make([]float64, len(d.States)-len(state))...)
		}
		if err := d.CheckState(state); err != nil {
			return nil, fmt.Errorf("--state: %w", err)
		}
		return state, nil
	case s.file != nil && s.file.State != nil:
		return s.file.State.Values, s.blame(d.CheckState(s.file.State.Values))
	}
	mean, err := simulate.LongRunMean(d, spec)
	if err != nil {
		return nil, core.Invalidf("give a --state: the model has none saved, and %w", err)
	}
	a.note("the model has no saved state, so this starts from its long-run mean; --state gives another")
	return mean, nil
}

func stateLine(d core.Description, state []float64) string {
	parts := make([]string, d.Priced())
	for i, x := range state[:len(parts)] {
		parts[i] = d.States[i].Name + " = " + digits(x, 6)
	}
	return strings.Join(parts, ", ")
}
