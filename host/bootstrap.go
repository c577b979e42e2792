package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/internal/study"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// Bootstrap is a choice of [FitOptions.StandardErrors]. It refits the model on simulated panels whose
// errors have the residuals' own size, persistence and correlation across maturities.
const Bootstrap estimate.Covariance = "bootstrap"

const (
	usualReplications = 200
	// leastReplications give a standard error to within about a sixth.
	leastReplications = 20
)

func (s *sample) checkBootstrap(o FitOptions) error {
	switch {
	case o.StandardErrors != Bootstrap && (o.Replications != 0 || !o.whole()):
		return core.Invalidf("--replications, --shard and --slurm go with --se bootstrap")
	case o.StandardErrors != Bootstrap:
		return nil
	case o.Method == LeastSquares:
		return core.Invalidf("--se bootstrap simulates the P dynamics, which --method sse does not estimate; leave one of them out")
	case s.surveys != nil:
		return core.Invalidf("--se bootstrap cannot simulate forecasters' answers; with --surveys, use --errors persistent instead")
	case o.Replications != 0 && (o.Replications < leastReplications || o.Replications > study.MostJobs):
		return core.Invalidf("--replications must be from %d to %d for a bootstrap", leastReplications, study.MostJobs)
	case !o.whole() && o.Out == "":
		return core.Invalidf("--shard and --slurm need --out, a folder that every part can reach")
	}
	_, err := o.check()
	return err
}

// bootstrap replaces a fit's standard errors. With an Out, its replications stay in a folder there, so
// that the same command resumes or collects them.
func (f *Fit) bootstrap(ctx context.Context, o FitOptions) error {
	r, refit := f.run, o
	refit.StandardErrors, refit.Search, refit.Replications, refit.Seed = "", estimate.NoSearch, 0, 0
	settings, err := r.studySettings(ctx, refit, o.Seed)
	if err != nil {
		return err
	}
	sizes, law := analysis.ResidualLaw(r.panel, r.fittedAsDrawn())
	if !r.Describe().OwnNoise {
		settings.Noise = r.valued(r.params, r.panel.Maturities, sizes).Noise
	}
	settings.Study.Errors, settings.Study.Start = &law, r.assessment.Smoothed[0]
	var dir string
	if o.Out != "" {
		// Another fit to the same folder gets replications of its own.
		text, err := json.Marshal(settings)
		if err != nil {
			return err
		}
		dir = filepath.Join(o.Out, fmt.Sprintf("bootstrap-%.4x", sha256.Sum256(text)))
	}
	b, err := r.launch(ctx, settings, study.Shape(r.panel), cmp.Or(o.Replications, usualReplications), dir, o.Placement)
	if err != nil {
		return fmt.Errorf("the bootstrap: %w", err)
	}
	if b.Tally == nil {
		f.warn(fmt.Sprintf("the standard errors are not yet the bootstrap's, which lacks %d of its %d replications in %s; when its parts have ended, "+
			"repeat this command without --shard or --slurm", b.Missing, b.Jobs, dir))
		return nil
	}
	if b.Tally.Converged < leastReplications {
		f.warn(fmt.Sprintf("only %d of the bootstrap's %d refits converged, too few to use, so the standard errors are still those of %s; "+
			"fix the parameters that are barely determined", b.Tally.Converged, b.Jobs, f.Settings.StandardErrors))
		return nil
	}
	f.takeErrors(b.Tally)
	if lost := b.Jobs - b.Tally.Converged; 10*lost > b.Jobs {
		f.warn(fmt.Sprintf("%d of the bootstrap's %d refits failed or did not converge and are left out, so its standard errors may be too small", lost, b.Jobs))
	}
	return nil
}

// takeErrors gives the estimates the spread that they had over the replications.
func (f *Fit) takeErrors(tally *Tally) {
	result, file, record := f.Result, *f.Model.file, *f.Settings
	var estimates []*estimate.Estimate
	for _, group := range [][]estimate.Estimate{result.Params, result.Noise} {
		for i := range group {
			estimates = append(estimates, &group[i])
		}
	}
	if result.Decay != nil {
		estimates = append(estimates, result.Decay)
	}
	cov := tally.Covariance(mapped(estimates, func(e *estimate.Estimate) string { return e.Name }))
	measured := func(i int) bool {
		return cov[i][i] > 0 && estimates[i].Status != estimate.Fixed && estimates[i].Status != estimate.AtBound && estimates[i].Status != estimate.Unidentified
	}
	result.Cov = core.NewMatrix(len(result.Params), len(result.Params))
	for i, e := range estimates {
		if e.SE = math.NaN(); measured(i) {
			e.SE = math.Sqrt(cov[i][i])
		}
		for j := 0; i < len(result.Params) && j < len(result.Params); j++ {
			if measured(i) && measured(j) {
				result.Cov[i][j] = cov[i][j]
			}
		}
	}
	answered := func(warning string) bool { return strings.Contains(warning, "--se bootstrap") }
	result.SETooSmall, result.Warnings = false, slices.DeleteFunc(slices.Clone(f.Warnings), answered)
	record.StandardErrors, record.Warnings = string(Bootstrap), result.Warnings
	if !slices.Contains(record.Flags, "--se=bootstrap") {
		record.Flags = append(slices.Clip(record.Flags), "--se=bootstrap")
	}
	file.Fit, file.Covariance = &record, &modelfile.Covariance{Names: f.Model.Describe().Names(), Matrix: result.Cov}
	f.run.Model = f.Model.withFile(&file)
	holdout := f.Holdout
	*f = *f.run.summarize(result, true)
	f.Holdout, f.Replications = holdout, tally.Converged
}

// warn adds a warning to a fit that no one else has seen yet, and to its model's record.
func (f *Fit) warn(text string) {
	f.Warnings = append(f.Warnings, text)
	f.Result.Warnings, f.Settings.Warnings = f.Warnings, f.Warnings
}
