package derivative

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Model is a model at its parameters and today's state, in a market.
type Model struct {
	Model core.Model
	// Point may leave out the state of a model that needs a curve, or of a shifted Gaussian one,
	// whose prices do not depend on it.
	Point core.Point
	Market
}

// Market is what ties a model to today's quotes. The zero value leaves the model as it is.
type Market struct {
	// Curve, if set, shifts the model to match it.
	Curve *Curve
	// Scale, if set, needs a Curve and a Gaussian model with an affine short rate.
	Scale *Scale
}

// Scale multiplies every volatility by Factors[i] from the end before until Ends[i]. The last factor
// holds from then on.
type Scale struct{ Ends, Factors []float64 }

// Check returns an error unless there is a positive factor for each of some ascending ends.
func (s *Scale) Check() error {
	if len(s.Ends) == 0 || len(s.Ends) != len(s.Factors) {
		return core.Invalidf("a scale on volatility needs a factor for each end, but has %d ends and %d factors", len(s.Ends), len(s.Factors))
	}
	before := 0.0
	for i, end := range s.Ends {
		if !core.Positive.Contains(end-before) || !core.Positive.Contains(s.Factors[i]) {
			return core.Invalidf("the scale on volatility has the factor %g until %g; factors must be above 0, and ends must be above 0 and ascend", s.Factors[i], end)
		}
		before = end
	}
	return nil
}

// evaluated is a model that has been found fit to price options.
type evaluated struct {
	Model
	eval core.Evaluation
	// live lists the states that bond prices depend on, and narrow is the Spec of those alone.
	live   []int
	narrow core.Spec
}

func (m Model) evaluate(ctx context.Context) (*evaluated, error) {
	d := m.Model.Describe()
	if err := m.checkKind(&d); err != nil {
		return nil, err
	}
	eval, err := core.Admit(ctx, m.Model, m.Point.Params, nil)
	if err != nil {
		return nil, err
	}
	e, err := m.at(eval)
	if err != nil {
		return nil, err
	}
	if e.Point.State == nil && (d.NeedsCurve || m.Curve != nil && e.gaussian()) {
		e.Point.State = make([]float64, len(d.States))
	}
	return e, d.CheckState(e.Point.State)
}

func (m Model) checkKind(d *core.Description) error {
	switch {
	case d.AllowsArbitrage:
		return core.Invalidf("this model is not free of arbitrage, so it has no pricing measure and cannot price options or be shifted to a curve; use one that is, such as afns:0")
	case m.Curve == nil && d.NeedsCurve:
		return core.Invalidf("this model describes rates around a market curve, so it needs one; give it with --curve")
	case m.Curve == nil && m.Scale != nil:
		return core.Invalidf("a model with a scale on volatility needs a market curve; give it with --curve")
	case m.Scale != nil:
		return m.Scale.Check()
	}
	return nil
}

// at is the model at an evaluation.
func (m Model) at(eval core.Evaluation) (*evaluated, error) {
	rate := &eval.Spec.Rate
	if rate.Affine() && !slices.ContainsFunc(rate.Linear, func(v float64) bool { return v != 0 }) {
		return nil, core.Invalidf("this model declares no short rate that depends on its states, so it cannot price options")
	}
	e := &evaluated{Model: m, eval: eval, live: liveStates(&eval.Spec)}
	e.Point.Params, e.narrow = eval.Params, narrowed(eval.Spec, e.live)
	if m.Scale != nil && !e.gaussian() {
		return nil, errNotGaussian
	}
	return e, nil
}

var errNotGaussian = core.Invalidf("a scale on volatility needs Gaussian states and an affine short rate, as in vasicek:hull-white, vasicek:g2 or afns:0")

// gaussian reports whether bond prices are lognormal.
func (e *evaluated) gaussian() bool {
	return e.narrow.Rate.Affine() && e.narrow.Q.Gaussian() && e.narrow.Q.Jumps == nil
}

// approximate reports whether the model's yields are not quite those that its dynamics imply. Its discounted
// bonds then drift in a simulation.
func (e *evaluated) approximate() bool {
	spec := &e.eval.Spec
	return spec.Rate.Floor != nil || spec.RiskPrice != nil || e.Model.Model.Describe().ApproximationBP > 0
}

// breaksParity reports whether that drift stays in the prices, since no curve's shift takes it out.
func (e *evaluated) breaksParity() bool { return e.Curve == nil && e.approximate() }

// StateFree reports whether the shifted model's prices are the same in every state, as they are when
// the states are Gaussian and the short rate is affine.
func StateFree(spec *core.Spec) bool {
	return (&evaluated{narrow: narrowed(*spec, liveStates(spec))}).gaussian()
}

// liveStates finds the states that reach the short rate under Q.
func liveStates(spec *core.Spec) (live []int) {
	q, rate := &spec.Q, &spec.Rate
	add := func(weights []float64) {
		for j, w := range weights {
			if w != 0 && !slices.Contains(live, j) {
				live = append(live, j)
			}
		}
	}
	add(rate.Linear)
	for i, row := range rate.Quadratic {
		if add(row); floats.Norm(row, 1) > 0 {
			live = append(live, i)
		}
	}
	for _, block := range rate.Blocks {
		live = append(live, block.States...)
	}
	for k := 0; k < len(live); k++ {
		add(q.Reversion[live[k]])
		for shock := 0; q.VarianceSlope != nil && shock < q.Shocks(); shock++ {
			if q.Volatility[live[k]][shock] != 0 {
				add(q.VarianceSlope[shock])
			}
		}
	}
	slices.Sort(live)
	return slices.Compact(live)
}

func pick[T any](all []T, indexes []int) (picked []T) {
	if all == nil {
		return nil
	}
	picked = make([]T, len(indexes))
	for k, i := range indexes {
		picked[k] = all[i]
	}
	return picked
}

func pickColumns(m core.Matrix, indexes []int) (picked core.Matrix) {
	for _, row := range m {
		picked = append(picked, pick(row, indexes))
	}
	return picked
}

// narrowed keeps some states in Q and in the linear part of the rate. The rest of the rate only says what kind it is.
func narrowed(spec core.Spec, live []int) core.Spec {
	spec.OwnYields = false
	if q := &spec.Q; len(live) < len(q.Drift) {
		q.Drift, q.Reversion, q.Volatility = pick(q.Drift, live), pickColumns(pick(q.Reversion, live), live), pick(q.Volatility, live)
		q.VarianceSlope, spec.Rate.Linear = pickColumns(q.VarianceSlope, live), pick(spec.Rate.Linear, live)
	}
	return spec
}

// withVolatility multiplies every volatility by a factor.
func (e *evaluated) withVolatility(factor float64) *evaluated {
	scaled := *e
	rows, flat := len(e.eval.Spec.Q.Volatility), e.eval.Spec.Q.Volatility.Flat()
	floats.Scale(factor, flat)
	scaled.eval.Spec.Q.Volatility = core.MatrixOf(rows, len(flat)/rows, flat)
	// Such a simulation takes its shocks from P.
	if scaled.eval.Spec.RiskPrice != nil {
		scaled.eval.Spec.P.Volatility = scaled.eval.Spec.Q.Volatility
	}
	scaled.narrow = narrowed(scaled.eval.Spec, e.live)
	return &scaled
}

// discounts are today's bond prices at some times.
type discounts struct {
	at func(time float64) float64
	// yieldError estimates the error of the yields behind them.
	yieldError float64
}

// ownDiscounts prices the unshifted model's bonds. A PDE aims at a tolerance in price, and settles
// for less where that is out of reach.
func (e *evaluated) ownDiscounts(ctx context.Context, times []float64, tolerance float64) (discounts, error) {
	spec := &e.eval.Spec
	terms := []float64{0}
	for _, t := range times {
		terms = append(terms, spec.Term(t))
	}
	if terms = claim.Distinct(terms); len(terms) == 1 {
		return discounts{at: func(float64) float64 { return 1 }}, nil
	}
	settings := pricing.Settings{ToleranceBP: min(0.1, 1e4*tolerance/terms[len(terms)-1])}
	curve, err := pricing.New(ctx, e.Model.Model, &e.eval, terms[1:], core.Matrix{e.Point.State}, settings)
	if errors.Is(err, core.ErrInvalid) && settings.ToleranceBP < 0.1 {
		curve, err = pricing.New(ctx, e.Model.Model, &e.eval, terms[1:], core.Matrix{e.Point.State}, pricing.Settings{})
	}
	if err != nil {
		return discounts{}, err
	}
	yields := make([]float64, len(terms))
	return discounts{yieldError: 1e-4 * curve.ErrorBP(), at: func(time float64) float64 {
		i := claim.Find(terms, spec.Term(time))
		return math.Exp(-yields[i] * terms[i])
	}}, curve.At(e.Point.State, yields[1:], nil)
}

// checkYields compares yields that do not come straight from the Spec with those that it implies.
// A model that is known to approximate gets a warning, and any other is refused.
func (e *evaluated) checkYields(ctx context.Context, longest float64) (warning string, err error) {
	spec := e.eval.Spec
	if !spec.OwnYields && spec.Rate.Floor == nil {
		return "", nil
	}
	longest = max(longest, 1)
	own, err := e.ownDiscounts(ctx, []float64{longest}, 1)
	if err != nil {
		return "", err
	}
	implied, err := simulate.Price(ctx, e.Model.Model, &e.eval, e.Point.State, []float64{longest}, simulate.Run{Paths: 8192, Seed: 1})
	if err != nil {
		return "", err
	}
	gap, noise := 1e4*(-math.Log(own.at(longest))/spec.Term(longest)-implied.Yields[0]), 1e4*implied.YieldSE[0]
	finding := fmt.Sprintf("the model's %s yield is %+.1f bp (standard error %.1f) from the one that its dynamics imply", core.MaturityLabel(longest), gap, noise)
	switch {
	case e.approximate():
		if math.Abs(gap) < 2*noise {
			finding = fmt.Sprintf("the model's %s yield may be up to %.1f bp from the one that its dynamics imply", core.MaturityLabel(longest), math.Abs(gap)+2*noise)
		}
		return finding + ", because its yields are an approximation. Option prices inherit an error that their estimates leave out, " +
			"and without a market curve they miss put-call parity by about as much; check them against a model without one", nil
	case math.Abs(gap) > 0.2+5*noise:
		return "", core.Invalidf("%s, so it is not free of arbitrage and cannot price options; if its yields are an approximation, its plugin should set ApproximationBP", finding)
	}
	return "", nil
}
