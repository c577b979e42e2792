package derivative

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/derivative/internal/fourier"
	"github.com/tenor-rates/tenor/core/derivative/internal/gaussian"
	"github.com/tenor-rates/tenor/core/derivative/internal/induction"
	"github.com/tenor-rates/tenor/core/derivative/internal/montecarlo"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Method is a way to price options.
type Method string

// The methods, in the order in which they are preferred.
const (
	// Gaussian is closed forms and quadrature, for Gaussian states and an affine short rate. A
	// Bermudan may have up to three states.
	Gaussian Method = "gaussian"
	// Transform is for Europeans on continuous-time affine models with square-root states.
	Transform Method = "transform"
	// PDE is backward induction, for continuous-time models of one or two states.
	PDE Method = "pde"
	// MonteCarlo is for any model.
	MonteCarlo Method = "mc"
)

// methods lists those that can price a kind of trade, the best first.
func (e *evaluated) methods(european bool) (methods []Method) {
	spec, n := &e.narrow, len(e.live)
	if e.gaussian() && (european || n <= gaussian.MostLatticeStates) {
		methods = append(methods, Gaussian)
	}
	if european && spec.Period == 0 && spec.Rate.Affine() && !spec.Q.Gaussian() {
		methods = append(methods, Transform)
	}
	if spec.Period == 0 && n <= 2 && e.Scale == nil {
		methods = append(methods, PDE)
	}
	return append(methods, MonteCarlo)
}

// job is a trade to value.
type job struct {
	trade   claim.Trade
	request claim.Request
	method  Method
	result  claim.Result
	label   string
}

func (e *evaluated) gaussianModel() *gaussian.Model {
	if e.Scale == nil {
		return gaussian.New(&e.narrow, nil, nil)
	}
	return gaussian.New(&e.narrow, e.Scale.Ends, e.Scale.Factors)
}

// run values each job by its method. Quick ones share their moments, simulated ones their paths, and
// the rest are spread over the cores.
func (e *evaluated) run(ctx context.Context, jobs []*job, run simulate.Run) (err error) {
	var quick *gaussian.Model
	var slow []*job
	for _, j := range jobs {
		if j.method == Gaussian && j.trade.European() {
			if quick == nil {
				quick = e.gaussianModel()
			}
			if j.result, err = quick.Value(ctx.Err, j.trade, j.request); err != nil {
				return named(j.label, err)
			}
		} else if j.method != MonteCarlo {
			slow = append(slow, j)
		}
	}
	if err := parallel.Each(len(slow), func(i int) error { return named(slow[i].label, e.runAlone(ctx, slow[i])) }); err != nil {
		return err
	}
	simulated := slices.DeleteFunc(slices.Clone(jobs), func(j *job) bool { return j.method != MonteCarlo })
	if len(simulated) == 0 {
		return nil
	}
	results, err := e.simulation(run).Value(ctx, tradesOf(simulated), simulated[0].request.Keys)
	for i := 0; err == nil && i < len(results); i++ {
		simulated[i].result = results[i]
	}
	return err
}

func (e *evaluated) simulation(run simulate.Run) *montecarlo.Model {
	m := &montecarlo.Model{Model: e.Model.Model, Evaluation: &e.eval, State: e.Point.State, Run: run,
		Approximate: e.approximate(), Shifted: e.Curve != nil}
	if e.Scale != nil {
		m.Ends, m.Factors, m.ExtraVariance = e.Scale.Ends, e.Scale.Factors, e.gaussianModel().ExtraVariance
	}
	return m
}

func tradesOf(jobs []*job) (trades []claim.Trade) {
	for _, j := range jobs {
		trades = append(trades, j.trade)
	}
	return trades
}

func (e *evaluated) runAlone(ctx context.Context, j *job) (err error) {
	switch j.method {
	case Gaussian:
		j.result, err = e.gaussianModel().Value(ctx.Err, j.trade, j.request)
	case Transform:
		err = e.runTransform(ctx, j)
	default:
		var results []claim.Result
		if results, err = e.inductionModel().Value(ctx, []claim.Trade{j.trade}, j.request); err == nil {
			j.result = results[0]
		}
	}
	return err
}

// runTransform tries the PDE too if the transform misses the tolerance, and keeps the better. If
// neither works, it leaves the job to simulation.
func (e *evaluated) runTransform(ctx context.Context, j *job) error {
	m, err := fourier.New(&e.narrow, pick(e.Point.State, e.live), j.trade)
	if err == nil {
		j.result, err = m.Value(ctx, j.trade, j.request)
	}
	if errors.Is(err, fourier.ErrUnsuited) {
		j.method, j.result.Error = MonteCarlo, math.Inf(1)
	} else if err != nil {
		return err
	}
	if j.request.Level > 0 || j.result.Error <= j.request.Tolerance || !slices.Contains(e.methods(true), PDE) {
		return nil
	}
	other := *j
	other.method = PDE
	if err = e.runAlone(ctx, &other); err == nil && other.result.Error < min(j.result.Error, 100*j.request.Tolerance) {
		*j = other
	}
	if errors.Is(err, core.ErrInvalid) {
		return nil
	}
	return err
}

func (e *evaluated) inductionModel() *induction.Model {
	rate := &e.eval.Spec.Rate
	m := &induction.Model{State: pick(e.Point.State, e.live), Problem: core.PDEProblem{Dynamics: e.narrow.Q, Kinks: make([][]float64, len(e.live))}}
	m.Problem.Rate = func(states core.Matrix) ([]float64, error) {
		whole := core.NewMatrix(len(states), len(e.Point.State))
		for t, state := range states {
			for k, i := range e.live {
				whole[t][i] = state[k]
			}
		}
		return pricing.ShortRates(e.Model.Model, &e.eval, whole)
	}
	for _, block := range rate.Blocks {
		for k, kinks := range pricing.Kinks(block) {
			m.Problem.Kinks[slices.Index(e.live, block.States[k])] = kinks
		}
	}
	if weights := e.narrow.Rate.Linear; rate.Floor != nil {
		// The floor is a kink in one state only if the rate has no other.
		if k := slices.IndexFunc(weights, func(w float64) bool { return w != 0 }); len(weights) == 1 || weights[1-k] == 0 {
			m.Problem.Kinks[k] = []float64{(*rate.Floor - rate.Constant) / weights[k]}
		}
	}
	if rate.Affine() {
		m.Loadings = func(terms []float64) (*core.Loadings, error) { return pricing.Loadings(&e.narrow, terms) }
	}
	return m
}
