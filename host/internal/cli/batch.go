package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/internal/study"
)

// batchFlags say where the jobs of a study or a backtest run. They change no result.
type batchFlags struct {
	shard  string
	submit bool
	slurm  host.Slurm
}

func (f *batchFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.shard, "shard", "", "run only part `I/N` of the work, with I from 1 to N")
	flags.BoolVar(&f.submit, "slurm", false, "submit the work to Slurm, as a job array and a merge")
	flags.IntVar(&f.slurm.Shards, "shards", 10, "`count` of tasks in the Slurm array")
	flags.StringArrayVar(&f.slurm.Options, "sbatch", nil, "pass an `option` to sbatch, as in --sbatch=--time=30; may be repeated")
}

func (p *parser) placement(command *cobra.Command, f *batchFlags) host.Placement {
	if f.submit {
		return host.Placement{Shard: f.shard, Slurm: &f.slurm}
	}
	var err error
	if command.Flags().Changed("shards") || f.slurm.Options != nil {
		err = core.Invalidf("--shards and --sbatch go with --slurm; to run one part here, use --shard I/N")
	}
	return keep(p, host.Placement{Shard: f.shard}, err)
}

func (a *app) batchCommands() []*cobra.Command {
	var flags batchFlags
	run := &cobra.Command{
		Use: "run DIR", Short: "Do what is left of a study or a backtest", Args: needs(1, 1),
		RunE: a.run(func(command *cobra.Command, args []string) error {
			var p parser
			where := p.placement(command, &flags)
			if err := cmp.Or(p.err, adoptBackend(command, args[0])); err != nil {
				return err
			}
			return a.printBatch(a.host.RunBatch(command.Context(), args[0], where))
		}),
	}
	flags.add(run)
	a.addCSVFlag(run)
	merge := &cobra.Command{
		Use: "merge DIR", Short: "Sum up a study or a backtest, or name its missing parts", Args: needs(1, 1),
		RunE: a.run(func(_ *cobra.Command, args []string) error { return a.printBatch(host.MergeBatch(args[0])) }),
	}
	a.addCSVFlag(merge)
	batch := &cobra.Command{
		Use: "batch", Short: "Resume or merge the folder of a study or a backtest", Args: cobra.NoArgs,
		Long:    "Resume or merge the --out folder of a study or a backtest. The folder holds all its settings and data.",
		Example: "  tenor batch run mc --shard 3/10\n  tenor batch merge mc",
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	batch.AddCommand(run, merge)
	return []*cobra.Command{a.studyCommand(), a.backtestCommand(), batch}
}

// adoptBackend goes on with the back end that a folder was started with, unless --backend names one.
func adoptBackend(command *cobra.Command, dir string) error {
	if command.Flags().Changed("backend") {
		return nil
	}
	backend, err := host.BatchBackend(dir)
	if err != nil {
		return err
	}
	if err := linalg.Use(backend); err != nil {
		return core.Invalidf("%s was started with --backend %s: %w", dir, backend, err)
	}
	return nil
}

// printBatch prints what there is of a batch, even if it could not be saved.
func (a *app) printBatch(b *host.Batch, err error) error {
	if b == nil {
		return err
	}
	defer a.warn(b.Warnings...)
	var converged bool
	switch {
	case b.Submission != nil:
		queued := b.Submission
		return a.emit(queued, func() {
			a.printf("Submitted job array %s with %d tasks, and job %s to merge them. Their logs go to %s.\nWhen they end: tenor batch merge %s\n",
				queued.ArrayJob, queued.Shards, queued.MergeJob, queued.Logs, study.Quote(b.Dir))
		})
	case b.Tally != nil:
		converged = b.Tally.Converged > 0
		err = errors.Join(err, a.emitRecords(b.Tally, studyRecords(b.Tally), func() { a.printStudy(b.Tally, b.Panel) }))
	case b.Scorecard != nil:
		converged = b.Scorecard.Converged > 0
		err = errors.Join(err, a.emitRecords(b.Scorecard, backtestRecords(b.Scorecard), func() { a.printBacktest(b.Scorecard, b.Panel) }))
	default:
		return a.emit(map[string]any{"shard": b.Shard, "jobs": b.Jobs, "missing": b.Missing}, func() {
			a.printf("Shard %s is done, and the folder has %d of its %d jobs. When all are there: tenor batch merge %s\n", b.Shard, b.Jobs-b.Missing, b.Jobs, study.Quote(b.Dir))
		})
	}
	if err == nil && !converged {
		return errNotConverged
	}
	return err
}

func (a *app) emitRecords(result any, records [][]string, text func()) error {
	if a.csv {
		a.bar.stop()
		return errors.Join(study.WriteCSV(a.out, slices.Values(records)), a.out.Flush())
	}
	return a.emit(result, text)
}

func healthLine(h study.Health) string {
	return fmt.Sprintf("%d converged, %d did not converge, %d failed", h.Converged, len(h.NotConverged), len(h.Failed))
}
