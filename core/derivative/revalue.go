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
	// residue is what today's price has beyond the book's quicker one. It runs off evenly until expiry.
	residue float64
}

// Outlook describes the scenarios that a [Book] is to meet.
type Outlook struct {
	Horizon float64
	// Prices, if set, are today's, by instrument. Over an instant the book then keeps them exactly.
	Prices []Valuation
	// Move, if set, turns the model's own yield of a term at the horizon into a scenario's.
	Move func(yield, term float64) float64
}

// NewBook is [Outlook.NewBook] for scenarios of the model's own yields.
func NewBook(ctx context.Context, model Model, instruments []Instrument, horizon float64) (*Book, error) {
	return Outlook{Horizon: horizon}.NewBook(ctx, model, instruments)
}

// NewBook takes instruments that are European options, and a model at today's state and on today's curve.
func (o Outlook) NewBook(ctx context.Context, model Model, instruments []Instrument) (*Book, error) {
	if o.Prices != nil && len(o.Prices) != len(instruments) {
		return nil, core.Invalidf("got %d prices for %d instruments", len(o.Prices), len(instruments))
	}
	e, err := model.evaluate(ctx)
	if err != nil {
		return nil, err
	}
	b := &Book{evaluated: e, Times: []float64{o.Horizon}}
	p, err := e.newPortfolio(ctx, instruments, Settings{})
	if err != nil {
		return nil, err
	}
	var today []claim.Exercise
	var owners []int
	for i, in := range instruments {
		exercises, err := b.hold(&in, p.today.at)
		if err != nil {
			return nil, err
		}
		today, owners = append(today, exercises...), append(owners, slices.Repeat([]int{i}, len(exercises))...)
	}
	if o.Prices != nil {
		if err := b.setResidues(ctx, today, owners, o); err != nil {
			return nil, err
		}
	}
	b.arrange(o.Horizon)
	if e.gaussian() {
		return b, nil
	}
	return b, b.fitDeviations(ctx, o)
}

// hold adds an instrument's positions, and returns them as they are valued today.
func (b *Book) hold(in *Instrument, discount func(float64) float64) (today []claim.Exercise, err error) {
	if err := in.CheckEuropean(); err != nil {
		return nil, err
	}
	t, err := in.takeApart(discount)
	if err != nil {
		return nil, err
	}
	dates := core.NewMatrix(len(t.options), 0)
	for k, option := range t.options {
		for _, f := range option[0].Flows {
			dates[k] = append(dates[k], f.Time)
		}
	}
	if err := t.roundToPeriods(&b.eval.Spec); err != nil {
		return nil, named(in.label(), err)
	}
	for k, option := range t.options {
		valued := option[0]
		amounts := claim.Exercise{Time: valued.Time, Flows: slices.Clone(valued.Flows)}
		for j, date := range dates[k] {
			valued.Flows[j].Value *= math.Abs(in.Face)
			amounts.Flows[j].Value = valued.Flows[j].Value / discount(date)
		}
		today = append(today, valued)
		b.positions = append(b.positions, position{sign: math.Copysign(1, in.Face), Exercise: amounts})
	}
	return today, nil
}

// setResidues shares among each instrument's positions what their quick values miss of its price.
func (b *Book) setResidues(ctx context.Context, today []claim.Exercise, owners []int, o Outlook) error {
	missed, lives := make([]float64, len(o.Prices)), make([]float64, len(o.Prices))
	for k, e := range today {
		missed[owners[k]] -= b.positions[k].sign * max(e.Forward(), 0)
		lives[owners[k]] += e.Time
	}
	timeValues, err := b.quickTimeValues(ctx, today)
	if err != nil {
		return err
	}
	for k, value := range timeValues {
		missed[owners[k]] -= b.positions[k].sign * value
	}
	for k, i := range owners {
		if left := today[k].Time - o.Horizon; left > 0 {
			b.positions[k].residue = (o.Prices[i].Price + missed[i]) * left / lives[i]
		}
	}
	return nil
}

// quickTimeValues prices options on fixed grids and random numbers, so that nearby states give comparable values.
// It spoils the flows.
func (e *evaluated) quickTimeValues(ctx context.Context, options []claim.Exercise) ([]float64, error) {
	level := 2
	if e.gaussian() {
		level = quickLevel
	}
	all := make([]job, len(options))
	var jobs []*job
	for i, option := range options {
		request := claim.Request{Tolerance: 1e-5 * math.Abs(option.Flows[0].Value), Level: level}
		t := terms{options: claim.Trade{{option}}}
		if t.keepTimeValue(); len(t.options) > 0 {
			all[i] = job{trade: t.options, method: e.methods(true)[0], label: "an option", request: request}
			jobs = append(jobs, &all[i])
		}
	}
	err := e.run(ctx, jobs, simulate.Run{Paths: 8192})
	values := make([]float64, len(all))
	for i := range all {
		values[i] = all[i].result.Value
	}
	return values, err
}

// quickLevel leaves out the curvature of a Gaussian exercise boundary, which is worth far less than the scenarios' noise.
const quickLevel = 1

// CheckEuropean is [Instrument.Check] for what a [Book] is to hold.
func (in *Instrument) CheckEuropean() error {
	if in.Kind == Bond || in.Kind == Callable || !in.european() {
		return core.Invalidf("%s is not a European option, and no other can be revalued on scenarios; price it with tenor price, and remove it here", in.label())
	}
	return named(in.label(), in.Check())
}

// arrange gives each position its stage and columns.
func (b *Book) arrange(horizon float64) {
	var settled []float64
	for _, p := range b.positions {
		settled = append(settled, min(p.Time, horizon))
	}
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
				r, err := quick.Value(ctx.Err, trade, claim.Request{Level: quickLevel})
				if value = r.Value; err != nil {
					return err
				}
			}
			values[path] += p.sign*value + p.residue
		}
	}
	return ctx.Err()
}

// fitDeviations prices the options that outlive the horizon at some states, each on the curve that a scenario has there.
func (b *Book) fitDeviations(ctx context.Context, o Outlook) error {
	var open []*position
	for i := range b.positions {
		if b.positions[i].Time > 0 {
			open = append(open, &b.positions[i])
		}
	}
	if open == nil {
		return nil
	}
	design, err := newDesign(b.evaluated, o.Horizon)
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
			if o.Move != nil {
				yields[i] = o.Move(yields[i], term)
			}
		}
		options := make([]claim.Exercise, len(open))
		for i, p := range open {
			options[i] = p.on(nil, yields)
			forwards[i][s] = options[i].Forward()
		}
		values, err := there.quickTimeValues(ctx, options)
		if err != nil {
			return err
		}
		for i, value := range values {
			timeValues[i][s] = value
		}
	}
	for i, p := range open {
		var missed float64
		p.deviation, missed = design.fit(forwards[i], timeValues[i], math.Abs(p.Flows[0].Value))
		b.Error += missed
	}
	return nil
}
