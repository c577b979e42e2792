package core

import (
	"errors"
	"slices"
	"testing"
)

func TestForwardRatesNeedTheYieldsAtBothEnds(t *testing.T) {
	form := DataForm{Monthly: true, Forwards: true, Maturities: []float64{1.0 / 12, 2.0 / 12, 1}}
	if got, want := form.Needed(), []float64{1.0 / 12, 2.0 / 12, 3.0 / 12, 1, 13.0 / 12}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestInconsistentDeclarationsAreTheModelsFault(t *testing.T) {
	check := func(spoil func(*Description, *Spec)) error {
		walk := Dynamics{Drift: []float64{0}, Reversion: Diagonal(0.1), Volatility: Diagonal(0.01)}
		d, s := Description{Params: []Param{{Name: "a"}}, States: []State{{Name: "x"}}}, Spec{Period: Month, P: walk, Q: walk, Rate: ShortRate{Linear: []float64{1}}}
		spoil(&d, &s)
		return errors.Join(d.Validate(), s.Validate(1), d.fits(&s))
	}
	if err := check(func(d *Description, _ *Spec) { d.Portfolios, d.Data.Monthly = &Portfolios{}, true }); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*Description, *Spec){
		"forwards without maturities":   func(d *Description, _ *Spec) { d.Data = DataForm{Monthly: true, Forwards: true} },
		"a part of a month":             func(d *Description, _ *Spec) { d.Data = DataForm{Monthly: true, Maturities: []float64{0.1}} },
		"monthly data, quarterly model": func(d *Description, s *Spec) { d.Data.Monthly, s.Period = true, 0.25 },
		"a splice of no series":         func(d *Description, _ *Spec) { d.Data = DataForm{Monthly: true, Splice: &Splice{}} },
		"square-root portfolios":        func(d *Description, _ *Spec) { d.Portfolios, d.States[0].NonNegative = &Portfolios{}, true },
		"portfolios with a floor":       func(d *Description, s *Spec) { d.Portfolios, s.Rate.Floor = &Portfolios{}, new(0.0) },
		"a floor on a quadratic rate":   func(_ *Description, s *Spec) { s.Rate.Floor, s.Rate.Quadratic = new(0.0), Diagonal(1) },
		"a power of zero":               func(_ *Description, s *Spec) { s.Rate.Blocks = []Block{{States: []int{0}, Powers: []float64{0}}} },
		"a negative first variance":     func(_ *Description, s *Spec) { s.First = &Normal{Mean: []float64{0}, Cov: Diagonal(-1)} },
	} {
		if err := check(spoil); !errors.Is(err, ErrFault) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
