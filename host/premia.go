package host

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/analysis"
)

// PremiaOptions say how to split yields into expected short rates and term premia.
type PremiaOptions struct {
	// Data, if set, is filtered, and each of its dates is split. Otherwise one state is: State, or the model's last.
	Data *Data
	FilterOptions
	State      []float64
	Maturities []float64 // by default those fitted
	// Convexity names the part that holds the convexity: premium, the default, or expectations.
	Convexity string
	// UncertainParams adds bands, of probability Level or by default 0.9, from draws of the parameters.
	UncertainParams bool
	Level           float64
	Seed            uint64
}

// Premia is the split of a model's yields. Its matrices have a row for each date and a column for each maturity.
type Premia struct {
	Origin
	Convexity string
	// Convention says in words what the two parts are.
	Convention               string
	Dates                    []string
	Maturities               []float64
	Yields, Expected, Premia core.Matrix
	// Lower and Upper bound the premia with probability Level. They are nil unless asked for.
	Lower, Upper core.Matrix
	Level        float64
	// Constant says that the model's form lets no premium move.
	Constant bool
}

var conventions = map[string]string{
	"premium":      "The expected part is the mean short rate under P up to maturity; the premium is the rest, and includes convexity.",
	"expectations": "The expected part is the yield if Q were P, and includes convexity; the premium is the rest.",
}

const constantPremia = "has the same mean reversion under P and Q, so its term premia are constant by construction, whatever the data say"

// Premia splits the model's yields into expected short rates and term premia.
func (m *Model) Premia(ctx context.Context, options PremiaOptions) (*Premia, error) {
	p := &Premia{Convexity: cmp.Or(options.Convexity, "premium")}
	if p.Convention = conventions[p.Convexity]; p.Convention == "" {
		return nil, core.Invalidf("unknown --convexity %q; choose from premium, expectations", p.Convexity)
	}
	o, states, err := m.history(ctx, options, p)
	if err != nil {
		return nil, err
	}
	m.usingP(&o.eval.Spec)
	if p.Maturities, err = o.shown(options.Maturities); err != nil {
		return nil, err
	}
	if p.Yields, _, err = o.yieldsAt(ctx, m.params, p.Maturities, states); err != nil {
		return nil, err
	}
	if p.Expected, err = o.expectedPart(ctx, p.Convexity, p.Maturities)(&o.eval, states); err != nil {
		return nil, err
	}
	p.Origin, p.Premia = o.describe(), difference(p.Yields, p.Expected)
	if options.UncertainParams {
		p.Level = cmp.Or(options.Level, 0.9)
		if p.Lower, p.Upper, err = o.premiumBands(ctx, p, states, maxDraws, m.host.warn); err != nil {
			return nil, err
		}
	}
	if p.Constant = premiaAreConstant(&o.eval.Spec); p.Constant {
		m.host.note(m.Name() + " " + constantPremia + "; a model such as afns:0 lets them move")
	}
	return p, nil
}

func difference(a, b core.Matrix) core.Matrix {
	out := core.NewMatrix(len(a), len(a[0]))
	for t, row := range out {
		floats.SubTo(row, a[t], b[t])
	}
	return out
}

// expectedPart returns the function that gives the expected part of yields under a convention.
func (o *origin) expectedPart(ctx context.Context, convexity string, maturities []float64) func(*core.Evaluation, core.Matrix) (core.Matrix, error) {
	return func(e *core.Evaluation, states core.Matrix) (core.Matrix, error) {
		if convexity == "expectations" {
			return analysis.RiskNeutralYields(ctx, o.impl, e, maturities, states, o.settings)
		}
		return analysis.ExpectedRates(ctx, o.impl, e, maturities, states)
	}
}

// premiumBands bounds the premia of a split that has its yields.
func (o *origin) premiumBands(ctx context.Context, p *Premia, states core.Matrix, draws int, warn func(...string)) (lower, upper core.Matrix, err error) {
	plan := analysis.BandPlan{Model: o.impl, Params: o.params, States: states, Expected: o.expectedPart(ctx, p.Convexity, p.Maturities),
		Level: p.Level, Draws: draws, Seed: o.start.Seed, PDE: o.settings, Warn: warn}
	if plan.Cov, err = o.covariance(); err == nil {
		plan.Fitted, err = o.maturitiesOr(nil)
	}
	if err = cmp.Or(err, checkLevel("level", p.Level)); err != nil {
		return nil, nil, err
	}
	least, most, err := analysis.ExpectedBands(ctx, plan)
	if err != nil {
		return nil, nil, err
	}
	return difference(p.Yields, most), difference(p.Yields, least), nil
}

// history gives the states to split the yields at, and sets their dates.
func (m *Model) history(ctx context.Context, options PremiaOptions, p *Premia) (*origin, core.Matrix, error) {
	start := Start{State: options.State, PDE: options.PDE, Seed: options.Seed}
	if options.Data == nil {
		m.host.warnUnused("there is no file of yields to filter", options.fields().Given(), "filter", "exact")
		o, err := m.origin(ctx, start)
		if err != nil {
			return nil, nil, err
		}
		p.Dates = []string{o.date}
		return o, core.Matrix{o.state}, nil
	}
	if options.State != nil {
		return nil, nil, core.Invalidf("give either data or --state")
	}
	r, err := m.runOver(ctx, options.Data, options.FilterOptions)
	if err != nil {
		return nil, nil, err
	}
	m.host.warn(r.assessment.Warnings...)
	for t := range r.panel.Dates {
		p.Dates = append(p.Dates, r.panel.Date(t))
	}
	o, err := r.originAt(ctx, r.eval, start)
	return o, r.assessment.States, err
}

// premiaAreConstant reports whether yields and expected rates have the same loadings.
func premiaAreConstant(spec *core.Spec) bool {
	same := func(p, q []float64) bool { return floats.EqualApprox(p, q, 1e-12) }
	return spec.Rate.Affine() && !spec.OwnYields && spec.Q.Gaussian() && slices.EqualFunc(spec.P.Reversion, spec.Q.Reversion, same)
}
