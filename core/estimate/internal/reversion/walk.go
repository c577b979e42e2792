package reversion

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/wrap"
	"github.com/tenor-rates/tenor/core/internal/statespace"
)

// Walk is a model in which one state has no drift under P. The parameters that this leaves without
// a role are held.
type Walk struct {
	*wrap.Model
	State int
	Start float64 // the state's mean on a filter's first date
	idle  []int
}

// startReversion, a year, gives the law of the first date: that of a state tied this weakly to its start,
// whose variance is a century's shocks.
const startReversion = 0.005

// Slowest names the factor that lasts longest under Q, and so moves the longest yields most. The curve's
// shape shows that sharply, while a short sample can hardly rank the factors' persistence under P. The error
// says why that factor cannot be a random walk.
func Slowest(d core.Description, spec *core.Spec) (int, error) {
	step, err := statespace.Transition(&core.Dynamics{Drift: spec.Q.Drift, Reversion: spec.Q.Reversion, Volatility: spec.Q.Volatility}, spec.Period, 10)
	if err != nil {
		return 0, err
	}
	n, slowest, best := len(d.States), 0, math.Inf(-1)
	for i, row := range spec.Q.Reversion[:d.Priced()] {
		// A state that follows others is no factor by itself, so it counts only if all do.
		score := math.Atan(step.Matrix[i*n+i])
		if floats.Norm(row, 1) > math.Abs(row[i]) {
			score -= math.Pi
		}
		if score > best {
			slowest, best = i, score
		}
	}
	return slowest, checkWalk(d, spec, slowest)
}

func checkWalk(d core.Description, spec *core.Spec, state int) error {
	if d.States[state].NonNegative || slices.ContainsFunc(spec.P.VarianceSlope, func(row []float64) bool { return row[state] != 0 }) {
		return core.Invalidf("the factor %s cannot have a unit root: it sets a variance, and needs its drift to stay above zero. "+
			"Use a model whose slowest factor is Gaussian, or another --mean-reversion", d.States[state].Name)
	}
	return checkSeparate(spec)
}

// NewWalk makes a state of a model a random walk.
func NewWalk(ctx context.Context, model core.Model, state int, start float64) (*Walk, error) {
	w := &Walk{Model: wrap.New(model), State: state, Start: start}
	w.Alter = w.alter
	return w, w.holdIdle(ctx)
}

// withRow returns the dynamics with the walk's drift replaced by a reversion to its start.
func (w *Walk) withRow(d core.Dynamics, reversion float64) core.Dynamics {
	d.Drift, d.Reversion = slices.Clone(d.Drift), slices.Clone(d.Reversion)
	d.Drift[w.State], d.Reversion[w.State] = reversion*w.Start, make([]float64, len(d.Drift))
	d.Reversion[w.State][w.State] = reversion
	return d
}

func (w *Walk) alter(spec *core.Spec) error {
	if err := checkWalk(w.Description, spec, w.State); err != nil {
		return err
	}
	spec.P = w.withRow(spec.P, startReversion)
	mean, cov, err := statespace.First(w.Description, spec)
	if err != nil {
		return err
	}
	spec.P, spec.First = w.withRow(spec.P, 0), &core.Normal{Mean: mean, Cov: core.MatrixOf(len(mean), len(mean), cov)}
	return nil
}

// holdIdle finds the parameters of the walk's former drift that now do nothing that others cannot. It looks
// a little off the defaults, whose zeros may hide an effect.
func (w *Walk) holdIdle(ctx context.Context) error {
	d, params := w.Description, w.Description.Defaults()
	var all []int
	for i, param := range d.Params {
		if all = append(all, i); param.Held || params[i] != 0 {
			continue
		}
		if params[i] = cmp.Or(math.Abs(param.Scale), 1) * (0.01 + 0.001*float64(i%7)); !param.Domain.Contains(params[i]) {
			params[i] = -params[i]
		}
	}
	base, moved, steps, err := nudge(ctx, w.Inner, d, params, all)
	if errors.Is(err, core.ErrInvalid) {
		base, moved, steps, err = nudge(ctx, w.Inner, d, d.Defaults(), all)
	}
	if err == nil {
		err = checkWalk(d, &base.Spec, w.State)
	}
	if err != nil {
		return err
	}
	altered := func(spec core.Spec) []float64 {
		spec.P = w.withRow(spec.P, 0)
		return numbers(spec)
	}
	var span independent
	var suspects []int
	for i, param := range d.Params {
		switch {
		case param.Held || moved[i].Rejected != nil:
		case slices.Equal(w.row(&moved[i].Spec), w.row(&base.Spec)) || hidesPrices(&base.Spec) && !param.Physical:
			span.add(slopeOf(altered(moved[i].Spec), altered(base.Spec), steps[i]))
		default:
			suspects = append(suspects, i)
		}
	}
	// Of several that can stand in for each other, the one that most belongs to the walk is held.
	share := func(i int) float64 {
		return floats.Distance(w.row(&moved[i].Spec), w.row(&base.Spec), 2) / floats.Distance(numbers(moved[i].Spec), numbers(base.Spec), 2)
	}
	slices.SortStableFunc(suspects, func(i, j int) int { return cmp.Compare(share(i), share(j)) })
	for _, i := range suspects {
		if !span.add(slopeOf(altered(moved[i].Spec), altered(base.Spec), steps[i])) {
			w.Description.Params[i].Held, w.idle = true, append(w.idle, i)
		}
	}
	return nil
}

// row is the walk's row of a Spec's reversion under P, and then its drift.
func (w *Walk) row(spec *core.Spec) []float64 {
	return append(slices.Clone(spec.P.Reversion[w.State]), spec.P.Drift[w.State])
}

// Tidy sets the idle parameters to nearly no reversion, where that changes nothing, so that they read as
// what the model does.
func (w *Walk) Tidy(ctx context.Context, params []float64) ([]float64, error) {
	want, err := core.Admit(ctx, w, params, nil)
	if err != nil {
		return nil, err
	}
	n := len(w.Description.States)
	for _, i := range w.idle {
		base, moved, steps, err := nudge(ctx, w.Inner, w.Description, params, []int{i})
		if err != nil || moved[0].Rejected != nil {
			return params, err
		}
		row := w.row(&base.Spec)[:n]
		slope := slopeOf(w.row(&moved[0].Spec)[:n], row, steps[0])
		row[w.State] -= 1e-7
		tidied := slices.Clone(params)
		tidied[i] = math.Round(1e9*(params[i]-leastSquares(core.Matrix{slope}, row)[0]))/1e9 + 0 // never −0
		got, err := core.Admit(ctx, w, tidied, nil)
		if err == nil && floats.Norm(slope, 2) > 0 && slices.Equal(numbers(got.Spec), numbers(want.Spec)) {
			params = tidied
		} else if err != nil && !errors.Is(err, core.ErrInvalid) {
			return nil, err
		}
	}
	return params, nil
}
