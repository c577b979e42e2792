package host

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/host/internal/outdir"
	"github.com/tenor-rates/tenor/host/internal/study"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/version"
)

// Placement says where the jobs of a study, a backtest or a bootstrap run. It changes no result.
type Placement struct {
	// Shard, such as 3/10, runs only that part of the jobs.
	Shard string
	// Slurm, if set, submits the jobs in place of running them.
	Slurm *Slurm
}

// Slurm says how to submit jobs, as an array and a merge.
type Slurm struct {
	Shards  int      // tasks in the array
	Options []string // for sbatch
	// Program is the path of the tenor command, which the jobs run. It is by default the running program.
	Program string
}

func (p Placement) whole() bool { return p.Shard == "" && p.Slurm == nil }

func (p Placement) check() (study.Shard, error) {
	if p.Slurm == nil {
		return study.ParseShard(p.Shard)
	}
	if p.Shard != "" {
		return study.Shard{}, core.Invalidf("--slurm runs every shard, so leave --shard out; --shards sets their number")
	}
	return study.Shard{}, study.Slurm{Shards: p.Slurm.Shards, Options: p.Slurm.Options}.Check()
}

// The summaries of a batch.
type (
	// Tally sums up a simulation study.
	Tally = study.Tally
	// Scorecard sums up a backtest.
	Scorecard = study.Scorecard
	// Submission is what Slurm accepted.
	Submission = study.Submission
)

// Batch is the state of a study or a backtest.
type Batch struct {
	Dir           string
	Panel         *core.Panel
	Jobs, Missing int
	Shard         string // the one that was run, if not all were
	// One of these is set, unless only a shard was run.
	Tally      *Tally
	Scorecard  *Scorecard
	Submission *Submission
	// Exact says that a backtest's forecasts needed no simulation. Only [Model.Backtest] sets it.
	Exact bool
	// Warnings tell of the fits that failed or did not converge.
	Warnings []string
}

// batchSettings records a model and how to fit it, so that a job can do without the caller and its files.
func (s *sample) batchSettings(o FitOptions, seed uint64) (*study.Settings, error) {
	// A model file may name the filter, and its record of the fit is not kept.
	choice, err := s.resolve(o)
	if err != nil {
		return nil, err
	}
	if o.Exact = choice.exact; choice.name != "kalman" && choice.name != "extended" {
		o.Filter = choice.name
	}
	settings := &study.Settings{Model: s.Name(), Options: s.options, Seed: seed, Flags: o.fields().Changed(), Surveys: s.surveys}
	delete(settings.Flags, "test-from")
	settings.Build, err = s.build()
	return settings, err
}

func (m *Model) build() (build study.Build, err error) {
	build = study.Build{Tenor: version.Number, Backend: string(linalg.Chosen()), PluginVersion: m.family.Version}
	if linalg.Active() == linalg.Go {
		build.Backend = string(linalg.Go)
	}
	build.PluginSHA256, err = m.family.SHA256()
	return build, err
}

// reopen opens the model that settings name.
func (h *Host) reopen(settings *study.Settings) (*Model, error) {
	var file *modelfile.File
	if settings.Params != nil {
		file = &modelfile.File{Model: settings.Model, Params: settings.Params, Noise: settings.Noise, RandomWalk: settings.RandomWalk}
		if settings.Decay > 0 {
			file.Errors = &modelfile.Errors{Decay: settings.Decay}
		}
	}
	return h.build(settings.Model, settings.Model, settings.Options, file)
}

// work turns settings back into the work that they describe.
func (m *Model) work(ctx context.Context, settings *study.Settings, panel *core.Panel) (study.Work, error) {
	var o FitOptions
	if err := o.fields().Set(settings.Flags); err != nil {
		return nil, core.Invalidf("the folder's settings: %w", err)
	}
	choice, err := (&sample{Model: m, panel: panel, surveys: settings.Surveys}).resolve(o)
	if err != nil {
		return nil, err
	}
	if settings.Backtest != nil {
		return study.NewBacktest(ctx, m.impl, panel, choice.options, settings.Backtest, settings.Seed)
	}
	choice.options.Components = settings.Components
	return study.NewStudy(ctx, m.impl, panel, choice.options, settings.Study, settings.Seed)
}

// launch starts or resumes a folder. With no out, it works in a temporary one.
func (s *sample) launch(ctx context.Context, settings *study.Settings, panel *core.Panel, jobs int, out string, where Placement) (*Batch, error) {
	if _, err := where.check(); err != nil {
		return nil, err
	}
	// Even a local run knows the model only by its settings, so it cannot differ from a cluster's.
	m, err := s.host.reopen(settings)
	if err != nil {
		return nil, err
	}
	// Bad settings are found before the folder commits to them.
	work, err := m.work(ctx, settings, panel)
	if err != nil {
		return nil, err
	}
	keep := out != ""
	switch {
	case keep:
		err = s.claim(out, outdir.Batch).Check()
	case !where.whole():
		err = core.Invalidf("--shard and --slurm need --out, a folder that every part can reach")
	default:
		if out, err = os.MkdirTemp("", "tenor-"); err == nil {
			defer os.RemoveAll(out)
		}
	}
	if err != nil {
		return nil, err
	}
	folder, err := study.Create(out, *settings, panel, jobs)
	if err != nil {
		return nil, err
	}
	return m.dispatch(ctx, folder, work, where, keep)
}

// BatchBackend is the back end that the folder of a study or a backtest was started with, and that
// [Host.RunBatch] needs; see [linalg.Use].
func BatchBackend(dir string) (linalg.Backend, error) {
	folder, err := study.Open(dir)
	if err != nil {
		return "", err
	}
	return linalg.Backend(folder.Settings.Build.Backend), nil
}

// RunBatch does what is left of a study or a backtest, from its folder alone.
func (h *Host) RunBatch(ctx context.Context, dir string, where Placement) (*Batch, error) {
	folder, err := study.Open(dir)
	if err != nil {
		return nil, err
	}
	m, err := h.reopen(&folder.Settings)
	if err != nil {
		return nil, err
	}
	build, err := m.build()
	if err == nil {
		err = folder.CheckBuild(build)
	}
	if err != nil {
		return nil, err
	}
	work, err := m.work(ctx, &folder.Settings, folder.Panel)
	if err != nil {
		return nil, err
	}
	return m.dispatch(ctx, folder, work, where, true)
}

func (m *Model) dispatch(ctx context.Context, folder *study.Folder, work study.Work, where Placement, keep bool) (*Batch, error) {
	shard, err := where.check()
	if err != nil {
		return nil, err
	}
	left := func() int { return len(folder.Pending(study.Shard{Index: 1, Count: 1})) }
	b := &Batch{Dir: folder.Dir, Panel: folder.Panel, Jobs: folder.Jobs(), Missing: left()}
	if where.Slurm != nil {
		if b.Submission, err = m.submit(ctx, folder, *where.Slurm); err != nil {
			return nil, err
		}
		return b, nil
	}
	if done := b.Jobs - b.Missing; done > 0 && where.whole() {
		m.host.note(fmt.Sprintf("%s already has %d of %d %ss", folder.Dir, done, b.Jobs, folder.Noun()))
	}
	if err := folder.Run(ctx, work, shard, m.host.counter(folder.Noun()+"s of "+m.Name())); err != nil {
		if keep {
			m.host.note(fmt.Sprintf("%d of %d %ss are saved in %s; the same command resumes", b.Jobs-left(), b.Jobs, folder.Noun(), folder.Dir))
		}
		return nil, err
	}
	if b.Missing = left(); !where.whole() {
		b.Shard = shard.String()
		return b, nil
	}
	return merge(folder, keep)
}

func (m *Model) submit(ctx context.Context, folder *study.Folder, how Slurm) (_ *Submission, err error) {
	if m.family.Path == "" {
		return nil, core.Invalidf("%s runs in this process, where Slurm's jobs cannot reach it; install it as a plugin, or use shards", m.Name())
	}
	// The jobs start in another folder, and perhaps with none of this environment.
	slurm := study.Slurm{Shards: how.Shards, Options: how.Options, Program: absolute(how.Program), Env: map[string]string{"TENOR_PLUGIN_PATH": filepath.Dir(m.family.Path)}}
	if how.Program == "" {
		if slurm.Program, err = os.Executable(); err != nil {
			return nil, err
		}
	}
	if config := os.Getenv("TENOR_CONFIG"); config != "" {
		slurm.Env["TENOR_CONFIG"] = absolute(config)
	}
	return slurm.Submit(ctx, folder)
}

// MergeBatch sums up the folder of a study or a backtest, and saves the summary there. It needs no
// plugin. The error names any jobs that are missing.
func MergeBatch(dir string) (*Batch, error) {
	folder, err := study.Open(dir)
	if err != nil {
		return nil, err
	}
	return merge(folder, true)
}

// merge returns the summary even if it cannot be saved.
func merge(folder *study.Folder, keep bool) (_ *Batch, err error) {
	b, files := &Batch{Dir: folder.Dir, Panel: folder.Panel, Jobs: folder.Jobs()}, atomicfile.Set{}
	if folder.Settings.Backtest != nil {
		if b.Scorecard, err = folder.Scorecard(); err != nil {
			return nil, err
		}
		b.warnOf(folder, b.Scorecard.Health, "and their forecasts are scored all the same; --refit-search standard may help", "so their dates are not scored")
		files[study.ResultFile], files[study.DetailFile] = jsonOf(b.Scorecard), func(w io.Writer) error { return study.WriteCSV(w, b.Scorecard.Detail) }
	} else {
		if b.Tally, err = folder.Tally(); err != nil {
			return nil, err
		}
		b.warnOf(folder, b.Tally.Health, "so the statistics leave them out and may look better than the estimator is; "+study.DetailFile+" has their estimates",
			"so the statistics leave them out")
		files[study.ResultFile], files[study.DetailFile] = jsonOf(b.Tally), func(w io.Writer) error { return study.WriteCSV(w, b.Tally.Detail) }
	}
	if keep {
		err = files.Write(folder.Dir, nil)
	}
	return b, err
}

func (b *Batch) warnOf(folder *study.Folder, health study.Health, ifUnconverged, ifFailed string) {
	count := func(jobs []int) string {
		return fmt.Sprintf("%d of %d %ss (%s)", len(jobs), b.Jobs, folder.Noun(), study.Ranges(jobs))
	}
	if jobs := health.NotConverged; len(jobs) > 0 {
		b.Warnings = append(b.Warnings, count(jobs)+" did not converge, "+ifUnconverged)
	}
	if failed := health.Failed; len(failed) > 0 {
		jobs := mapped(failed, func(f study.Failure) int { return f.Job })
		b.Warnings = append(b.Warnings, count(jobs)+" failed, "+ifFailed+"; --json gives each cause, and the first is: "+failed[0].Cause)
	}
}
