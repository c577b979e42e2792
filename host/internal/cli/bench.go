package cli

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pde"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/solverbench"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/spell"
)

type benchFlags struct {
	solvers []string
	options solverbench.Options
	out     string
}

var benchSuites = []string{"solvers", "expm", "targets"}

func (a *app) benchCommand() *cobra.Command {
	var flags benchFlags
	command := &cobra.Command{
		Use: "bench [SUITE...]", Short: "Measure the PDE solvers and the matrix exponential", ValidArgs: benchSuites, Args: cobra.OnlyValidArgs,
		Long: `Measure time, memory and true error. The suites, all by default:
  solvers  each solver on named problems, on finer and finer grids
  expm     the matrix exponential, by size and back end
  targets  the cases that docs/performance.md quotes`,
		Example: "  tenor bench --out figures\n  tenor bench solvers --solver adi,mol --problem black2",
		RunE:    a.run(func(command *cobra.Command, args []string) error { return a.bench(command, args, &flags) }),
	}
	command.Flags().StringSliceVar(&flags.solvers, "solver", nil, "`solvers` to measure: "+spell.List(pde.Names()))
	command.Flags().StringSliceVar(&flags.options.Problems, "problem", nil, "`problems` to solve: "+spell.List(solverbench.Problems()))
	command.Flags().DurationVar(&flags.options.Patience, "patience", 100*time.Millisecond, "stop refining once a solve takes this long")
	command.Flags().StringVar(&flags.out, "out", "", "`folder` for bench.csv and the work-precision plot")
	a.addCSVFlag(command)
	return command
}

func (a *app) bench(command *cobra.Command, suites []string, flags *benchFlags) error {
	contestants, err := solverbench.BuiltIn(flags.solvers...)
	if err != nil {
		return err
	}
	if flags.out != "" {
		if err := outdir.Make(flags.out); err != nil {
			return err
		}
	}
	if len(suites) == 0 {
		if suites = benchSuites; flags.solvers != nil || flags.options.Problems != nil {
			suites = suites[:1]
		}
	}
	if !slices.Contains(suites, "solvers") {
		a.unused(command, "the suite solvers is not run", "solver", "problem", "patience")
	}
	now := host.Progress{Task: "measuring"}
	flags.options.Progress = func(r solverbench.Result) {
		now.Detail = r.Problem + ", " + r.Solver
		a.bar.update(now)
	}
	measure := map[string]func(context.Context) ([]solverbench.Result, error){"expm": solverbench.Exponentials, "targets": solverbench.Targets,
		"solvers": func(ctx context.Context) ([]solverbench.Result, error) {
			return solverbench.Run(ctx, contestants, flags.options)
		}}
	bySuite := map[string][]solverbench.Result{}
	var all []solverbench.Result
	for i, suite := range suites {
		now.Done, now.Total = i, len(suites)
		a.bar.update(now)
		if bySuite[suite], err = measure[suite](command.Context()); err != nil {
			return err
		}
		all = append(all, bySuite[suite]...)
	}
	a.bar.stop()
	if err := saveBench(flags.out, all, bySuite["solvers"]); err != nil {
		return err
	}
	switch {
	case a.json:
		return present.JSON(a.out, map[string]any{"results": mapped(all, func(r solverbench.Result) map[string]any {
			return map[string]any{"problem": r.Problem, "solver": r.Solver, "size": r.Size, "seconds": r.Time.Seconds(),
				"bytes": r.Bytes, "error_bp": host.Number(r.ErrorBP), "failure": r.Failure}
		})})
	case a.csv:
		return solverbench.WriteCSV(a.out, all)
	}
	return solverbench.WriteTable(a.out, all)
}

func saveBench(dir string, all, plotted []solverbench.Result) error {
	if dir == "" {
		return nil
	}
	err := atomicfile.Write(filepath.Join(dir, "bench.csv"), func(w io.Writer) error { return solverbench.WriteCSV(w, all) })
	drawable := slices.ContainsFunc(plotted, func(r solverbench.Result) bool { return core.Positive.Contains(r.ErrorBP) })
	for _, format := range []string{"svg", "png"} {
		if err == nil && drawable {
			err = atomicfile.Write(filepath.Join(dir, "work-precision."+format), func(w io.Writer) error { return solverbench.WritePlot(w, plotted, format) })
		}
	}
	return err
}
