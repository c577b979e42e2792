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
	"github.com/tenor-rates/tenor/internal/spell"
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
	m.checkPDE(start.PDE, &e.Spec)
	if record := m.Record(); record != nil && !record.Converged {
		m.host.warn(m.label + " comes from a fit that did not converge, so this result may be far off; go on with tenor fit --resume")
	}
	switch {
	case start.State != nil:
		o.state = m.completeState(&e.Spec, start.State)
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
		o.anchor, err = o.findAnchor(ctx)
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

// completeState is wholeState for a look ahead, in which the auxiliary states matter. Those that are left
// out keep their last values, or else take their long-run means.
func (m *Model) completeState(spec *core.Spec, given []float64) []float64 {
	d := m.Describe()
	state := wholeState(d, given)
	if len(state) == len(given) {
		return state
	}
	rest, _ := simulate.LongRunMean(d, spec) // with none, they stay at zero
	source := "their long-run means"
	if m.file != nil && m.file.State != nil && len(m.file.State.Values) == len(state) {
		rest, source = m.file.State.Values, "their last values"
	}
	if rest == nil {
		source = "zero"
	} else {
		copy(state[len(given):], rest[len(given):])
	}
	if slices.ContainsFunc(d.States[len(given):], func(s core.State) bool { return s.Series != "" }) {
		m.host.note(fmt.Sprintf("--state leaves out the series %s, which start at %s; list all %d states to set them too",
			spell.List(d.StateNames()[len(given):]), source, len(state)))
	}
	return state
}

// observed reports whether there is an observed curve to start from.
func (m *Model) observed(start Start) bool {
	return start.State == nil && m.file != nil && m.file.State != nil && len(m.file.State.Observed) > 0
}

// findAnchor gives the gaps between the last observed curve and the fitted one.
func (o *origin) findAnchor(ctx context.Context) (*analysis.Anchor, error) {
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
	fitted, _, err := o.yieldsAt(ctx, o.params, maturities, core.Matrix{o.state})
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
	o.checkReach(maturities...)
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

const (
	// maxDraws is enough parameter draws to show their spread; each costs a pricing.
	maxDraws = 400
	// leastDraws give that spread to within about a sixth.
	leastDraws = 20
)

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
	plan := analysis.DrawPlan{Model: o.impl, Estimate: o.point(), Cov: cov, Maturities: maturities, PDE: o.settings, Seed: o.start.Seed,
		Count: min(max((paths-1)/analysis.ScenarioChunk+1, 1), maxDraws)}
	draws, err := analysis.Draw(ctx, plan)
	if err != nil {
		return nil, err
	}
	o.host.note(fmt.Sprintf("%d parameter draws share the paths; %d more were inadmissible and discarded", plan.Count, draws.Tries-plan.Count))
	o.host.warn(draws.Warnings...)
	if plan.Count < leastDraws {
		o.host.warn(fmt.Sprintf("%d paths carry only %d draws of the parameters, too few to show their spread; use at least %d paths",
			paths, plan.Count, leastDraws*analysis.ScenarioChunk))
	}
	return draws.Origins, nil
}

// estimate is what [origin.points] are drawn around, or nil if they are not drawn.
func (o *origin) estimate() *core.Point {
	if !o.start.UncertainParams {
		return nil
	}
	return new(o.point())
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
