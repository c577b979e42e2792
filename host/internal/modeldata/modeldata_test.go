package modeldata

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// svensson is a humped curve whose decays are not the interpolation's.
func svensson(m float64) float64 {
	hump := func(x float64) float64 { return -math.Expm1(-x)/x - math.Exp(-x) }
	return 0.05 + 0.03*math.Expm1(-m/0.9)/(m/0.9) - 0.02*hump(m/0.9) + 0.02*hump(m/6)
}

func curves(dates int, maturities ...float64) *core.Panel {
	panel := filtertest.Blank(dates, 1, maturities)
	for _, row := range panel.Yields {
		for i, m := range maturities {
			row[i] = svensson(m)
		}
	}
	return panel
}

func months(count int) (maturities []float64) {
	for n := 1; n <= count; n++ {
		maturities = append(maturities, float64(n)/12)
	}
	return maturities
}

func TestInterpolationKeepsTheDataAndFollowsASmoothCurve(t *testing.T) {
	p := Prepared{Panel: curves(4, 0.25, 0.5, 1, 2, 3, 5, 7, 10)}
	p.Panel.Yields[1][5], p.Panel.Yields[2][7] = math.NaN(), math.NaN()
	if err := p.Interpolate(months(121)); err != nil {
		t.Fatal(err)
	}
	want := curves(1, months(121)...).Yields[0]
	testkit.Near(t, "steps over the date that stops at 7 years", p.Panel.Steps, []float64{1.0 / 12, 2.0 / 12}, 1e-15)
	testkit.Near(t, "complete curve", p.Panel.Yields[0], want, 1.5e-4)
	testkit.Near(t, "curve with a gap", p.Panel.Yields[1], want, 3e-4)
	testkit.Near(t, "a given yield", p.Panel.Yields[0][23:24], want[23:24], 0)
	forward := func(y []float64) []float64 { return []float64{121*y[120] - 120*y[119]} }
	testkit.Near(t, "last forward rate", forward(p.Panel.Yields[0]), forward(want), 3e-4)
	if notes := strings.Join(p.Notes, "\n"); !strings.Contains(notes, "left out 1 dates") || !strings.Contains(notes, "cubic spline") || p.Warnings != nil {
		t.Errorf("notes %q, warnings %q", p.Notes, p.Warnings)
	}
}

func TestInterpolationSaysWhatItCannotDo(t *testing.T) {
	for want, maturities := range map[string][]float64{
		"too few maturities": {0.25, 2, 10},
		"--set longest=7":    {0.25, 1, 3, 7},
		"a year or less":     {2, 3, 5, 10},
	} {
		p := Prepared{Panel: curves(2, maturities...)}
		if err := p.Interpolate(months(120)); !errors.Is(err, core.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	p := Prepared{Panel: curves(2, 1, 2, 5, 10)}
	if err := p.Interpolate(months(120)); err != nil || len(p.Warnings) != 1 {
		t.Errorf("extrapolating from a year gives %v and the warnings %q", err, p.Warnings)
	}
}

func TestMonthEndsCountMissingMonthsAndDropAnUnfinishedOne(t *testing.T) {
	panel := curves(5, 1)
	for i, date := range []string{"2020-01-30", "2020-01-31", "2020-03-02", "2020-03-31", "2020-04-09"} {
		panel.Dates[i] = testkit.Must(time.Parse(time.DateOnly, date))
	}
	fit, filter := Prepared{Panel: panel}, Prepared{Panel: panel}
	fit.MonthEnds(true)
	filter.MonthEnds(false)
	if !slices.Equal(fit.Panel.Dates, pick(panel.Dates, []int{1, 3})) || !slices.Equal(filter.Panel.Steps, []float64{2.0 / 12, 1.0 / 12}) {
		t.Errorf("a fit gets %v, and a filter the steps %v", fit.Panel.Dates, filter.Panel.Steps)
	}
}

func TestCompleteEnds(t *testing.T) {
	p := Prepared{Panel: curves(6, 1, 2)}
	p.Panel.Yields[0][1], p.Panel.Yields[3][0], p.Panel.Yields[5][0] = math.NaN(), math.NaN(), math.NaN()
	if err := p.CompleteEnds(); err != nil || p.Panel.Date(0) != "1950-02-01" || len(p.Panel.Dates) != 4 || len(p.Notes) != 1 || len(p.Warnings) != 1 {
		t.Errorf("got %v, the dates %v, notes %q and warnings %q", err, p.Panel.Dates, p.Notes, p.Warnings)
	}
}

func TestSpliceReplacesOnlyTheEarlyShortYields(t *testing.T) {
	panel := curves(48, core.Month, 1)
	var policy []float64
	for date, row := range panel.Yields {
		if policy = append(policy, 3+math.Sin(float64(date))); date >= 12 {
			row[0] = 0.001 + 0.009*policy[date]
		}
	}
	splice, p := core.Splice{Series: core.Role{Name: "policy_rate"}, Before: 1951}, Prepared{Panel: panel}
	if err := p.Splice(splice, panel.Dates, policy); err != nil {
		t.Fatal(err)
	}
	for date, row := range p.Panel.Yields {
		testkit.Near(t, "yields", row, []float64{0.001 + 0.009*policy[date], svensson(1)}, 1e-15)
	}
	testkit.Near(t, "the given panel", panel.Yields[0][:1], []float64{svensson(core.Month)}, 0)
	for want, span := range map[string][2]int{"no value for 1950-01": {1, 48}, "only 8 months": {0, 20}} {
		if err := p.Splice(splice, panel.Dates[span[0]:span[1]], policy[span[0]:span[1]]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
