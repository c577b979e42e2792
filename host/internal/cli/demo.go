package cli

import (
	"bytes"
	_ "embed" // for the demo panel
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/modelfile"
)

//go:embed demo.csv
var demoPanel []byte

const demoName = "simulated demo panel"

// checkDemoFolder keeps a demonstration from replacing a fit to any other data.
func checkDemoFolder(dir string) error {
	if dir == "" || outdir.Holds(dir) == outdir.Nothing {
		return nil
	}
	file, err := modelfile.Read(filepath.Join(dir, outdir.ModelFile))
	if err != nil || file.Fit == nil || !slices.Equal(file.Fit.Data, []string{demoName}) {
		return core.Invalidf("--out %s holds %s, which the demo must not replace; choose another folder", dir, outdir.Holds(dir))
	}
	return nil
}

func (a *app) demoCommand() *cobra.Command {
	var flags fitFlags
	var asCSV bool
	command := &cobra.Command{
		Use: "demo [MODEL]", Short: "Fit a model to a built-in panel of simulated yields", Args: needs(0, 1),
		Long: `Fit a model, afns:0 by default, to a built-in panel. The panel is not market data: tenor simulated it
from afns:0, and its first lines give the true parameters.`,
		Example:           "  tenor demo --out demo\n  tenor demo --csv > simulated.csv",
		ValidArgsFunction: a.completeModel,
		RunE: a.run(func(command *cobra.Command, args []string) error {
			if asCSV {
				a.unused(command, "--csv only prints the panel", slices.Concat(flagsOf(new(fitFlags).add), flagsOf(new(fitFlags).addBootstrap), []string{"out"})...)
				_, err := a.out.Write(demoPanel)
				return err
			}
			if err := checkDemoFolder(flags.out); err != nil {
				return err
			}
			data, err := dataio.Parse(demoName, bytes.NewReader(demoPanel), dataio.Options{})
			if err != nil {
				return err
			}
			a.note("these yields are not market data: tenor simulated them from afns:0 with lambda = 0.5")
			return a.fit(command, new(parser), append(args, "afns:0")[0], a.host.Read(host.Source{Parsed: data}), &flags)
		}),
	}
	flags.add(command)
	flags.addBootstrap(command)
	command.Flags().StringVar(&flags.out, "out", "", "`folder` for the results")
	command.Flags().BoolVar(&asCSV, "csv", false, "print the panel instead of fitting it")
	return command
}
