package derivative

import (
	"context"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/simulate"
)

// Book revalues European options on scenarios that end at a horizon. An option that expires before
// then is settled in cash at its expiry. It is safe for concurrent use.
//
// Each scenario's own curve values the flows behind an option. On a Gaussian model that settles its
// price. On any other the price also depends on the state, through the volatility of those flows,
// which is interpolated among full prices at states that span the scenarios.
type Book struct {
	// Times are the dates that scenarios must visit, the horizon last, and Terms the maturities that
	// they must give. Both ascend.
	Times, Terms []float64
	// Error estimates the most by which that interpolation misses the book's value in a scenario.
	Error float64

	*evaluated
	positions []position
}

// position is one option, in amounts for the whole face. Its times count from its stage's.
type position struct {
	stage int
	sign  float64
	claim.Exercise
	columns   []int // of its flows among the terms
	deviation *surface
}

// NewBook takes instruments that are European options, and a model at today's state.
func NewBook(ctx context.Context, model Model, instruments []Instrument, horizon float64) (*Book, error) {
	e, err := model.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	b := &Book{evaluated: e, Times: []float64{horizon}}
	p, err := e.newPortfolio(ctx, instruments, Settings{})
	if err != nil {
		return nil, err
	}
	var expiries []float64
	for _, in := range instruments {
		if err := in.CheckEuropean(); err != nil {
			return nil, err
		}
		t, err := in.takeApart(p.today.at)
		if err != nil {
			return nil, err
		}
		for _, option := range t.options {
			for j, f := range option[0].Flows {
				option[0].Flows[j].Value *= math.Abs(in.Face) / p.today.at(f.Time)
			}
		}
		if err := t.roundToPeriods(&e.eval.Spec); err != nil {
			return nil, named(in.label(), err)
		}
		for _, option := range t.options {
			b.positions, expiries = append(b.positions, position{sign: math.Copysign(1, in.Face), Exercise: option[0]}), append(expiries, min(option[0].Time, horizon))
		}
	}
	b.arrange(expiries)
	if e.gaussian() {
		return b, nil
	}
	return b, b.fitDeviations(ctx)
}

// CheckEuropean is [Instrument.Check] for what a [Book] is to hold.
func (in *Instrument) CheckEuropean() error {
	if in.Kind == Bond || in.Kind == Callable || !in.european() {
		return core.Invalidf("%s is not a European option, and no other can be revalued on scenarios; price it with tenor price, and remove it here", in.label())
	}
	return named(in.label(), in.Check())
}

// arrange gives each position its stage and columns.
func (b *Book) arrange(settled []float64) {
	b.Times = claim.Distinct(slices.Concat(b.Times, settled))
	for i := range b.positions {
		p := &b.positions[i]
		p.stage, p.Time = claim.Find(b.Times, settled[i]), claim.Round(p.Time-settled[i])
		for j := range p.Flows {
			if p.Flows[j].Time = claim.Round(p.Flows[j].Time - settled[i]); p.Flows[j].Time > 0 {
				b.Terms = append(b.Terms, p.Flows[j].Time)
			}
		}
	}
	b.Terms = claim.Distinct(b.Terms)
	for i := range b.positions {
		for _, f := range b.positions[i].Flows {
			b.positions[i].columns = append(b.positions[i].columns, claim.Find(b.Terms, f.Time))
		}
	}
}

// on values a position's flows by yields at the book's terms.
func (p *position) on(buffer []claim.Flow, yields []float64) claim.Exercise {
	flows := append(buffer[:0], p.Flows...)
	for j, f := range flows {
		flows[j].Value *= math.Exp(-yields[p.columns[j]] * f.Time)
	}
	return claim.Exercise{Time: p.Time, Flows: flows}
}

// Add adds to each scenario's value what the book pays, or is worth, at one of its times. states and
// yields have a row for each scenario, and columns says where in the latter each of Terms is.
func (b *Book) Add(ctx context.Context, values []float64, stage int, states, yields core.Matrix, columns []int) error {
	yields = pickColumns(yields, columns)
	quick := b.gaussianModel()
	trade := claim.Trade{{{}}}
	for _, p := range b.positions {
		for path := 0; p.stage == stage && path < len(values); path++ {
			e := p.on(trade[0][0].Flows, yields[path])
			trade[0][0] = e
			value := max(e.Forward(), 0)
			if p.deviation != nil {
				timeValue, _ := bachelier(e.Forward(), 0, p.deviation.at(states[path]))
				value += timeValue
			} else if p.Time > 0 && b.gaussian() {
				// The exercise boundary's curvature is worth far less than the scenarios' noise.
				r, err := quick.Value(ctx.Err, trade, claim.Request{Level: 1})
				if value = r.Value; err != nil {
					return err
				}
			}
			values[path] += p.sign * value
		}
	}
	return ctx.Err()
}

// fitDeviations prices the options that outlive the horizon at some states, each on the model's own curve there.
func (b *Book) fitDeviations(ctx context.Context) error {
	var open []*position
	for i := range b.positions {
		if b.positions[i].Time > 0 {
			open = append(open, &b.positions[i])
		}
	}
	if open == nil {
		return nil
	}
	design, err := newDesign(b.evaluated, b.Times[len(b.Times)-1])
	if err != nil {
		return err
	}
	forwards, timeValues := core.NewMatrix(len(open), len(design.states)), core.NewMatrix(len(open), len(design.states))
	for s, state := range design.states {
		there := *b.evaluated
		there.Point.State = state
		own, err := there.ownDiscounts(ctx, b.Terms, 1)
		if err != nil {
			return err
		}
		yields := make([]float64, len(b.Terms))
		for i, term := range b.Terms {
			yields[i] = -math.Log(own.at(term)) / term
		}
		jobs := make([]*job, len(open))
		for i, p := range open {
			t := terms{options: claim.Trade{{p.on(nil, yields)}}}
			forwards[i][s] = t.options[0][0].Forward()
			t.keepTimeValue()
			jobs[i] = &job{trade: t.options, method: b.methods(true)[0], label: "an option", request: claim.Request{Tolerance: 1e-5 * math.Abs(p.Flows[0].Value), Level: 2}}
		}
		if err := there.run(ctx, jobs, simulate.Run{Paths: 8192}); err != nil {
			return err
		}
		for i, j := range jobs {
			timeValues[i][s] = j.result.Value
		}
	}
	for i, p := range open {
		var missed float64
		p.deviation, missed = design.fit(forwards[i], timeValues[i], math.Abs(p.Flows[0].Value))
		b.Error += missed
	}
	return nil
}
