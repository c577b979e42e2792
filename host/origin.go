package host

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/host/internal/setting"
)

// Start says where a look ahead starts from, and how it simulates.
type Start struct {
	// State is by default the model's last filtered state, or else its long-run mean.
	State []float64
	// Anchor says which curve the yields start from. Each use has its own default.
	Anchor Anchor
	// UncertainParams draws the parameters too, from the estimates' covariance.
	UncertainParams bool
	// Paths is the number of simulated paths. Each use has its own default.
	Paths int
	Seed  uint64
	PDE   PDE
}

// Anchor names the curve that a look ahead starts from.
type Anchor string

// The anchors.
const (
	// AnchorData starts from the last observed curve. Its gap to the fitted one fades at the errors' own rate.
	AnchorData Anchor = "data"
	// AnchorModel starts from the fitted curve.
	AnchorModel Anchor = "model"
)

func (a Anchor) check() error {
	if a != "" && a != AnchorData && a != AnchorModel {
		return core.Invalidf("unknown --anchor %q; choose from data, model", a)
	}
	return nil
}

// Origin is the state that a result starts from.
type Origin struct {
	Model string
	// Date is that of a filtered state, and otherwise empty.
	Date  string
	State []float64
	// Anchor is the curve that the result starts from.
	Anchor Anchor
}

// origin is a model at the state that it looks ahead from.
type origin struct {
	*Model
	start    Start
	eval     core.Evaluation
	state    []float64
	cov      core.Matrix // of a filtered state; nil otherwise
	date     string      // likewise
	settings pricing.Settings
	anchor   *analysis.Anchor // nil for the fitted curve
}

func (m *Model) origin(ctx context.Context, start Start) (*origin, error) {
	e, err := m.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	return m.originAt(ctx, e, start)
}

// originAt is origin for a model that has been evaluated.
func (m *Model) originAt(ctx context.Context, e core.Evaluation, start Start) (_ *origin, err error) {
	o, d := &origin{Model: m, start: start, eval: e}, m.Describe()
	if o.settings, err = start.PDE.settings(); err != nil {
		return nil, err
	}
	switch {
	case start.State != nil:
		o.state = wholeState(d, start.State)
		if err := d.CheckState(o.state); err != nil {
			return nil, fmt.Errorf("--state: %w", err)
		}
	case m.file != nil && m.file.State != nil:
		o.state, o.cov, o.date = m.file.State.Values, m.file.State.Covariance, m.file.State.Date
		err = m.blame(d.CheckState(o.state))
	default:
		if o.state, err = simulate.LongRunMean(d, &e.Spec); err != nil {
			return nil, core.Invalidf("give a --state: the model has none saved, and %w", err)
		}
		m.host.note("the model has no saved state, so this starts from its long-run mean; --state gives another")
	}
	if err = cmp.Or(err, start.Anchor.check()); err == nil && start.Anchor == AnchorData {
		o.anchor, err = o.anchorAt(ctx, o.point())
	}
	return o, err
}

// wholeState copies a user's state, with zeros for the auxiliary states if it leaves them all out.
func wholeState(d core.Description, given []float64) []float64 {
	state := slices.Clone(given)
	if len(state) == d.Priced() {
		state = append(state, make([]float64, len(d.States)-len(state))...)
	}
	return state
}

// observed reports whether there is an observed curve to start from.
func (m *Model) observed(start Start) bool {
	return start.State == nil && m.file != nil && m.file.State != nil && len(m.file.State.Observed) > 0
}

// anchorAt gives the gaps between the last observed curve and that of a point.
func (o *origin) anchorAt(ctx context.Context, point core.Point) (*analysis.Anchor, error) {
	if o.start.State != nil {
		return nil, core.Invalidf("--anchor data starts from the last observed curve, and --state from another; give one of them")
	}
	if !o.observed(o.start) {
		return nil, core.Invalidf("%s holds no observed curve for --anchor data; tenor filter --out saves one", o.label)
	}
	maturities, observed, decays, err := o.file.State.Curve()
	if err != nil {
		return nil, o.blame(err)
	}
	fitted, _, err := o.yieldsAt(ctx, point.Params, maturities, core.Matrix{point.State})
	if err != nil {
		return nil, err
	}
	return analysis.NewAnchor(maturities, observed, fitted[0], decays), nil
}

func (o *origin) point() core.Point { return core.Point{Params: o.params, State: o.state} }

func (o *origin) describe() Origin {
	return Origin{o.Name(), o.date, o.state, cmp.Or(o.start.Anchor, AnchorModel)}
}

// paths is the simulation that the start asks for.
func (o *origin) paths(usual int) simulate.Run {
	return simulate.Run{Paths: cmp.Or(o.start.Paths, usual), Seed: o.start.Seed, Progress: o.host.counter("simulating")}
}

// shown is the maturities that a look ahead shows.
func (o *origin) shown(given []float64) ([]float64, error) {
	maturities, err := o.maturitiesOr(given)
	o.noteRoundedMaturities(&o.eval.Spec, maturities)
	return maturities, err
}

// covariance is that of the estimates, in the model's order.
func (m *Model) covariance() (core.Matrix, error) {
	if m.file == nil || m.file.Covariance == nil {
		return nil, core.Invalidf("--parameter-uncertainty needs the [covariance] of a fit, which %s lacks", m.label)
	}
	cov, err := m.file.CovarianceOf(m.Describe().Names())
	return cov, m.blame(err)
}

// maxDraws is enough parameter draws to show their spread; each costs a pricing.
const maxDraws = 400

// points is the model as it is, or draws of its parameters that share a number of paths.
func (o *origin) points(ctx context.Context, paths int) ([]core.Point, error) {
	if !o.start.UncertainParams {
		return []core.Point{o.point()}, nil
	}
	cov, err := o.covariance()
	if err != nil {
		return nil, err
	}
	maturities, err := o.maturitiesOr(nil)
	if err != nil {
		return nil, err
	}
	count := min(maxDraws, (paths+analysis.ScenarioChunk-1)/analysis.ScenarioChunk)
	points, tries, err := analysis.DrawOrigins(ctx, o.impl, o.point(), cov, maturities, o.settings, max(count, 1), o.start.Seed)
	if err == nil {
		o.host.note(fmt.Sprintf("%d parameter draws share the paths; %d more were inadmissible and discarded", len(points), tries-len(points)))
	}
	return points, err
}

// needsNoArbitrage refuses a use of the Q dynamics by a model whose yields do not come from them.
func (m *Model) needsNoArbitrage(what string) error {
	if m.Describe().AllowsArbitrage {
		return core.Invalidf("%s is not free of arbitrage, so it has no pricing measure for %s; use a model that is, such as afns:0", m.Name(), what)
	}
	return nil
}

// quantileLevels checks the levels of quantiles, and gives the usual ones for none.
func quantileLevels(levels []float64) ([]float64, error) {
	if len(levels) == 0 {
		return []float64{0.05, 0.25, 0.5, 0.75, 0.95}, nil
	}
	for _, level := range levels {
		if err := checkLevel("quantiles", level); err != nil {
			return nil, err
		}
	}
	return setting.Ascending(levels), nil
}
