package host_test

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func (d *desk) snapshot(dir string) (all string) {
	for _, entry := range testkit.Must(os.ReadDir(d.at(dir))) {
		if !entry.IsDir() {
			all += entry.Name() + d.text(filepath.Join(dir, entry.Name()))
		}
	}
	return all
}

func errorOf[T any](_ T, err error) error { return err }

func TestNoOutputDestroysAnything(t *testing.T) {
	d, ctx := newDesk(t), t.Context()
	path := d.simulated("vasicek:1", monthly(60), core.Month, 0)
	data, plain := d.data(path), d.model("vasicek:1")
	to := func(dir string) host.FitOptions { return quick(host.FitOptions{Out: d.at(dir)}) }
	testkit.Must(plain.Fit(ctx, data, to("run")))
	testkit.Must(plain.Fit(ctx, data, to("other")))
	testkit.Must(0, errors.Join(os.Link(path, d.at("link.csv")), os.WriteFile(d.at("run/notes.txt"), []byte("mine"), 0o600),
		os.WriteFile(d.at("copy.toml"), []byte(d.text("run/model.toml")), 0o600)))
	m, before := d.model(d.at("run")), d.snapshot(".")+d.snapshot("run")+d.snapshot("other")
	filtered := testkit.Must(m.Filter(ctx, data, host.FilterOptions{}))
	report := func(out string) error { return m.Report(ctx, data, host.FilterOptions{}, d.at(out)) }

	d.refused(errorOf(m.SimulatePanel(ctx, data, host.PanelOptions{Out: d.at("link.csv")})), "overwrite the input")
	d.refused(errorOf(m.Simulate(ctx, host.ScenarioOptions{Out: path})), "overwrite the input")
	d.refused(errorOf(m.Simulate(ctx, host.ScenarioOptions{Out: d.at("other/states.csv")})), "part of a fit")
	d.refused(report("run/model.toml"), "overwrite the input")
	d.refused(report("copy.toml"), "a saved model")
	d.refused(report("other/report.html"), "part of a fit")
	d.refused(errorOf(plain.Fit(ctx, d.data(d.at("run/fitted.csv")), to("run"))), "overwrite the input")
	d.refused(filtered.Save(d.at("other")), "holds a fit")
	d.refused(errorOf(d.Compare(ctx, host.Lineup{Models: []string{"vasicek:1"}, Fit: to("run")}, data, "")), "holds a fit")
	d.refused(errorOf(m.Study(ctx, data, host.StudyOptions{Fit: to("run")})), "holds a fit")
	if d.snapshot(".")+d.snapshot("run")+d.snapshot("other") != before {
		t.Error("a refused command changed a file")
	}

	testkit.Must(0, errors.Join(report("run/report.html"), filtered.Save(d.at("today")), filtered.Save(d.at("today")), filtered.Save(d.at("run"))))
	if testkit.Must(m.Fit(ctx, data, to("run"))); d.text("run/notes.txt") != "mine" {
		t.Error("a refit lost the user's own file")
	}
}

// meddler is vasicek:1 with awkward words. It calls back on every evaluation.
type meddler struct {
	core.Model
	called func()
}

func (m meddler) Describe() core.Description {
	d := m.Model.Describe()
	d.Params = append([]core.Param{}, d.Params...)
	d.Params[0].Name, d.Params[1].Meaning = "=1+1", "a bell\a, an escape\x1b and a delete\x7f"
	return d
}

func (m meddler) Specify(params []float64) (core.Spec, error) {
	m.called()
	return m.Model.Specify(params)
}

func meddling(called func()) core.Family {
	return core.Family{Name: "odd", Variants: []core.Variant{{Name: "1", New: func(core.Options) (core.Model, error) {
		model, err := vasicek.Family().Open("1", nil)
		return meddler{model, called}, err
	}}}}
}

func TestAWorseRefitCostsNoFit(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	var left atomic.Int64
	d := newDesk(t, meddling(func() {
		if left.Add(-1) == 0 {
			interrupt()
		}
	}))
	data, options := d.data(d.simulated("vasicek:1", monthly(60), core.Month, 0)), host.FitOptions{Out: d.at("run")}
	testkit.Must(d.model("odd:1").Fit(ctx, data, options))
	before := d.snapshot("run")

	left.Store(200)
	cut, err := d.model("odd:1").Fit(ctx, data, options)
	if !errors.Is(err, context.Canceled) || d.snapshot("run") != before || !strings.HasPrefix(cut.SavedIn, d.at("run-unfinished-")) {
		t.Fatalf("got error %v, and a fit saved in %s", err, cut.SavedIn)
	}
	if !testkit.Must(d.model(cut.SavedIn).Fit(t.Context(), data, host.FitOptions{Resume: true})).Converged {
		t.Error("the interrupted fit does not resume")
	}

	options.MaxIterations = 1
	testkit.Must(d.model("odd:1").Fit(t.Context(), data, quick(options)))
	kept := testkit.Must(filepath.Glob(d.at("run-earlier-*")))
	if d.model(d.at("run")).Record().Converged || len(kept) != 1 || d.snapshot(filepath.Base(kept[0])) != before {
		t.Errorf("the fit that had converged is not kept whole, in %v", kept)
	}
}

func TestAPluginsTextStaysText(t *testing.T) {
	d := newDesk(t, meddling(func() {}))
	data := d.data(d.simulated("vasicek:1", monthly(60), core.Month, 0))
	testkit.Must(d.model("odd:1").Fit(t.Context(), data, quick(host.FitOptions{Out: d.at("run")})))
	testkit.Must(d.model(d.at("run")).Study(t.Context(), data, host.StudyOptions{Replications: 2, Fit: host.FitOptions{Out: d.at("study")}}))
	if detail := d.text("study/detail.csv"); !strings.Contains(detail, ",'=1+1,") || strings.Contains(detail, ",=") || strings.Contains(detail, "'-") {
		t.Errorf("a name must be quoted, and no number:\n%s", detail)
	}
}

func TestAFilterInPlaceKeepsTheFitsWarningsAndCriteriaTrue(t *testing.T) {
	d := newDesk(t)
	path := d.simulated("afns:0", monthly(120), core.Month, 0)
	fit := testkit.Must(d.model("vasicek:1").Fit(t.Context(), d.data(path), quick(host.FitOptions{Out: d.at("run")})))
	earlier := d.Read(host.Source{Files: []string{path}, Options: dataio.Options{To: monthly(120)[59]}})
	filtered := testkit.Must(d.model(d.at("run")).Filter(t.Context(), earlier, host.FilterOptions{}))
	testkit.Must(0, filtered.Save(d.at("run")))
	var result struct {
		AIC      float64
		Warnings []string
	}
	testkit.Must(0, json.Unmarshal([]byte(d.text("run/result.json")), &result))
	testkit.Near(t, "AIC", []float64{result.AIC}, []float64{2 * (float64(fit.Free) - float64(filtered.LogLik))}, 1e-9)
	if len(fit.Warnings) == 0 || !slices.Contains(result.Warnings, fit.Warnings[0]) {
		t.Errorf("got the warnings %q, want those of the fit, %q", result.Warnings, fit.Warnings)
	}
}
