package likelihood

import (
	"context"
	"maps"
	"runtime"
	"slices"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/pricing"
)

// Settings say how the likelihood is computed, and what is estimated.
type Settings struct {
	Filter core.Filter
	PDE    pricing.Settings
	// Fix holds parameters or errors at given values, by name.
	Fix map[string]float64
	// Exact lists maturities whose errors are held at zero.
	Exact []float64
	// PricingOnly holds every parameter that enters only the P dynamics.
	PricingOnly bool
	// CommonNoise gives all maturities one error size.
	CommonNoise bool
	// MinNoise is the least size of an estimated error, if it is above [LeastNoise].
	MinNoise float64
	// SharpGradients takes central differences at every step of a final climb, however dear.
	SharpGradients bool
}

// Problem is a model, a panel and a filter, with the choice of what to estimate. Its methods are
// safe for concurrent use, but for [Problem.UseFilter].
type Problem struct {
	Model    core.Model
	Desc     core.Description
	Panel    *core.Panel
	Settings Settings
	Params   int             // the number of the model's own parameters
	Fixed    map[int]float64 // by entry of the full vector

	builder    *statespace.Builder
	passes     *passes
	unitErrors func() core.Matrix // see Information

	mu          sync.Mutex
	best        *Point
	evaluations int
}

// New checks the panel and the settings against the model.
func New(model core.Model, panel *core.Panel, settings Settings) (*Problem, error) {
	if err := panel.Validate(); err != nil {
		return nil, err
	}
	p := &Problem{Model: model, Desc: model.Describe(), Panel: panel, Settings: settings, Fixed: map[int]float64{}}
	p.Params, p.builder = len(p.Desc.Params), statespace.NewBuilder(model, panel)
	p.Settings.MinNoise = max(settings.MinNoise, LeastNoise)
	p.UseFilter(settings.Filter)
	p.unitErrors = sync.OnceValue(func() core.Matrix { return drawErrors(panel) })
	if err := p.checkSeries(); err != nil {
		return nil, err
	}
	for i := 0; p.Desc.OwnNoise && i < len(panel.Maturities); i++ {
		p.Fixed[p.Params+i], p.Settings.CommonNoise = 1, true // a placeholder, which the filter ignores
	}
	for _, m := range settings.Exact {
		i := core.FindMaturity(panel.Maturities, m)
		if i < 0 {
			return nil, core.Invalidf("the data has no maturity %s to make exact", core.MaturityLabel(m))
		}
		p.Fixed[p.Params+i] = ExactNoise
	}
	for _, name := range slices.Sorted(maps.Keys(settings.Fix)) {
		if err := p.fix(name, settings.Fix[name]); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Problem) checkSeries() error {
	for _, role := range p.Desc.Series {
		if core.SeriesValues(p.Panel.Series, role.Name) == nil {
			return core.Invalidf("the model needs the series %s (%s)", role.Name, role.Meaning)
		}
	}
	for _, state := range p.Desc.States {
		values := core.SeriesValues(p.Panel.Series, state.Series)
		if t := slices.IndexFunc(values, func(v float64) bool { return v <= 0 }); t >= 0 && state.NonNegative {
			return core.Invalidf("series %s is %g on %s, but a square-root factor must stay above zero; shift the series up, or use a Gaussian variant",
				state.Series, values[t], p.Panel.Date(t))
		}
	}
	return nil
}

// UseFilter changes the filter, and forgets the highest point.
func (p *Problem) UseFilter(f core.Filter) {
	p.best, p.passes = nil, newPasses(f, p.Panel, runtime.GOMAXPROCS(0))
}

// Filter runs the filter on a system.
func (p *Problem) Filter(ctx context.Context, system *core.System, want core.Want) (out core.Filtered, err error) {
	err = p.passes.run(ctx, system, want, func(result *core.Filtered) { out = *result })
	return out, err
}

// YieldsAt prices each row of states at a system's maturities.
func YieldsAt(system *core.System, states core.Matrix) (core.Matrix, error) {
	if system.Curve != nil {
		return yieldmap.YieldsAt(system.Curve, len(system.NoiseVar), states)
	}
	yields := core.NewMatrix(len(states), len(system.NoiseVar))
	for t, state := range states {
		if err := system.Yields(state, yields[t], nil); err != nil {
			return nil, err
		}
	}
	return yields, nil
}

// Fitted filters a system, and returns the states and the yields at them.
func (p *Problem) Fitted(ctx context.Context, system *core.System) (states, yields core.Matrix, err error) {
	out, err := p.Filter(ctx, system, core.Want{States: true})
	if err == nil {
		yields, err = YieldsAt(system, out.States)
	}
	return out.States, yields, err
}

// note keeps the highest point so far, for a fit that is cut short.
func (p *Problem) note(pt *Point) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.evaluations++
	if p.best == nil || pt.Value > p.best.Value {
		p.best = new(*pt) // a copy, since a climb may measure its point again
	}
}

// Highest is the highest point measured so far, or nil.
func (p *Problem) Highest() *Point {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.best
}

// Evaluations counts the points measured so far.
func (p *Problem) Evaluations() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.evaluations
}
