package cli

import (
	"context"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

func (a *app) reportCommand() *cobra.Command {
	var data dataFlags
	var how filterFlags
	var out string
	command := &cobra.Command{
		Use: "report MODEL.toml [FILE...]", Short: "Write a model's report as one HTML page", Args: needs(1, -1),
		Long: `Write one self-contained page: estimates, warnings, fit, factors, loadings, volatility, premia and a
forecast. With no FILE it reads the data that the model was fitted on, as the fit read it.`,
		Example:           "  tenor report run/model.toml yields.csv --out report.html",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) (err error) {
			files := args[1:]
			if len(files) == 0 {
				if files, err = a.recallData(command, args[0]); err != nil {
					return err
				}
			}
			f, err := a.openAndFilter(command.Context(), args[0], &data, &how, files)
			if err == nil {
				err = writeReport(command.Context(), out, f, nil)
			}
			if err != nil {
				return err
			}
			return a.emit(map[string]any{"model": f.name, "file": out}, func() { a.printf("Wrote %s\n", out) })
		}),
	}
	command.Flags().StringVar(&out, "out", "report.html", "`file` to write")
	data.add(command)
	how.add(command)
	return command
}

// recallData returns the files that a model was fitted on, and sets the flags that read them.
func (a *app) recallData(command *cobra.Command, model string) ([]string, error) {
	s, err := a.open(command.Context(), model, nil)
	if err != nil {
		return nil, err
	}
	if s.file == nil || s.file.Fit == nil || len(s.file.Fit.Data) == 0 {
		return nil, core.Invalidf("%s does not record its data; give the yield file after it", model)
	}
	for _, path := range s.file.Fit.Data {
		if _, err := os.Stat(path); err != nil {
			return nil, core.Invalidf("%s was fitted on %s, which is not there; give the yield file after it", model, path)
		}
	}
	given := givenFlags(command)
	for _, flag := range s.file.Fit.Flags {
		name, value, _ := strings.Cut(strings.TrimPrefix(flag, "--"), "=")
		if name == "out" || command.LocalFlags().Lookup(name) == nil || slices.ContainsFunc(given, func(g string) bool { return strings.HasPrefix(g, "--"+name+"=") }) {
			continue
		}
		if err := command.Flags().Set(name, value); err != nil {
			return nil, core.Invalidf("%s records %s: %w", model, flag, err)
		}
	}
	a.note("reading " + strings.Join(s.file.Fit.Data, ", ") + " as the fit did")
	return s.file.Fit.Data, nil
}

// writeReport takes the fit's own result if there is one, and otherwise what the model file records.
func writeReport(ctx context.Context, path string, f *filtered, fit *fitted) error {
	page, err := modelPage(ctx, f, fit)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, page.Write)
}
