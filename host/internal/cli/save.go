package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/modelfile"
	"github.com/tenor-rates/tenor/internal/atomicfile"
)

func (f *fitted) modelFile() *modelfile.File {
	r := f.result
	file := f.toFile(estimate.Values(r.Params), f.panel.Maturities, estimate.Values(r.Noise))
	file.Fit = f.record
	if r.Cov != nil {
		file.Covariance = &modelfile.Covariance{Names: f.Describe().Names(), Matrix: r.Cov}
	}
	if r.Assessment != nil {
		file.State = lastState(f.panel, r.Assessment)
	}
	return file
}

// saveFit writes a fit's folder. A fit that was cut short gets no report, since its plugin may be gone.
func (a *app) saveFit(ctx context.Context, f *fitted, summary any, dir string) error {
	jobs := []func() error{func() error { return save(dir, f.subject, f.modelFile(), summary, f.panel, f.result.Assessment) }}
	path := filepath.Join(dir, "report.html")
	if f.finished {
		jobs = append(jobs, func() error {
			run, err := f.asFiltered(ctx)
			if err != nil {
				return err
			}
			return writeReport(ctx, path, run, f)
		})
	} else {
		_ = os.Remove(path) // an earlier fit's, if there is one
	}
	return runAll(jobs)
}

// runAll runs every job at once, even if some fail.
func runAll(jobs []func() error) error {
	errs := make([]error, len(jobs))
	var group sync.WaitGroup
	for i, job := range jobs {
		group.Go(func() { errs[i] = job() })
	}
	group.Wait()
	return errors.Join(errs...)
}

func lastState(panel *core.Panel, a *estimate.Assessment) *modelfile.State {
	t, n := len(panel.Dates)-1, len(a.States[0])
	return &modelfile.State{Date: panel.Date(t), Values: a.States[t], Covariance: core.MatrixOf(n, n, a.StateCov[t])}
}

// save writes the folder of a fit or a filter. assessment may be nil.
func save(dir string, s *subject, file *modelfile.File, summary any, panel *core.Panel, assessment *estimate.Assessment) error {
	text, err := file.Encode(s.Describe())
	if err != nil {
		return err
	}
	jobs := []func() error{
		func() error { return atomicfile.WriteBytes(filepath.Join(dir, "model.toml"), text) },
		func() error { return saveJSON(dir, "result.json", summary) },
	}
	series := func(name string, header []string, parts ...core.Matrix) func() error {
		return func() error {
			return atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error { return dataio.WriteCSV(w, header, panel.Dates, parts...) })
		}
	}
	if assessment != nil {
		names := s.Describe().StateNames()
		names = append(names, mapped(names, func(name string) string { return name + "_smoothed" })...)
		jobs = append(jobs, series("states.csv", names, assessment.States, assessment.Smoothed),
			series("fitted.csv", core.MaturityLabels(panel.Maturities), assessment.Fitted))
	}
	return runAll(jobs)
}
