package pde

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Each level of resolution divides cells and time steps by levelRatio, and widens the domain. So
// one difference between levels shows the errors of space, time and truncation together.
const (
	levelRatio = 1.5
	// At level 0, the coarser grid has these cells, in the stretched coordinates of space and time.
	firstCell = 0.8
	firstStep = 0.35
	// firstMargin is the domain's margin at level 0, in standard deviations. A level adds one.
	firstMargin = 3.5
)

// outlook is one state's distribution at some horizon, from some start.
type outlook struct{ mean, deviation float64 }

// axisLayout is what decides one state's nodes.
type axisLayout struct {
	stretch
	outlooks []outlook
	// least is the least margin, which a state without noise needs.
	least float64
	// bottom is the floor of a square-root state, or −∞.
	bottom float64
	// low and high are the ends of the states asked for, and spread is the largest deviation.
	low, high, spread float64
	kinks             []float64
	// rates holds the short rate at the probes, which lie along the axis through the states' centre.
	probes, rates []float64
}

// layout is what decides a problem's grids, at every level.
type layout struct {
	axes       []*axisLayout
	maturities []float64
	// logarithmic says that the grids are for log prices.
	logarithmic bool
}

func newLayout(problem core.PDEProblem, maturities []float64, states core.Matrix, logarithmic bool) (*layout, error) {
	if err := checkProblem(problem); err != nil {
		return nil, err
	}
	if err := checkMaturities(maturities); err != nil {
		return nil, err
	}
	n := len(problem.Dynamics.Drift)
	if len(states) == 0 || !hasShape(states, len(states), n) {
		return nil, core.Invalidf("give at least one state to price at, each of %d finite values", n)
	}
	f := newDiffusion(problem.Dynamics)
	low, high := boundingBox(states)
	corners := []point{low, high, {low[0], high[1]}, {high[0], low[1]}}
	l := &layout{maturities: slices.Clone(maturities), logarithmic: logarithmic}
	for k := range n {
		a := &axisLayout{bottom: f.floor(k), outlooks: []outlook{{mean: low[k]}, {mean: high[k]}}}
		if low[k] < a.bottom {
			return nil, core.Invalidf("state %d is %g, but as a square-root state it cannot be below %g", k+1, low[k], a.bottom)
		}
		l.axes = append(l.axes, a)
	}
	for horizon, i := maturities[len(maturities)-1], 0; i < 10; horizon, i = horizon/2, i+1 {
		means, deviations, err := f.forecast(corners, horizon)
		if err != nil {
			return nil, err
		}
		for k, a := range l.axes {
			for c := range corners {
				a.outlooks = append(a.outlooks, outlook{means[c][k], deviations[c][k]})
			}
		}
	}
	centre := point{(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}
	_, shortest, err := f.forecast([]point{centre}, maturities[0])
	if err != nil {
		return nil, err
	}
	for k, a := range l.axes {
		a.place(low[k], high[k], shortest[0][k], kinksOf(problem.Kinks, k))
	}
	return l, l.focusOnWalls(problem, centre)
}

func boundingBox(states core.Matrix) (low, high point) {
	copy(low[:], states[0])
	high = low
	for _, state := range states {
		for k, x := range state {
			low[k], high[k] = min(low[k], x), max(high[k], x)
		}
	}
	return low, high
}

// reach is the interval that the state stays in, give or take a number of standard deviations.
func (a *axisLayout) reach(deviations float64) (from, to float64) {
	from, to = math.Inf(1), math.Inf(-1)
	for _, o := range a.outlooks {
		margin := deviations * max(o.deviation, a.least)
		from = min(from, o.mean-margin)
		if o.mean > a.bottom {
			// A square-root state has a gamma distribution's long upper tail. Others get nothing.
			margin += deviations * deviations * o.deviation * o.deviation / (3 * (o.mean - a.bottom))
		}
		to = max(to, o.mean+margin)
	}
	if !math.IsInf(a.bottom, -1) {
		from = a.bottom
	}
	return from, to
}

// place draws nodes to the states asked for, and to each kink, which the noise has smoothed over
// only a short distance by the first maturity.
func (a *axisLayout) place(low, high, shortDeviation float64, kinks []float64) {
	from, to := a.reach(0)
	a.least = max((to-from)/20, 1e-4)
	a.low, a.high, a.kinks = low, high, kinks
	for _, o := range a.outlooks {
		a.spread = max(a.spread, o.deviation)
	}
	// An explosive state spreads without limit, but prices still vary near its start.
	bulk := (high-low)/2 + min(max(a.spread, 2*a.least), max(20*shortDeviation, 0.05))
	a.anchor = (low + high) / 2
	a.foci = []focus{{a.anchor, bulk}}
	from, to = a.reach(firstMargin - 1)
	for _, kink := range kinks {
		if kink > from && kink < to {
			if a.foci = append(a.foci, focus{kink, max(shortDeviation, bulk/100)}); len(a.foci) == 2 {
				a.anchor = kink
			}
		}
	}
	if len(a.foci) == 1 {
		// Each focus brings its own nodes, and a lone one has too few.
		a.foci = append(a.foci, focus{a.anchor, 2 * bulk})
	}
	if !math.IsInf(a.bottom, -1) {
		a.floor, a.anchor = focus{a.bottom, bulk}, a.bottom
	}
}

// focusOnWalls draws nodes to where a rate such as x⁵⁸ shoots up, and prices drop to nothing.
func (l *layout) focusOnWalls(problem core.PDEProblem, centre point) error {
	const probes, wallRate = 200, 0.3
	// steep is the least number of e-fold rises that the domain could hold. Log prices follow even gentler ones.
	steep := 20.0
	if l.logarithmic {
		steep = 5
	}
	states := core.NewMatrix(probes*len(l.axes), len(l.axes))
	lines := core.NewMatrix(len(l.axes), probes)
	for k, a := range l.axes {
		from, to := a.reach(firstMargin)
		for i, x := range floats.Span(lines[k], from, to) {
			copy(states[k*probes+i], centre[:])
			states[k*probes+i][k] = x
		}
	}
	rates, err := evaluate(problem.Rate, states, "short rate", maxRate)
	if err != nil {
		return err
	}
	for k, a := range l.axes {
		x, r := lines[k], rates[k*probes:][:probes]
		base := floats.Min(r)
		a.probes, a.rates = x, r
		for i := 1; i < probes; i++ {
			lower, upper := min(r[i-1], r[i])-base, max(r[i-1], r[i])-base
			if lower <= 0 || lower >= wallRate || upper < wallRate {
				continue
			}
			// The distance over which the rate grows e-fold.
			if scale := (x[i] - x[i-1]) / math.Log(upper/lower); steep*scale < x[probes-1]-x[0] {
				a.foci = append(a.foci, focus{x[i], 3 * scale})
			}
		}
	}
	return nil
}

// fineness is the size of a level's cells and steps, relative to the first.
func (l *layout) fineness(level int) float64 {
	size := math.Pow(levelRatio, -float64(level))
	if len(l.axes) == 1 {
		return size / 2 // one state is cheap
	}
	return size
}

// spans gives the cells of a level's coarser grid.
func (l *layout) spans(level int) []span {
	spans := make([]span, len(l.axes))
	for k, a := range l.axes {
		from, to := a.reach(firstMargin + float64(level))
		if l.logarithmic {
			from, to = l.forLogarithms(a, from, to, level)
		}
		spans[k] = a.cover(from, to, firstCell*l.fineness(level))
	}
	return spans
}

// steps gives the time steps of a level's coarser grid.
func (l *layout) steps(level int) schedule {
	return growingSchedule(l.maturities, firstStep*l.fineness(level))
}
