package analysis

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/core/simulate"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// ScenarioPlan says which yield curves to simulate.
type ScenarioPlan struct {
	Model core.Model
	// Origins are the parameters and starting states. With several, paths are shared among them.
	Origins    []core.Point
	Measure    simulate.Measure
	Times      []float64 // ascending
	Maturities []float64 // ascending
	PDE        pricing.Settings
	Run        simulate.Run
	// Anchor, if set, starts the yields from an observed curve. It has no place under Q.
	Anchor *Anchor
	// Estimate, if set, is what Origins were drawn around. Every scenario then starts from its curve.
	Estimate *core.Point
}

// Scenarios draws yield curves. The same plan gives the same paths, whichever method reads them.
type Scenarios struct {
	plan    ScenarioPlan
	origins []origin
}

type origin struct {
	core.Point
	spec   *core.Spec
	scheme *simulate.Scheme
	curve  *pricing.Curve
	// By time, overlays move the yields and factors multiply the discounts. Either may be nil.
	overlays []overlay
	factors  []float64
}

// Snapshot is a chunk of paths at one time.
type Snapshot struct {
	Yields core.Matrix // a row for each path
	// Discounts is each path's discount factor so far, under Q only.
	Discounts []float64
}

// ScenarioChunk is the number of paths that share an origin and a random stream.
const ScenarioChunk = 128

// NewScenarios prepares a plan.
func NewScenarios(ctx context.Context, plan ScenarioPlan) (*Scenarios, error) {
	if err := plan.Run.Check(); err != nil {
		return nil, err
	}
	if plan.Anchor != nil && plan.Measure == simulate.Q {
		return nil, core.Invalidf("a gap that fades is an arbitrage, so --anchor data has no place under Q; --curve makes scenarios match a market curve")
	}
	if err := plan.checkSize(); err != nil {
		return nil, err
	}
	shift, err := plan.shiftsDraws(ctx)
	var today []float64
	if err == nil && plan.Estimate != nil && !shift {
		today, err = yieldsAt(ctx, plan.Model, *plan.Estimate, plan.Maturities, plan.PDE)
	}
	if err != nil {
		return nil, err
	}
	s := &Scenarios{plan: plan, origins: make([]origin, len(plan.Origins))}
	err = parallel.Each(len(s.origins), func(i int) error { return s.origins[i].prepare(ctx, &plan, plan.Origins[i], today) })
	if err == nil && shift {
		err = s.shiftToEstimate(ctx)
	}
	return s, err
}

// shiftsDraws reports whether draws are shifted to the estimate's curve. A shift would move a floor too, so
// the draws of a model that has one start from that curve as they do under P.
func (plan *ScenarioPlan) shiftsDraws(ctx context.Context) (bool, error) {
	if plan.Estimate == nil || plan.Measure != simulate.Q {
		return false, nil
	}
	e, err := core.Admit(ctx, plan.Model, plan.Estimate.Params, nil)
	return err == nil && math.IsInf(pricing.LeastRate(plan.Model, &e), -1), err
}

// checkSize bounds the offsets that an anchor or a shift needs for each origin.
func (plan *ScenarioPlan) checkSize() error {
	cells := len(plan.Times) * len(plan.Maturities)
	if most := MaxHeld / 2 / max(len(plan.Origins), 1); cells > most && (plan.Anchor != nil || plan.Measure == simulate.Q) {
		return tooManyCells(plan, most)
	}
	return nil
}

func tooManyCells(plan *ScenarioPlan, most int) error {
	return core.Invalidf("%d dates times %d maturities need too much memory; make that product at most %d", len(plan.Times), len(plan.Maturities), most)
}

// prepare takes today's curve if that is not the origin's own.
func (o *origin) prepare(ctx context.Context, plan *ScenarioPlan, at core.Point, today []float64) error {
	e, err := core.Admit(ctx, plan.Model, at.Params, plan.Maturities)
	if err != nil {
		return err
	}
	o.Point, o.spec = at, &e.Spec
	if o.scheme, err = simulate.NewScheme(plan.Model, &e, plan.Measure, plan.Times, plan.Measure == simulate.Q); err != nil {
		return err
	}
	region := core.Matrix{o.State}
	if e.Spec.Rate.Blocks != nil && !e.Spec.OwnYields {
		if region, err = o.reach(len(plan.Times)); err != nil {
			return err
		}
	}
	if o.curve, err = pricing.New(ctx, plan.Model, &e, plan.Maturities, region, plan.PDE); err != nil {
		return err
	}
	if plan.Anchor == nil && today == nil {
		return nil
	}
	from, err := newDeparture(plan.Model, &e, o.curve, o.State, plan.Anchor, today)
	if err != nil {
		return err
	}
	o.overlays = slices.Repeat([]overlay{from.after(0)}, len(plan.Times))
	for t := 0; plan.Anchor != nil && t < len(plan.Times); t++ {
		o.overlays[t] = from.after(e.Spec.Term(plan.Times[t]))
	}
	return nil
}

// reach lists the states at which a pilot run went furthest in each direction. A PDE's domain adds
// a margin to them.
func (o *origin) reach(times int) (core.Matrix, error) {
	extremes := slices.Repeat(core.Matrix{o.State}, 2*len(o.State)+1)
	w := o.scheme.Start(simulate.Stream(0, math.MaxUint64), o.State, ScenarioChunk)
	for range times {
		if err := w.Advance(); err != nil {
			return nil, err
		}
		for _, state := range w.States() {
			for k, x := range state {
				if x < extremes[2*k][k] {
					extremes[2*k] = state
				} else if x > extremes[2*k+1][k] {
					extremes[2*k+1] = state
				}
			}
		}
	}
	return extremes, nil
}

// Term is the time that the model gives a maturity or a horizon; see [core.Spec.Term].
func (s *Scenarios) Term(years float64) float64 { return s.origins[0].spec.Term(years) }

// Paths is a chunk of scenarios on its way through the times.
type Paths struct {
	// First numbers the chunk's first path among all, from 0.
	First, Count int
	origin       *origin
	walker       *simulate.Walker
	discount     bool
	steps        int // taken so far
}

func (s *Scenarios) start(index, count int) *Paths {
	o := &s.origins[index%len(s.origins)]
	return &Paths{index * ScenarioChunk, count, o, o.scheme.Start(simulate.Stream(s.plan.Run.Seed, uint64(index)), o.State, count), s.plan.Measure == simulate.Q, 0}
}

func (p *Paths) advance() error {
	p.steps++
	return p.walker.Advance()
}

// discounts sets out to each path's discount factor so far.
func (p *Paths) discounts(out []float64) {
	factor := 1.0
	if p.origin.factors != nil {
		factor = p.origin.factors[p.steps-1]
	}
	for path, integral := range p.walker.Integrals() {
		out[path] = factor * math.Exp(-integral)
	}
}

// Next moves to the next time.
func (p *Paths) Next() (snap Snapshot, err error) {
	if err := p.advance(); err != nil {
		return snap, err
	}
	if p.discount {
		snap.Discounts = make([]float64, p.Count)
		p.discounts(snap.Discounts)
	}
	snap.Yields, err = p.origin.curve.Yields(p.walker.States())
	if p.origin.overlays != nil {
		overlay := p.origin.overlays[p.steps-1]
		for _, yields := range snap.Yields {
			for i, y := range yields {
				yields[i] = overlay.apply(i, y)
			}
		}
	}
	return snap, err
}

// Stream hands each chunk of paths to work, on all cores, and the results to merge, in order.
func Stream[T any](ctx context.Context, s *Scenarios, work func(*Paths) (T, error), merge func(T) error) error {
	return simulate.Chunks(ctx, s.plan.Run, ScenarioChunk, func(index, count int) (T, error) { return work(s.start(index, count)) }, merge)
}

// MaxHeld is the most values that a reduction keeps in memory.
const MaxHeld = 50_000_000

func checkHeld(paths, each int) error {
	if paths > MaxHeld/each {
		return core.Invalidf("%d paths of %d values each are too many to hold for quantiles; use at most %d paths", paths, each, MaxHeld/each)
	}
	return nil
}

// Distributions reduces the scenarios by time and maturity. It holds one time's yields at once.
func (s *Scenarios) Distributions(ctx context.Context, levels []float64) ([][]Sample, error) {
	run, width := s.plan.Run, len(s.plan.Maturities)
	if err := checkHeld(run.Paths, width+4*len(s.origins[0].State)); err != nil {
		return nil, err
	}
	// A summary is printed in several forms, each of which takes several words a number.
	if most := MaxHeld / 4 / (len(levels) + 4); len(s.plan.Times)*width > most {
		return nil, tooManyCells(&s.plan, most)
	}
	var chunks []*Paths
	for first := 0; first < run.Paths; first += ScenarioChunk {
		chunks = append(chunks, s.start(first/ScenarioChunk, min(ScenarioChunk, run.Paths-first)))
	}
	values, out := core.NewMatrix(width, run.Paths), make([][]Sample, len(s.plan.Times))
	for t := range out {
		err := parallel.Each(len(chunks), func(c int) error {
			snap, err := chunks[c].Next()
			for p, yields := range snap.Yields {
				for i, y := range yields {
					values[i][chunks[c].First+p] = y
				}
			}
			return err
		})
		if out[t] = make([]Sample, width); err == nil {
			err = parallel.Each(width, func(i int) error {
				out[t][i] = Summarize(values[i], levels)
				return ctx.Err()
			})
		}
		if err != nil {
			return nil, err
		}
		if run.Progress != nil {
			run.Progress(t+1, len(out))
		}
	}
	return out, nil
}

// Martingale is a check of scenarios under Q: a bond bought at the last time and discounted back
// along each path should on average cost what it does today.
type Martingale struct {
	Maturity float64 // left at the last time
	// GapBP is the simulated less today's yield to the bond's end, and SEBP its standard error.
	GapBP, SEBP float64
}

// Martingales runs the check on the plan's own paths, which must be under Q.
func (s *Scenarios) Martingales(ctx context.Context) ([]Martingale, error) {
	plan := s.plan
	ends := make([]float64, len(plan.Maturities))
	for i, m := range plan.Maturities {
		ends[i] = s.Term(plan.Times[len(plan.Times)-1]) + s.Term(m)
	}
	today := map[*origin][]float64{}
	for i := range s.origins {
		o := &s.origins[i]
		if plan.Estimate != nil && i > 0 { // all draws are held to the one curve
			today[o] = today[&s.origins[0]]
			continue
		}
		yields, err := yieldsAt(ctx, plan.Model, *cmp.Or(plan.Estimate, &o.Point), ends, plan.PDE)
		if today[o] = yields; err != nil {
			return nil, err
		}
	}
	totals := make([]simulate.Mean, len(ends))
	err := Stream(ctx, s, func(p *Paths) (means []simulate.Mean, err error) {
		for t := 1; t < len(plan.Times) && err == nil; t++ {
			err = p.advance()
		}
		if err != nil {
			return nil, err
		}
		snap, err := p.Next()
		ratios := make([]float64, p.Count)
		for i := 0; err == nil && i < len(ends); i++ {
			for path, discount := range snap.Discounts {
				ratios[path] = discount * math.Exp(today[p.origin][i]*ends[i]-snap.Yields[path][i]*s.Term(plan.Maturities[i]))
			}
			means = append(means, simulate.PairMean(ratios))
		}
		return means, err
	}, func(means []simulate.Mean) error {
		for i, m := range means {
			totals[i].Add(m)
		}
		return nil
	})
	out := make([]Martingale, len(ends))
	for i, total := range totals {
		ratio, se := total.Estimate()
		out[i] = Martingale{plan.Maturities[i], -1e4 * math.Log(ratio) / ends[i], 1e4 * se / ratio / ends[i]}
	}
	return out, err
}

func curveAt(ctx context.Context, model core.Model, at core.Point, maturities []float64, settings pricing.Settings) (*pricing.Curve, error) {
	e, err := core.Admit(ctx, model, at.Params, maturities)
	if err != nil {
		return nil, err
	}
	return pricing.New(ctx, model, &e, maturities, core.Matrix{at.State}, settings)
}

func yieldsAt(ctx context.Context, model core.Model, at core.Point, maturities []float64, settings pricing.Settings) ([]float64, error) {
	curve, err := curveAt(ctx, model, at, maturities, settings)
	if err != nil {
		return nil, err
	}
	yields := make([]float64, len(maturities))
	return yields, curve.At(at.State, yields, nil)
}
