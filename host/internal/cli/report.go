package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/tablefile"
	"github.com/tenor-rates/tenor/host/modelfile"
)

func (a *app) reportCommand() *cobra.Command {
	var flags dataFlags
	var out string
	command := &cobra.Command{
		Use: "report MODEL.toml [FILE...]", Short: "Write a model's report as one HTML page", Args: needs(1, -1),
		Long: `Write one self-contained page: estimates, warnings, fit, factors, loadings, volatility, premia and a
forecast. With no FILE it reads the data that the model was fitted on, as the fit read it.`,
		Example:           "  tenor report run/model.toml yields.csv --out report.html",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			model, err := a.host.Open(args[0])
			files := args[1:]
			if err == nil && len(files) == 0 {
				files, err = a.recallData(command, args[0], model.Record())
			}
			if err != nil {
				return err
			}
			var p parser
			data, options := a.data(&p, &flags, files), p.filterOptions(command)
			if p.err != nil {
				return p.err
			}
			if err := model.Report(command.Context(), data, options, out); err != nil {
				return err
			}
			return a.emit(map[string]any{"model": model.Name(), "file": out}, func() { a.printf("Wrote %s\n", out) })
		}),
	}
	command.Flags().StringVar(&out, "out", "report.html", "`file` to write")
	flags.add(command)
	addFilterFlags(command)
	return command
}

// recallData returns the files that a model was fitted on, and sets the flags that read them.
func (a *app) recallData(command *cobra.Command, model string, fit *modelfile.Record) ([]string, error) {
	if fit == nil || len(fit.Data) == 0 {
		return nil, core.Invalidf("%s does not record its data; give the yield file after it", model)
	}
	for _, path := range fit.Data {
		if !tablefile.Exists(path) {
			return nil, core.Invalidf("%s was fitted on %s, which is not there; give the yield file after it", model, path)
		}
	}
	given := typed(command)
	for _, flag := range fit.Flags {
		name, value, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		if name == "out" || command.LocalFlags().Lookup(name) == nil || given[name] != nil {
			continue
		}
		if err := command.Flags().Set(name, value); err != nil {
			return nil, core.Invalidf("%s records %s: %w", model, flag, err)
		}
	}
	a.note("reading " + strings.Join(fit.Data, ", ") + " as the fit did")
	return fit.Data, nil
}
