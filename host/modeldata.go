package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/dataio"
	"github.com/tenor-rates/tenor/host/internal/modeldata"
	"github.com/tenor-rates/tenor/host/internal/present"
)

// fits reports whether a sample is for estimation.
func (use purpose) fits() bool { return use == toFit || use == toResume || use == toStudy }

// conform brings the panel into the form that the model declares; see [core.DataForm].
func (s *sample) conform(_ context.Context, use purpose) error {
	d := s.Describe()
	return s.prepare(func(p *modeldata.Prepared) error {
		// Portfolios are read off any date, so a monthly fit gives daily figures.
		if d.Data.Monthly && (use != toFilter || d.Portfolios == nil) {
			p.MonthEnds(use.fits())
			if d.Portfolios != nil && use.fits() && usualStep(p.Panel) > 1.5*core.Month {
				return core.Invalidf("it is fitted to monthly changes, and the dates are further apart; give monthly or daily data")
			}
		}
		if wanted := s.wantedMaturities(use); wanted != nil {
			if err := p.Interpolate(wanted); err != nil {
				return err
			}
		}
		if d.Data.Splice != nil && use.fits() && (use != toStudy || s.from.source.Macro != "") {
			return s.splice(p, *d.Data.Splice)
		}
		return nil
	})
}

// completeEnds drops the outer dates off which a model with portfolios cannot read its state.
func (s *sample) completeEnds(use purpose) error {
	if s.Describe().Portfolios == nil || use == toDescribe {
		return nil
	}
	return s.prepare((*modeldata.Prepared).CompleteEnds)
}

func (s *sample) prepare(steps func(*modeldata.Prepared) error) error {
	p := modeldata.Prepared{Panel: s.panel}
	if err := steps(&p); err != nil {
		return fmt.Errorf("%s: %w", s.label, err)
	}
	named := func(text string) string { return s.label + ": " + text }
	s.host.note(mapped(p.Notes, named)...)
	s.host.warn(mapped(p.Warnings, named)...)
	s.panel = p.Panel
	return nil
}

func usualStep(panel *core.Panel) float64 {
	if len(panel.Steps) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(panel.Steps))[len(panel.Steps)/2]
}

// preparation goes on from the account of how the yields were read, with what was done to them for the model.
func (s *sample) preparation() (text string) {
	read := s.yields.Panel
	if step := usualStep(s.panel); step > 1.5*usualStep(read) {
		text += "; then the last date of each " + present.Time(step)
	}
	if slices.ContainsFunc(s.panel.Maturities, func(m float64) bool { return core.FindMaturity(read.Maturities, m) < 0 }) {
		text += fmt.Sprintf("; interpolated from %d maturities", len(read.Maturities))
	}
	if splice := s.Describe().Data.Splice; splice != nil && s.panel.Dates[0].Year() < splice.Before {
		text += fmt.Sprintf("; the shortest yield before %d inferred from %s", splice.Before, splice.Series.Name)
	}
	return text
}

// wantedMaturities are those that the model declares, or else those of its fit's portfolios. Nil means any.
func (s *sample) wantedMaturities(use purpose) []float64 {
	if needed := s.Describe().Data.Needed(); needed != nil || use == toFit || use == toResume || s.file == nil || s.file.Components == nil {
		return needed
	}
	// The portfolios may leave out the shortest maturities, which the error sizes still list.
	if fitted, _, err := s.file.NoiseByMaturity(); err == nil && len(fitted) > len(s.file.Components.Maturities) {
		return fitted
	}
	return s.file.Components.Maturities
}

func (s *sample) splice(p *modeldata.Prepared, splice core.Splice) error {
	role, source := splice.Series, &s.from.source
	if values := core.SeriesValues(p.Panel.Series, role.Name); values != nil && source.Macro == "" {
		return p.Splice(splice, p.Panel.Dates, values)
	}
	needs := core.Description{Series: []core.Role{role}}
	if source.Macro == "" {
		return core.Invalidf("the splice before %d needs a series: give --macro FILE, with %s", splice.Before, roleList(needs))
	}
	file, given, err := s.readSeries()
	if err != nil {
		return err
	}
	if len(given) == 1 {
		given[0].Role = cmp.Or(given[0].Role, role.Name)
	}
	if s.bindings, err = bindRoles(needs, given, file); err != nil {
		return fmt.Errorf("%s: %w", source.Macro, err)
	}
	// The join gives each month's value, after any transforms.
	joined, err := dataio.Join{Bindings: s.bindings, Months: 1}.Apply(p.Panel, file)
	if err != nil {
		return fmt.Errorf("%s: %w", source.Macro, err)
	}
	return p.Splice(splice, joined.Dates, joined.Series[0].Values)
}

// readSeries reads the file of other series, with the bindings that were given, or else those of the model's fit.
func (s *sample) readSeries() (*dataio.SeriesFile, []dataio.Binding, error) {
	file, err := dataio.ReadSeries(s.from.source.Macro, dataio.Options{})
	if err != nil {
		return nil, nil, err
	}
	s.host.note(file.Notes...)
	s.host.warn(file.Warnings...)
	given := s.from.source.Series
	if given == nil && s.Record() != nil {
		given = s.Record().Series
	}
	return file, mapped(given, dataio.ParseBinding), nil
}

// fittedAsDrawn is the fitted yields, changed so that the residuals are the errors as a simulation draws them.
// In a model of forward rates, the error drawn for a rate's longer yield is that of the rate itself.
func (r *run) fittedAsDrawn() core.Matrix {
	form, fitted := r.Describe().Data, r.assessment.Fitted
	if !form.Forwards {
		return fitted
	}
	drawn := core.MatrixOf(len(fitted), len(r.panel.Maturities), fitted.Flat())
	for _, start := range form.Maturities {
		i, j := core.FindMaturity(r.panel.Maturities, start), core.FindMaturity(r.panel.Maturities, start+core.Month)
		for t, y := range r.panel.Yields {
			drawn[t][j] -= start / core.Month * (y[j] - fitted[t][j] - y[i] + fitted[t][i])
		}
	}
	return drawn
}
