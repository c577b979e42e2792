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
	m.usingP()
	if p.Maturities, err = o.shown(options.Maturities); err != nil {
		return nil, err
	}
	if p.Yields, _, err = o.yieldsAt(ctx, p.Maturities, states); err != nil {
		return nil, err
	}
	if p.Convexity == "expectations" {
		p.Expected, err = analysis.RiskNeutralYields(ctx, m.impl, &o.eval, p.Maturities, states, o.settings)
	} else {
		p.Expected, err = analysis.ExpectedRates(ctx, m.impl, &o.eval, p.Maturities, states)
	}
	if err != nil {
		return nil, err
	}
	p.Origin, p.Premia = o.describe(), core.NewMatrix(len(states), len(p.Maturities))
	for t, row := range p.Premia {
		floats.SubTo(row, p.Yields[t], p.Expected[t])
	}
	if p.Constant = premiaAreConstant(&o.eval.Spec); p.Constant {
		m.host.note(m.Name() + " " + constantPremia + "; a model such as afns:0 lets them move")
	}
	return p, nil
}

// history gives the states to split the yields at, and sets their dates.
func (m *Model) history(ctx context.Context, options PremiaOptions, p *Premia) (*origin, core.Matrix, error) {
	start := Start{State: options.State, PDE: options.PDE}
	if options.Data == nil {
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
	o, err := r.originAt(r.eval, start)
	return o, r.assessment.States, err
}

// premiaAreConstant reports whether yields and expected rates have the same loadings.
func premiaAreConstant(spec *core.Spec) bool {
	same := func(p, q []float64) bool { return floats.EqualApprox(p, q, 1e-12) }
	return spec.Rate.Affine() && !spec.OwnYields && spec.Q.Gaussian() && slices.EqualFunc(spec.P.Reversion, spec.Q.Reversion, same)
}
