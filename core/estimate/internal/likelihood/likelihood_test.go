package likelihood

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter"
	"github.com/tenor-rates/tenor/core/filter/filtertest"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/testkit"
	"github.com/tenor-rates/tenor/plugins/afns"
	"github.com/tenor-rates/tenor/plugins/black"
	"github.com/tenor-rates/tenor/plugins/cir"
	"github.com/tenor-rates/tenor/plugins/vasicek"
)

func problemOf(family core.Family, variant string, dates int) *Problem {
	model := testkit.Must(family.Open(variant, nil))
	panel := filtertest.Blank(dates, 1, []float64{1, 2, 5, 10})
	for t, row := range panel.Yields {
		for i := range row {
			row[i] = 0.04 + 0.003*float64(i) + 0.005*math.Sin(float64(t)/5)
		}
	}
	return testkit.Must(New(model, panel, Settings{Filter: filter.Kalman{}}))
}

func TestAThinnedPanelKeepsItsFirstDatesAndTheTimeBetweenTheRest(t *testing.T) {
	p := problemOf(vasicek.Family(), "1", 50)
	sample := p.Thinned(7).Panel
	if lengths, _ := sample.DistinctSteps(); len(lengths) != 2 || len(sample.Dates) != 14 || sample.Validate() != nil {
		t.Fatalf("got %d dates with steps %v", len(sample.Dates), lengths)
	}
	for k, date := range sample.Dates {
		from := slices.Index(p.Panel.Dates, date)
		testkit.Near(t, "yields", sample.Yields[k], p.Panel.Yields[from], 0)
		testkit.Near(t, "elapsed time", []float64{floats.Sum(sample.Steps[:k])}, []float64{float64(from) / 12}, 1e-12)
	}
}

func TestOneWildDateCannotSwampTheInformation(t *testing.T) {
	scores := core.Matrix{{2, -3, 4e12, 1, 50}, {1, 1, -1e12, 2, 0}}
	capOutliers(scores)
	testkit.Near(t, "scores", scores.Flat(), []float64{2, -3, 300, 1, 50, 1, 1, -75, 2, 0}, 1e-9)
}

func TestScreeningDoesNotFollowAFactorToStiffSpeeds(t *testing.T) {
	p := problemOf(afns.Family(), "3", 30)
	full := p.Vector(p.Desc.Defaults(), nil)
	fast := slices.Clone(full)
	fast[testkit.Must(p.Desc.Index("lambda"))] = 2 * stiff
	for level, rejected := range map[optimize.Accuracy]bool{optimize.Forward: true, optimize.Central: false} {
		o := &objective{Problem: p, space: p.Free(), level: level}
		at, _, err := o.Restart(t.Context(), nil, full)
		if _, err = o.Try(t.Context(), testkit.Must(at, err), fast, nil, false); errors.Is(err, core.ErrInvalid) != rejected {
			t.Errorf("at accuracy %d: %v", level, err)
		}
	}
}

func TestScoresSumToTheGradient(t *testing.T) {
	for _, p := range []*Problem{problemOf(cir.Family(), "1", 30), problemOf(black.Family(), "1", 30)} {
		pt := testkit.Must(p.Final(t.Context(), p.Vector(p.Desc.Defaults(), nil), Grids{}))
		for i, row := range testkit.Must(p.Scores(t.Context(), pt)) {
			if a := pt.Space[i]; a.AtLimit(a.Get(pt.X)) == 0 {
				testkit.Near(t, a.Name, []float64{floats.Sum(row)}, pt.Gradient[i:i+1], 1e-4*(1+math.Abs(pt.Gradient[i])))
			}
		}
	}
}

func TestMeansArePairedWithTheirSpeeds(t *testing.T) {
	p := problemOf(black.Family(), "3", 30)
	testkit.Must(0, p.Classify(t.Context()))
	var got []string
	for _, product := range p.Products {
		got = append(got, p.Desc.Params[product.Speed].Name+"·"+p.Desc.Params[product.Mean].Name)
	}
	if want := []string{"kappa1·mu1", "kappa1·p", "kappa2·mu2", "kappa3·mu3"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAnAxisWhoseShiftsAreAllRejectedStaysRejected(t *testing.T) {
	p := problemOf(black.Family(), "1", 30)
	pt := testkit.Must(p.Final(t.Context(), p.Vector(p.Desc.Defaults(), nil), Grids{}))
	for _, sh := range pt.shifts[0] {
		sh.eval.Rejected = core.Invalidf("no")
	}
	if _, err := p.Information(t.Context(), pt, optimize.Forward); !errors.Is(err, core.ErrInvalid) {
		t.Errorf("got %v", err)
	}
}

func TestAFilterThatLosesTheStateIsNoticed(t *testing.T) {
	p := problemOf(black.Family(), "1", 30)
	pt := testkit.Must(p.Final(t.Context(), p.Vector(p.Desc.Defaults(), nil), Grids{}))
	testkit.Must(0, holdsState(t.Context(), p.passes, pt))
	if pt.Value += 1e4; !errors.Is(holdsState(t.Context(), p.passes, pt), core.ErrInvalid) {
		t.Error("a panel that is far less likely than the data passes")
	}
	if settled := testkit.Must(p.Settled(t.Context(), pt)); settled.Refusal == nil || settled.Value > pt.Value-9e3 {
		t.Errorf("a point that is far lower on its own grids settles at %v, with the refusal %v", settled.Value, settled.Refusal)
	}
}
