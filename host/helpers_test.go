package host_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/internal/atomicfile"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/macro"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

// desk is a host with families in this process, a scratch folder, and the messages so far.
type desk struct {
	*host.Host
	t        *testing.T
	dir      string
	messages []string
}

func newDesk(t *testing.T, more ...core.Family) *desk {
	d := &desk{t: t, dir: t.TempDir()}
	d.Host = host.New(t.Context(), host.Config{Families: append(more, afns.Family(), vasicek.Family(), macro.Family()),
		Notify: func(m host.Message) { d.messages = append(d.messages, m.String()) }})
	t.Cleanup(d.Close)
	return d
}

func (d *desk) at(name string) string { return filepath.Join(d.dir, name) }

func (d *desk) model(name string) *host.Model { return testkit.Must(d.Open(name)) }

func (d *desk) data(path string) *host.Data { return d.Read(host.Source{Files: []string{path}}) }

func (d *desk) text(name string) string { return string(testkit.Must(os.ReadFile(d.at(name)))) }

// said checks the messages since the last such check.
func (d *desk) said(pattern string, want bool) {
	d.t.Helper()
	if all := strings.Join(d.messages, "\n"); regexp.MustCompile(pattern).MatchString(all) != want {
		d.t.Errorf("want a match of %q to be %v in:\n%s", pattern, want, all)
	}
	d.messages = nil
}

func (d *desk) refused(err error, words string) {
	d.t.Helper()
	if !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), words) {
		d.t.Errorf("got %v, want bad input with %q", err, words)
	}
}

// quick makes a fit one climb.
func quick(o host.FitOptions) host.FitOptions {
	o.Search = estimate.NoSearch
	return o
}

func monthly(count int) (dates []time.Time) {
	for t := range count {
		dates = append(dates, time.Date(2000, time.Month(2+t), 0, 0, 0, 0, 0, time.UTC))
	}
	return dates
}

func weekdays(count int) (dates []time.Time) {
	for date := time.Date(2000, 1, 3, 0, 0, 0, 0, time.UTC); len(dates) < count; date = date.AddDate(0, 0, 1) {
		if day := date.Weekday(); day != time.Saturday && day != time.Sunday {
			dates = append(dates, date)
		}
	}
	return dates
}

// simulated writes a file of yields from a model at its defaults, with errors of 5 bp that decay at a
// rate, or are independent for 0.
func (d *desk) simulated(name string, dates []time.Time, step, decay float64) string {
	maturities := []float64{0.25, 1, 2, 5, 7, 10}
	like := &core.Panel{Dates: dates, Maturities: maturities, Yields: core.NewMatrix(len(dates), len(maturities))}
	for range len(dates) - 1 {
		like.Steps = append(like.Steps, step)
	}
	model, params := d.model(name).Core()
	source := testkit.Must(simulate.NewPanelSource(d.t.Context(), model, params, []float64{5e-4, 5e-4, 5e-4, 5e-4, 5e-4, 5e-4}, like, pricing.Settings{}))
	if decay > 0 {
		source = testkit.Must(source.WithErrors(simulate.ErrorLaw{Decays: []float64{decay, decay, decay, decay, decay, decay}}))
	}
	panel, _, err := source.Draw(d.t.Context(), simulate.Stream(1, 0), nil)
	path := d.at(strings.ReplaceAll(name, ":", "") + like.Date(len(dates)-1) + ".csv")
	testkit.Must(0, errors.Join(err, atomicfile.Write(path, func(w io.Writer) error { return dataio.WritePanel(w, panel, "simulated") })))
	return path
}

// written opens a model file of the given text.
func (d *desk) written(text string) *host.Model {
	testkit.Must(0, os.WriteFile(d.at("written.toml"), []byte(text), 0o600))
	return d.model(d.at("written.toml"))
}
