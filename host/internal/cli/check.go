package cli

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use: "check MODEL.toml", Short: "List a model's admissibility and stationarity conditions, with their slack", Args: needs(1, 1),
		Long: `List each condition on a model's parameters with its slack: the left side less the right.
The exit code is 2 if a required condition fails.`,
		ValidArgsFunction: a.completeModel,
		RunE:              a.run(func(command *cobra.Command, args []string) error { return a.check(command.Context(), args[0]) }),
	}
}

func (a *app) check(ctx context.Context, name string) error {
	model, err := a.host.Open(name)
	if err != nil {
		return err
	}
	conditions, err := model.Conditions(ctx)
	if err != nil {
		return err
	}
	var failed []string
	records := []map[string]any{}
	t := present.NewTable("<condition", "slack", "<status", "<requirement")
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
		t.Add(c.Name, present.Digits(c.Slack, 4), status, c.Formula)
		records = append(records, map[string]any{"name": c.Name, "formula": c.Formula, "slack": host.Number(c.Slack), "holds": c.Holds, "binds": c.Binds, "required": c.Required})
	}
	if err := a.emit(map[string]any{"model": model.Name(), "admissible": failed == nil, "conditions": records}, func() { a.print(t) }); err != nil || failed == nil {
		return err
	}
	return core.Invalidf("%s breaks: %s", name, strings.Join(failed, "; "))
}
