package derivative

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/linalg"
)

// search is a calibration's problem. Its points list the parameters and then the state.
type search struct {
	CalibrationPlan
	*quoted
	desc        core.Description
	first       *evaluated // the first admissible start
	space       optimize.Space
	settings    optimize.Settings
	batches     batches
	evaluations atomic.Int64
}

func newSearch(ctx context.Context, plan CalibrationPlan) (s *search, starts [][]float64, err error) {
	s = &search{CalibrationPlan: plan, desc: plan.Model.Describe()}
	if plan.Curve == nil || len(plan.Quotes) == 0 {
		return nil, nil, core.Invalidf("a calibration needs a market curve and at least one volatility")
	}
	if err := s.base().checkKind(&s.desc); err != nil {
		return nil, nil, err
	}
	if plan.State != nil {
		if err := s.desc.CheckState(plan.State); err != nil {
			return nil, nil, err
		}
	}
	if starts, err = s.proposals(ctx); err != nil {
		return nil, nil, err
	}
	if s.quoted, err = newQuoted(plan.Quotes, plan.Curve, &s.first.eval.Spec); err != nil {
		return nil, nil, err
	}
	if err := s.findAxes(ctx, starts[0]); err != nil {
		return nil, nil, err
	}
	// What the search does not move is the same in every start.
	for i, start := range starts {
		starts[i] = slices.Clone(starts[0])
		for _, a := range s.space {
			starts[i][a.Entries[0]] = a.Get(start)
		}
	}
	// The gain is in squared basis points, halved and summed over the quotes.
	s.settings = optimize.Settings{Gain: 2e-5 * float64(len(plan.Quotes)), Iterations: 300, Perturbations: 2, Polished: 2}
	if s.first.gaussian() {
		return s, append(starts, s.space.Scatter(starts[0], max(len(s.space)-3, 1), 1)[1:]...), nil
	}
	// These prices are slow, and rough enough that the last digits are left to the corrections.
	s.settings = optimize.Settings{Gain: 0.01 * float64(len(plan.Quotes)), Iterations: 20, Polished: 1}
	return s, starts[:min(len(starts), 3)], nil
}

func (s *search) base() Model { return Model{Model: s.Model, Market: Market{Curve: s.Curve}} }

// proposals are the model's own starts for data like the market's, each with a state, less those that it rejects.
func (s *search) proposals(ctx context.Context) (starts [][]float64, err error) {
	maturities, yields := s.Curve.Nodes()
	var vol float64
	for _, q := range s.Quotes {
		vol += q.NormalVol / float64(len(s.Quotes))
	}
	vols := slices.Repeat([]float64{vol}, len(yields))
	var all [][]float64
	if len(s.desc.Series) == 0 {
		all, err = s.Model.Starts(core.Summary{Maturities: maturities, Mean: yields, Min: yields, SD: vols, Volatility: vols, Step: 1.0 / 12, Span: 20, Fixed: s.Fixed})
		if optimize.IgnoreRejection(err) != nil {
			return nil, err
		}
	}
	if all = append(all, s.desc.Defaults()); s.Start != nil {
		all = slices.Insert(all, 0, slices.Clone(s.Start))
	}
	var rejection error
	for _, params := range all {
		for _, name := range slices.Sorted(maps.Keys(s.Fixed)) {
			i, err := s.desc.Index(name)
			if err != nil {
				return nil, err
			}
			params[i] = s.Fixed[name]
		}
		eval, err := core.Admit(ctx, s.Model, params, nil)
		var e *evaluated
		if err == nil {
			e, err = s.base().at(eval)
		}
		if errors.Is(err, core.ErrInvalid) {
			rejection = cmp.Or(rejection, err)
			continue
		} else if err != nil {
			return nil, err
		}
		if e.Point.State = s.State; s.State == nil {
			e.Point.State = s.usualState(e)
		}
		s.first, starts = cmp.Or(s.first, e), append(starts, slices.Concat(params, e.Point.State))
	}
	if starts == nil {
		return nil, rejection
	}
	return starts, nil
}

// usualState is where the drift under P vanishes, if prices depend on the state at all.
func (s *search) usualState(e *evaluated) []float64 {
	p := &e.eval.Spec.P
	state := slices.Clone(p.Drift)
	if e.gaussian() || s.desc.NeedsCurve || linalg.Solve(p.Reversion.Flat(), state, len(state), 1) != nil || !core.Real.Contains(floats.Sum(state)) {
		clear(state)
	}
	for i, described := range s.desc.States {
		if described.NonNegative && !s.desc.NeedsCurve && !(state[i] > 0) {
			state[i] = 0.02
		}
	}
	return state
}

// findAxes frees the parameters and states that move some quote's volatility.
func (s *search) findAxes(ctx context.Context, x []float64) error {
	var axes optimize.Space
	for i, p := range s.desc.Params {
		if _, fixed := s.Fixed[p.Name]; !fixed && !p.Held && !p.Physical {
			axes = append(axes, optimize.ParamAxis(i, p))
		}
	}
	for _, k := range s.first.live {
		state, i := s.desc.States[k], len(s.desc.Params)+k
		p := core.Param{Name: state.Name, Scale: max(math.Abs(x[i]), 0.01)}
		if state.NonNegative {
			p.Domain = core.NonNegative
		}
		if s.State == nil && !s.first.gaussian() && !s.desc.NeedsCurve {
			axes = append(axes, optimize.ParamAxis(i, p))
		}
	}
	// Without a limit, a search can drift along a ridge to huge levels, which the shift offsets, or to
	// speeds that are slow to price. Gaussian models have neither trouble.
	for i := 0; !s.first.gaussian() && i < len(axes); i++ {
		axes[i].Max = 25 * max(axes[i].Scale, math.Abs(axes[i].Get(x))/2)
		axes[i].Min = -axes[i].Max
	}
	residuals := s.function(nil).Terms
	before, err := residuals(ctx, x)
	if err != nil {
		s.space = axes
		return optimize.IgnoreRejection(err)
	}
	for _, a := range axes {
		moved := slices.Clone(x)
		a.Move(moved, 0.1)
		if a.AtLimit(a.Get(x)) > 0 {
			a.Move(moved, -0.1)
		}
		after, err := residuals(ctx, moved)
		if optimize.IgnoreRejection(err) != nil {
			return err
		}
		if err != nil || floats.Distance(before, after, math.Inf(1)) > 1e-6 {
			s.space = append(s.space, a)
		}
	}
	return nil
}

// at is the shifted model at a point.
func (s *search) at(ctx context.Context, x []float64) (*evaluated, error) {
	eval, err := s.evaluate(ctx, x)
	if err != nil {
		return nil, err
	} else if eval.Rejected != nil {
		return nil, eval.Rejected
	}
	m := s.base()
	m.Point.State = slices.Clone(x[len(s.desc.Params):])
	return m.at(*eval)
}

// function is the errors of the quick volatilities, each multiplied by its ratio if there are any.
func (s *search) function(ratios []float64) optimize.Function {
	return optimize.Function{Space: s.space, Form: optimize.Residuals, Restrictions: s.desc.Restrictions,
		Sides: func(ctx context.Context, x []float64) ([]core.Sides, error) {
			eval, err := s.evaluate(ctx, x)
			if err != nil {
				return nil, err
			}
			return eval.Sides, nil
		},
		Terms: func(ctx context.Context, x []float64) ([]float64, error) {
			e, err := s.at(ctx, x)
			if err != nil {
				return nil, err
			}
			if count := s.evaluations.Add(1); s.Progress != nil {
				s.Progress(int(count))
			}
			vols, err := s.roughVols(ctx, e)
			if err != nil {
				return nil, err
			}
			if ratios != nil {
				floats.Mul(vols, ratios)
			}
			return s.errorsBP(vols), nil
		}}
}

// undetermined names the axes that take part in a direction along which a bold step changes the
// volatilities by less than 0.05 bp. One at its limit is left out.
func (s *search) undetermined(ctx context.Context, x []float64) (names []string, err error) {
	const step, least = 1e-3, 0.05
	space := slices.DeleteFunc(slices.Clone(s.space), func(a optimize.Axis) bool { return a.AtLimit(a.Get(x)) != 0 })
	jacobian, errorsBP := core.NewMatrix(len(space), len(s.quotes)), s.function(nil).Terms
	for i, a := range space {
		for _, by := range []float64{step, -step} {
			moved := slices.Clone(x)
			a.Move(moved, by)
			terms, err := errorsBP(ctx, moved)
			if err != nil {
				return nil, optimize.IgnoreRejection(err)
			}
			floats.AddScaled(jacobian[i], 1/(2*by), terms)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	if len(space) == 0 || !eigen.Factorize(mat.NewSymDense(len(space), optimize.OuterProduct(jacobian).Flat()), true) {
		return nil, nil
	}
	eigen.VectorsTo(&vectors)
	for i, a := range space {
		var share float64
		for k, value := range eigen.Values(nil) {
			if value < least*least*float64(len(s.quotes)) {
				share += vectors.At(i, k) * vectors.At(i, k)
			}
		}
		if share > 0.05 {
			names = append(names, a.Name)
		}
	}
	return names, nil
}
