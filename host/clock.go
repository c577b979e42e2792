package host

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/internal/present"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

const (
	daysAYear = 365.25
	// mostDistortion is the mean share by which rounding to whole periods may change the data's steps.
	mostDistortion = 0.1
)

// spacing is the mean time between the dates that the model was fitted on, or 0 if that is unknown.
func (m *Model) spacing() float64 {
	r := m.Record()
	if r == nil || r.Dates < 2 {
		return 0
	}
	first, errFirst := time.Parse(time.DateOnly, r.First)
	last, errLast := time.Parse(time.DateOnly, r.Last)
	if errFirst != nil || errLast != nil {
		return 0
	}
	return meanSpacing(first, last, r.Dates)
}

func meanSpacing(first, last time.Time, dates int) float64 {
	return last.Sub(first).Hours() / 24 / daysAYear / float64(dates-1)
}

// OnWeekdays reports whether the model was fitted on business days, so that a day of its data is 1BD
// and not 1D.
func (m *Model) OnWeekdays() bool {
	perYear := 1 / m.spacing()
	return perYear > 200 && perYear < 300
}

// checkRecordedClock warns of a file whose fit counted each date as a period that was far longer.
func (m *Model) checkRecordedClock(period float64) {
	if spacing := m.spacing(); spacing > 0 && spacing < 0.8*period {
		m.host.warn(fmt.Sprintf("%s has a period of %s, but was fitted on dates %.1f days apart, so its speeds and volatilities are on the wrong scale; "+
			"fit %s again, which takes the data's period", m.label, present.Time(period), spacing*daysAYear, m.Name()))
	}
}

// keepStep gives the sample the --dt of the model's fit, if it has the same frequency.
func (s *sample) keepStep(use purpose) (err error) {
	dates := s.yields.Panel.Dates
	if s.Record() == nil || s.Record().Step == "" || len(dates) < 2 {
		return nil
	}
	rule := s.Record().Step
	switch ratio := meanSpacing(dates[0], dates[len(dates)-1], len(dates)) / s.spacing(); {
	case rule != "calendar" && !(ratio > 0.75 && ratio < 1.33):
		s.host.note(fmt.Sprintf("%s was fitted with --dt %s, on dates of another frequency; here the step is %s", s.label, rule, s.yields.Step))
	case use == toFit:
		s.host.note(fmt.Sprintf("%s was fitted with --dt %s; without that flag or --resume, the step is %s", s.label, rule, s.yields.Step))
	default:
		s.host.note(fmt.Sprintf("%s was fitted with --dt %s, which holds here too", s.label, rule))
		s.yields, err = s.yields.WithStep(rule)
		s.step = rule
	}
	return err
}

// distortion is the mean share by which times change when rounded to whole periods, at least one.
func distortion(times []float64, period float64) (mean float64) {
	for _, t := range times {
		mean += math.Abs(float64(max(1, core.Periods(t, period)))*period/t-1) / float64(len(times))
	}
	return mean
}

func (m *Model) spec(ctx context.Context) (*core.Spec, error) {
	evals, err := core.Evaluate(ctx, m.impl, m.Describe(), core.Batch{Params: [][]float64{m.params}})
	if err != nil {
		return nil, m.blame(err)
	}
	return &evals[0].Spec, nil
}

// withPeriodOf returns the model that a new fit on a panel should use. A period that the user has left
// open follows the data, unless the parameters mean the same at any period and the default suits.
func (m *Model) withPeriodOf(ctx context.Context, panel *core.Panel) (*Model, error) {
	if !m.follows(core.PeriodOption) || m.Describe().Series != nil || len(panel.Steps) == 0 {
		return m, nil
	}
	spec, err := m.spec(ctx)
	if err != nil {
		return nil, err
	}
	perYear := periodsPerYear(panel)
	if spec.Period == 0 || math.Abs(perYear*spec.Period-1) < 1e-9 {
		return m, nil
	}
	other, err := m.adapted(core.Options{core.PeriodOption: perYear})
	if err != nil {
		return m, nil //nolint:nilerr // The model cannot take that period, so its own is checked.
	}
	moved, err := other.spec(ctx)
	if err != nil {
		return nil, err
	}
	perPeriod := !spec.P.Equal(&moved.P)
	wholeMaturities := !slices.ContainsFunc(panel.Maturities, func(years float64) bool { return distortion([]float64{years}, 1/perYear) > mostDistortion })
	if distortion(panel.Steps, spec.Period) <= mostDistortion && (!perPeriod || !wholeMaturities) {
		return m, nil
	}
	m.host.note(fmt.Sprintf("%s takes the data's period: %s = %g", m.Name(), core.PeriodOption, perYear))
	return other, nil
}

// periodsPerYear is the frequency of the longest usual period that divides a panel's steps.
func periodsPerYear(panel *core.Panel) float64 {
	steps := slices.Sorted(slices.Values(panel.Steps))
	for _, step := range []float64{steps[len(steps)/2], steps[0]} {
		for _, usual := range []float64{1, 2, 4, 12, 52} {
			if math.Abs(step*usual-1) < 0.03 {
				step = 1 / usual
			}
		}
		if distortion(steps, step) <= mostDistortion/2 {
			return math.Round(1e6/step) / 1e6
		}
	}
	return daysAYear
}

// checkPeriod returns an error if the model cannot count the time between a panel's dates.
func (m *Model) checkPeriod(ctx context.Context, panel *core.Panel) error {
	spec, err := m.spec(ctx)
	if err != nil || spec.Period == 0 || distortion(panel.Steps, spec.Period) <= mostDistortion {
		return err
	}
	remedy := "use --every to thin the data to that period"
	if _, has := m.options[core.PeriodOption]; has {
		remedy = fmt.Sprintf("fit %s with --set %s=%g, or %s", m.Name(), core.PeriodOption, periodsPerYear(panel), remedy)
	}
	return unsuitedPeriod{core.Invalidf("%s moves in whole periods of %s, which do not suit dates that lie %.1f days apart on average, "+
		"so time would be miscounted; %s", m.label, present.Time(spec.Period), daysAYear*floats.Sum(panel.Steps)/float64(len(panel.Steps)), remedy)}
}

// unsuitedPeriod refuses a fit. A model that is already fitted is used all the same, with a warning.
type unsuitedPeriod struct{ error }

func (e unsuitedPeriod) Unwrap() error { return e.error }

// roundHorizons gives the ascending times ahead that a discrete model can reach, and says if they differ
// from those asked for.
func (m *Model) roundHorizons(spec *core.Spec, times ...float64) []float64 {
	rounded := slices.Clone(times)
	for i, t := range times {
		if t > 0 {
			rounded[i] = max(spec.Term(t), spec.Period)
		}
		if math.Abs(rounded[i]-t) < 1e-9 {
			rounded[i] = t
		} else {
			m.host.note(fmt.Sprintf("the horizon %s is rounded to %s, since %s moves in whole periods of %s",
				present.Time(t), present.Time(rounded[i]), m.Name(), present.Time(spec.Period)))
		}
	}
	return setting.Ascending(rounded)
}

// noteRoundedMaturities tells of maturities that a discrete model prices as noticeably different ones.
func (m *Model) noteRoundedMaturities(spec *core.Spec, maturities []float64) {
	for _, years := range maturities {
		if term := spec.Term(years); term > 0 && math.Abs(term/years-1) > 0.02 {
			m.host.note(fmt.Sprintf("the maturity %s is priced as %s, since %s moves in whole periods of %s",
				present.Time(years), present.Time(term), m.Name(), present.Time(spec.Period)))
		}
	}
}
