package likelihood

import (
	"context"
	"maps"
	"math"
	"runtime"
	"slices"
	"sync"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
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
}

// Problem is a model, a panel and a filter, with the choice of what to estimate. Its methods are
// safe for concurrent use, but for [Problem.UseFilter].
type Problem struct {
	Model    core.Model
	Desc     core.Description
	Panel    *core.Panel
	Settings Settings
	Params   int                // the number of the model's own parameters
	Fixed    map[int]float64    // by entry of the full vector
	Pricing  Pricing            // see Classify
	Products []optimize.Product // likewise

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
	p := &Problem{Model: model, Desc: model.Describe(), Settings: settings, Fixed: map[int]float64{}}
	p.Params, p.Settings.MinNoise = len(p.Desc.Params), max(settings.MinNoise, LeastNoise)
	p.bind(panel, settings.Filter)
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

func (p *Problem) bind(panel *core.Panel, f core.Filter) {
	p.Panel, p.builder = panel, statespace.NewBuilder(p.Model, panel)
	p.unitErrors = sync.OnceValue(func() core.Matrix { return drawErrors(panel) })
	p.UseFilter(f)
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

// RMSE is that of each maturity's yields at a system's filtered states, or 0 if none is observed.
func (p *Problem) RMSE(ctx context.Context, system *core.System) ([]float64, error) {
	_, fitted, err := p.Fitted(ctx, system)
	if err != nil {
		return nil, err
	}
	sizes := make([]float64, len(p.Panel.Maturities))
	for i := range sizes {
		count := 0.0
		for t, row := range p.Panel.Yields {
			if gap := row[i] - fitted[t][i]; !math.IsNaN(gap) {
				sizes[i], count = sizes[i]+gap*gap, count+1
			}
		}
		sizes[i] = math.Sqrt(sizes[i] / max(1, count))
	}
	return sizes, nil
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
