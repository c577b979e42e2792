package cli

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host/internal/study"
)

// batchFlags say where the jobs of a study or a backtest run. They change no result.
type batchFlags struct {
	shardText string
	submit    bool
	csv       bool
	shard     study.Shard
	slurm     study.Slurm
}

func (f *batchFlags) add(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.shardText, "shard", "", "run only part `I/N` of the work, with I from 1 to N; tenor batch merge then sums up")
	flags.BoolVar(&f.submit, "slurm", false, "submit the work to Slurm, as a job array and a merge")
	flags.IntVar(&f.slurm.Shards, "shards", 10, "`count` of tasks in the Slurm array")
	flags.StringArrayVar(&f.slurm.Options, "sbatch", nil, "pass an `option` to sbatch, as in --sbatch=--time=30; may be repeated")
	f.addCSV(command)
}

func (f *batchFlags) addCSV(command *cobra.Command) {
	command.Flags().BoolVar(&f.csv, "csv", false, "print the table as CSV")
}

func (f *batchFlags) resolve(command *cobra.Command, json bool) (err error) {
	switch {
	case f.csv && json:
		return core.Invalidf("choose one of --csv and --json")
	case f.submit && f.shardText != "":
		return core.Invalidf("--slurm runs every shard, so leave --shard out; --shards sets their number")
	case f.submit:
		return f.slurm.Check()
	case command.Flags().Changed("shards") || f.slurm.Options != nil:
		return core.Invalidf("--shards and --sbatch go with --slurm; to run one part here, use --shard I/N")
	}
	f.shard, err = study.ParseShard(f.shardText)
	return err
}

func (a *app) batchCommands() []*cobra.Command {
	var flags batchFlags
	onFolder := func(work func(*cobra.Command, *study.Folder) error) func(*cobra.Command, []string) error {
		return a.run(func(command *cobra.Command, args []string) error {
			if err := flags.resolve(command, a.json); err != nil {
				return err
			}
			folder, err := study.Open(args[0])
			if err != nil {
				return err
			}
			return work(command, folder)
		})
	}
	run := &cobra.Command{
		Use: "run DIR", Short: "Do what is left of a study or a backtest", Args: needs(1, 1),
		RunE: onFolder(func(command *cobra.Command, folder *study.Folder) error { return a.resume(command, folder, &flags) }),
	}
	flags.add(run)
	merge := &cobra.Command{
		Use: "merge DIR", Short: "Sum up a study or a backtest, or name its missing parts", Args: needs(1, 1),
		RunE: onFolder(func(_ *cobra.Command, folder *study.Folder) error { return a.mergeFolder(folder, flags.csv, true) }),
	}
	flags.addCSV(merge)
	batch := &cobra.Command{
		Use: "batch", Short: "Resume or merge the folder of a study or a backtest", Args: cobra.NoArgs,
		Long:    "Resume or merge the --out folder of a study or a backtest. The folder holds all its settings and data.",
		Example: "  tenor batch run mc --shard 3/10\n  tenor batch merge mc",
		RunE:    func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	batch.AddCommand(run, merge)
	return []*cobra.Command{a.studyCommand(), a.backtestCommand(), batch}
}

func (a *app) resume(command *cobra.Command, folder *study.Folder, flags *batchFlags) error {
	if !command.Flags().Changed("backend") {
		a.backend = folder.Settings.Build.Backend
		if err := linalg.Use(linalg.Backend(a.backend)); err != nil {
			return core.Invalidf("%s was started with --backend %s: %w", folder.Dir, a.backend, err)
		}
	}
	s, err := a.reopen(command.Context(), &folder.Settings)
	if err != nil {
		return err
	}
	build, err := a.buildOf(s)
	if err == nil {
		err = folder.CheckBuild(build)
	}
	if err != nil {
		return err
	}
	work, err := workOf(command.Context(), s, &folder.Settings, folder.Panel)
	if err != nil {
		return err
	}
	return a.dispatch(command.Context(), s, folder, work, flags, true)
}

// launch starts or resumes a folder. With no out, it works in a temporary one.
func (a *app) launch(ctx context.Context, settings *study.Settings, panel *core.Panel, jobs int, out string, flags *batchFlags) error {
	// Even a local run knows the model only by its settings, so it cannot differ from a cluster's.
	s, err := a.reopen(ctx, settings)
	if err != nil {
		return err
	}
	// Bad settings are found before the folder commits to them.
	work, err := workOf(ctx, s, settings, panel)
	if err != nil {
		return err
	}
	keep := out != ""
	if !keep {
		if flags.submit || flags.shardText != "" {
			return core.Invalidf("--shard and --slurm need --out, a folder that every part can reach")
		}
		if out, err = os.MkdirTemp("", "tenor-"); err != nil {
			return err
		}
		defer os.RemoveAll(out)
	}
	folder, err := study.Create(out, *settings, panel, jobs)
	if err != nil {
		return err
	}
	return a.dispatch(ctx, s, folder, work, flags, keep)
}

func (a *app) dispatch(ctx context.Context, s *subject, folder *study.Folder, work study.Work, flags *batchFlags, keep bool) error {
	if flags.submit {
		return a.submit(ctx, s, folder, flags.slurm)
	}
	left := func() int { return len(folder.Pending(study.Shard{Index: 1, Count: 1})) }
	if done := folder.Jobs() - left(); done > 0 && flags.shardText == "" {
		a.note(fmt.Sprintf("%s already has %d of %d %ss", folder.Dir, done, folder.Jobs(), folder.Noun()))
	}
	bar := startProgress(folder.Noun() + "s of " + s.name)
	err := folder.Run(ctx, work, flags.shard, bar.update)
	bar.stop()
	if err != nil {
		if keep {
			a.note(fmt.Sprintf("%d of %d %ss are saved in %s; the same command resumes", folder.Jobs()-left(), folder.Jobs(), folder.Noun(), folder.Dir))
		}
		return err
	}
	if flags.shardText == "" {
		return a.mergeFolder(folder, flags.csv, keep)
	}
	missing := left()
	return a.emit(map[string]any{"shard": flags.shard.String(), "jobs": folder.Jobs(), "missing": missing}, func() {
		a.printf("Shard %s is done, and the folder has %d of %d %ss. When all are there: tenor batch merge %s\n",
			flags.shard, folder.Jobs()-missing, folder.Jobs(), folder.Noun(), study.Quote(folder.Dir))
	})
}

func (a *app) submit(ctx context.Context, s *subject, folder *study.Folder, slurm study.Slurm) (err error) {
	if slurm.Program, err = os.Executable(); err != nil {
		return err
	}
	// The jobs start in another folder, and perhaps with none of this environment.
	slurm.Env = map[string]string{"TENOR_PLUGIN_PATH": filepath.Dir(s.plugin.Path)}
	if config := os.Getenv("TENOR_CONFIG"); config != "" {
		if slurm.Env["TENOR_CONFIG"], err = filepath.Abs(config); err != nil {
			return err
		}
	}
	queued, err := slurm.Submit(ctx, folder)
	if err != nil {
		return err
	}
	return a.emit(queued, func() {
		a.printf("Submitted job array %s with %d tasks, and job %s to merge them. Their logs go to %s.\nWhen they end: tenor batch merge %s\n",
			queued.ArrayJob, queued.Shards, queued.MergeJob, queued.Logs, study.Quote(folder.Dir))
	})
}
