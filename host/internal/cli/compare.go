package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/present"
)

type compareFlags struct {
	data  dataFlags
	fit   fitFlags
	files []string
	rank  string
}

func (a *app) compareCommand() *cobra.Command {
	var flags compareFlags
	command := &cobra.Command{
		Use: "compare MODEL... --data FILE", Short: "Fit or load several models, and rank them", Args: needs(1, -1),
		Long: `Rank models on the same data. A model given by name is fitted; a model file is used as it is.
--set and --fix apply to the models that have that option or parameter. If a model fails, the
others are still reported, and the exit code is the failure's.`,
		Example: "  tenor compare vasicek:3 afns:0 run/model.toml --data yields.csv --test-from 2020 --out ranking",
		ValidArgsFunction: func(command *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
			return a.completeModel(command, nil, typed)
		},
		RunE: a.run(func(command *cobra.Command, args []string) error { return a.compare(command, args, &flags) }),
	}
	command.Flags().StringArrayVar(&flags.files, "data", nil, "a yield `file`; repeat to merge several")
	_ = command.MarkFlagRequired("data") // the flag exists
	command.Flags().StringVar(&flags.fit.out, "out", "", "`folder` for result.json, report.html and a folder for each fit")
	choiceFlag(command, command.Flags(), &flags.rank, "rank", "order the table by", "aic", "aicc", "loglik", "error", "in", "out")
	flags.data.add(command)
	flags.fit.add(command)
	addTestFromFlag(command)
	return command
}

func (p *parser) lineup(command *cobra.Command, models []string, flags *fitFlags) host.Lineup {
	return host.Lineup{Models: models, Set: p.options(flags.settings), Fit: p.fitOptions(command, flags)}
}

func (a *app) compare(command *cobra.Command, models []string, flags *compareFlags) error {
	var p parser
	lineup, data := p.lineup(command, models, &flags.fit), a.data(&p, &flags.data, flags.files)
	if p.err != nil {
		return p.err
	}
	c, err := a.host.Compare(command.Context(), lineup, data, flags.rank)
	if c == nil {
		return err
	}
	err = errors.Join(err, a.emit(c, func() {
		a.printf("%s. Ranks are in brackets; RMSE is one step ahead, averaged over maturities.\n\n%s", present.Sample(c.Panel), c)
	}))
	for _, e := range c.Entries {
		a.warn(mapped(e.Warnings, func(w string) string { return e.Label + ": " + w })...)
		if err == nil && e.Converged != nil && !*e.Converged {
			err = errNotConverged
		}
	}
	return err
}
