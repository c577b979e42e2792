package induction

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/pde"
)

// grid holds every bond's price at each node, and today.
type grid struct {
	*pde.Induction
	roll         func(values []float64, years, weight float64) error
	state, terms []float64
	shape        []int
	size         int
	bonds        core.Matrix
	today        []float64
	steps        int // taken so far
}

func (m *Model) newGrid(ctx context.Context, d dates, level, parts int) (*grid, error) {
	in, err := pde.NewInduction(m.Problem, m.State, d.first, d.horizon, level-1, parts)
	if err != nil {
		return nil, err
	}
	g := &grid{Induction: in, state: m.State, terms: d.terms, size: 1, today: make([]float64, len(d.terms))}
	for _, axis := range in.Axes {
		g.shape, g.size = append(g.shape, len(axis)), g.size*len(axis)
	}
	// One state is cheap, and its cells are half as large too.
	fineness := math.Pow(1.5, float64(level-1)) * float64(3-len(m.State))
	g.roll = func(values []float64, years, weight float64) error {
		steps := parts * int(math.Ceil(math.Ceil(weight)*fineness))
		g.steps += steps
		return in.Roll(ctx, values, years, steps)
	}
	g.bonds = core.NewMatrix(len(d.terms), g.size)
	floats.AddConst(1, g.bonds[0])
	if g.today[0] = 1; m.Loadings != nil {
		loadings, err := m.Loadings(d.terms[1:])
		if err == nil {
			g.setAffineBonds(loadings)
		}
		return g, err
	}
	for i := 1; i < len(d.terms); i++ {
		copy(g.bonds[i], g.bonds[i-1])
		if err := g.roll(g.bonds[i], d.terms[i]-d.terms[i-1], 4*(math.Sqrt(d.terms[i])-math.Sqrt(d.terms[i-1]))); err != nil {
			return nil, err
		}
		g.today[i] = g.atState(g.bonds[i])
	}
	return g, nil
}

func (g *grid) setAffineBonds(l *core.Loadings) {
	for i, term := range g.terms[1:] {
		g.today[i+1] = math.Exp(-term * (l.Intercept[i] + floats.Dot(l.Slope[i], g.state)))
		prices, filled := g.bonds[i+1], 1
		prices[0] = math.Exp(-term * l.Intercept[i])
		for k, axis := range g.Axes {
			for node, x := range slices.Backward(axis) {
				floats.ScaleTo(prices[node*filled:][:filled], math.Exp(-term*l.Slope[i][k]*x), prices[:filled])
			}
			filled *= len(axis)
		}
	}
}

// value rolls each option back alone, except that Europeans in a row share one pass, as a cap's do.
func (g *grid) value(trade claim.Trade) (sum float64, err error) {
	european := trade.European()
	passes := []claim.Option(trade)
	if european {
		passes = []claim.Option{slices.Concat(passes...)}
	}
	for _, exercises := range passes {
		values, payoff, gained := make([]float64, g.size), make([]float64, g.size), make([]float64, g.size)
		for k, e := range slices.Backward(exercises) {
			clear(payoff)
			for _, f := range e.Flows {
				floats.AddScaled(payoff, f.Value/g.today[claim.Find(g.terms, f.Time)], g.bonds[claim.Find(g.terms, f.Time-e.Time)])
			}
			if european {
				clear(gained)
				claim.Decide(gained, payoff, g.shape)
				floats.Add(values, gained)
			} else {
				claim.Decide(values, payoff, g.shape)
			}
			years := e.Time
			if k > 0 {
				years -= exercises[k-1].Time
			}
			// A kink needs a few steps to smooth, however short the time.
			if err := g.roll(values, years, 3*math.Sqrt(years)*max(1, 1.5/math.Sqrt(e.Time))); err != nil {
				return 0, err
			}
		}
		sum += g.atState(values)
	}
	return sum, nil
}

// atState interpolates by cubics, one axis after another.
func (g *grid) atState(values []float64) float64 {
	for k, axis := range g.Axes {
		cell, _ := slices.BinarySearch(axis, g.state[k])
		first := min(max(cell-2, 0), len(axis)-4)
		nodes, weights := axis[first:first+4], []float64{1, 1, 1, 1}
		for i, node := range nodes {
			for j, other := range nodes {
				if i != j {
					weights[i] *= (g.state[k] - other) / (node - other)
				}
			}
		}
		var reduced []float64
		for line := range slices.Chunk(values, len(axis)) {
			reduced = append(reduced, floats.Dot(weights, line[first:first+4]))
		}
		values = reduced
	}
	return values[0]
}
