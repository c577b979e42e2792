package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use: "check MODEL.toml", Short: "List a model's admissibility and stationarity conditions, with their slack", Args: needs(1, 1),
		Long: `List each condition on a model's parameters with its slack: the left side less the right.
The exit code is 2 if a required condition fails.`,
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			s, err := a.open(command.Context(), args[0], nil)
			if err != nil {
				return err
			}
			evals, err := core.Evaluate(command.Context(), s.Model, s.Describe(), core.Batch{Params: [][]float64{s.params}})
			if err != nil {
				return s.blame(err)
			}
			return a.reportConditions(s, analysis.Conditions(s.Describe(), &evals[0]))
		}),
	}
}

func (a *app) reportConditions(s *subject, conditions []analysis.Condition) error {
	var failed []string
	t := newTable("<condition", "slack", "<status", "<requirement")
	for _, c := range conditions {
		status := "holds"
		switch {
		case !c.Holds && c.Required:
			status, failed = "FAILS", append(failed, c.Name)
		case !c.Holds:
			status = "fails, not required"
		case c.Binds:
			status = "binds"
		}
		t.add(c.Name, digits(c.Slack, 4), status, c.Formula)
	}
	result := map[string]any{"model": s.name, "admissible": failed == nil, "conditions": mapped(conditions, func(c analysis.Condition) map[string]any {
		return map[string]any{"name": c.Name, "formula": c.Formula, "slack": number(c.Slack), "holds": c.Holds, "binds": c.Binds, "required": c.Required}
	})}
	if err := a.emit(result, func() { a.print(t) }); err != nil || failed == nil {
		return err
	}
	return core.Invalidf("%s breaks: %s", s.label, strings.Join(failed, "; "))
}
