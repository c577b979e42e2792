package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/conformance"
)

type checkedModel struct {
	Model  string                `json:"model"`
	Passed bool                  `json:"passed"`
	Checks []conformance.Outcome `json:"checks"`
}

func (a *app) pluginCheckCommand() *cobra.Command {
	effort := conformance.Standard
	var verbose bool
	command := &cobra.Command{
		Use: "check NAME[:VARIANT]", Short: "Test a plugin's models against the contract", Args: needs(1, 1),
		Long: `Test every variant of a family, or one, with its default options and with each other choice of each
option. The exit code is 1 if any check fails, and each failure says what to fix.`,
		Example:           "  tenor plugin check mine\n  tenor plugin check black:afns --verbose",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			cases, err := a.conformanceCases(args[0])
			if err != nil {
				return err
			}
			models, failed, err := a.runCases(command.Context(), args[0], cases, effort)
			if err != nil {
				return err
			}
			err = a.emit(map[string]any{"passed": failed == 0, "models": models}, func() { a.printChecked(models, verbose || len(models) == 1) })
			if err == nil && failed > 0 {
				err = fmt.Errorf("%s fails its checks, in %d of %d models", args[0], failed, len(models))
			}
			return err
		}),
	}
	command.Flags().BoolVar(&verbose, "verbose", false, "show what each check measured, as for a single model")
	command.Flags().Uint64Var(&effort.Seed, "seed", effort.Seed, "seed of the test points and simulations")
	return command
}

func (a *app) conformanceCases(name string) (cases []conformance.Case, err error) {
	family, variant, one := strings.Cut(name, ":")
	p, err := a.host.Family(family)
	if err != nil {
		return nil, err
	}
	variants := p.Variants
	if one {
		v, err := p.Variant(variant)
		if err != nil {
			return nil, err
		}
		variants = []core.Variant{v}
	}
	for _, v := range variants {
		cases = append(cases, conformance.Cases(p.Name, v)...)
	}
	return cases, nil
}

func (a *app) runCases(ctx context.Context, name string, cases []conformance.Case, effort conformance.Effort) (models []checkedModel, failed int, err error) {
	for i, c := range cases {
		a.bar.update(host.Progress{Task: "checking " + name, Detail: c.Name, Done: i, Total: len(cases)})
		outcomes, err := c.Run(ctx, effort)
		if err != nil {
			return nil, 0, err
		}
		passed := !slices.ContainsFunc(outcomes, func(o conformance.Outcome) bool { return o.Status == conformance.Failed })
		if models = append(models, checkedModel{c.Name, passed, outcomes}); !passed {
			failed++
		}
	}
	return models, failed, nil
}

func (a *app) printChecked(models []checkedModel, verbose bool) {
	for _, m := range models {
		verdict := conformance.Failed
		if m.Passed {
			verdict = conformance.Passed
		}
		a.printf("%s  %s\n", verdict, m.Model)
		for _, o := range m.Checks {
			if verbose || o.Status == conformance.Failed {
				a.printf("  %s  %-11s  %s\n", o.Status, o.Check, strings.ReplaceAll(o.Detail, "\n", "\n        "))
			}
		}
	}
}
