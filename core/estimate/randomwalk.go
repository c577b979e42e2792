package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/reversion"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/spell"
)

// RandomWalk says that one state has no drift under P.
type RandomWalk struct {
	State string // its name
	// Start is its mean on a filter's first date.
	Start float64
}

// WithRandomWalk returns the model with a unit root. It has the same parameters and prices. Its Specs give
// a law for the first date, and have no stationary one. A fit of it keeps the walk, unless it asks for
// another [MeanReversion].
func WithRandomWalk(model core.Model, walk RandomWalk) (core.Model, error) {
	if w, ok := model.(*reversion.Walk); ok {
		model = w.Inner
	}
	names := model.Describe().StateNames()
	state := slices.Index(names, walk.State)
	if state < 0 {
		return nil, core.Invalidf("the model has no state %q to make a random walk; %s", walk.State, spell.Hint(walk.State, names))
	}
	if !core.Real.Contains(walk.Start) {
		return nil, core.Invalidf("the start of the random walk must be a finite number")
	}
	w, err := reversion.NewWalk(context.Background(), model, state, walk.Start)
	if err != nil {
		return nil, err
	}
	return w, nil
}

// RandomWalkOf returns the walk of a model from [WithRandomWalk], and nil for any other.
func RandomWalkOf(model core.Model) *RandomWalk {
	w, ok := model.(*reversion.Walk)
	if !ok {
		return nil
	}
	return &RandomWalk{State: w.Description.States[w.State].Name, Start: w.Start}
}

func (f *revertingFit) withUnitRoot(ctx context.Context) (*Result, error) {
	fit := f.withWalk
	if RandomWalkOf(f.model) == nil {
		fit = f.findWalk
	}
	r, err := fit(ctx)
	if err != nil || f.options.MeanReversion == UnitRootOnly || f.surveys != nil {
		return r, err
	}
	// Where the other factors cannot be corrected, Corrected stays empty.
	return r, optimize.IgnoreRejection(f.correctBias(ctx, r))
}

// findWalk first fits the model as it is, which finds the peak and the slowest factor. It then climbs
// from there with that factor as a random walk.
func (f *revertingFit) findWalk(ctx context.Context) (*Result, error) {
	d := f.model.Describe()
	if _, err := f.slowest(ctx, d.Defaults()); err != nil {
		return nil, err
	}
	free, err := f.plain(ctx)
	if err != nil {
		return free, err
	}
	state, err := f.slowest(ctx, f.own(free))
	if err == nil {
		f.model, err = reversion.NewWalk(ctx, f.model, state, free.Assessment.States[0][state])
	}
	if err != nil {
		return nil, err
	}
	f.options.Search, f.options.Screen, f.options.Progress = NoSearch, nil, nil
	if f.options.StartNoise = make([]float64, len(f.panel.Maturities)); free.Noise != nil {
		f.options.StartNoise = Values(free.Noise)
	}
	starts, err := f.walkStarts(ctx, free, state)
	var best *Result
	climbs, evaluations := free.Climbs, free.Evaluations
	for _, start := range starts {
		var r *Result
		f.options.Start = start
		if r, err = f.withWalk(ctx); optimize.IgnoreRejection(err) != nil {
			return r, err
		} else if err != nil {
			continue
		}
		if climbs, evaluations = climbs+r.Climbs, evaluations+r.Evaluations; best == nil || r.LogLik > best.LogLik {
			best = r
		}
	}
	if best == nil {
		return nil, err
	}
	best.Climbs, best.Evaluations = climbs, evaluations
	return best, nil
}

// walkStarts gives the free estimates. Where the walk followed other factors, to cut that tie can leave the rest
// explosive or far from their peak, so a second start has the defaults under P.
func (f *revertingFit) walkStarts(ctx context.Context, free *Result, state int) (core.Matrix, error) {
	walk := f.model.(*reversion.Walk)
	e, err := core.Admit(ctx, walk.Inner, f.own(free), nil)
	if err != nil {
		return nil, err
	}
	starts := core.Matrix{Values(free.Params), Values(free.Params)}
	if row := e.Spec.P.Reversion[state]; floats.Norm(row, 1) == math.Abs(row[state]) {
		return starts[:1], nil
	}
	for i, param := range walk.Description.Params {
		if param.Physical && free.Params[i].Status != Fixed {
			starts[1][i] = param.Default
		}
	}
	return starts, nil
}

func (f *revertingFit) slowest(ctx context.Context, params []float64) (int, error) {
	d := f.model.Describe()
	evals, err := core.Evaluate(ctx, f.model, d, core.Batch{Params: [][]float64{params}})
	if err != nil {
		return 0, err
	} else if evals[0].Rejected != nil {
		return 0, evals[0].Rejected
	}
	return reversion.Slowest(d, &evals[0].Spec)
}

// withWalk fits a model that has its random walk.
func (f *revertingFit) withWalk(ctx context.Context) (*Result, error) {
	result, err := f.plain(ctx)
	if result == nil {
		return nil, err
	}
	if result.RandomWalk = RandomWalkOf(f.model); err != nil {
		return result, err
	}
	params, err := f.model.(*reversion.Walk).Tidy(ctx, f.own(result))
	for i, value := range params {
		if _, fixed := f.options.Fix[result.Params[i].Name]; !fixed {
			result.Params[i].Value = value
		}
	}
	return result, err
}
