package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// scores returns, for each axis, the derivative of each date's log-likelihood.
func (p *problem) scores(ctx context.Context, passes *passes, pt *point, level accuracy) (core.Matrix, error) {
	scores := core.NewMatrix(len(pt.space), len(p.panel.Dates))
	var base []float64
	if err := passes.run(ctx, pt.system, core.Want{ByDate: true}, func(out *core.Filtered) { base = slices.Clone(out.ByDate) }); err != nil {
		return nil, err
	}
	return scores, parallel.Each(len(pt.space), func(i int) error {
		shifts, err := p.shiftedSystems(ctx, pt, i)
		if err != nil {
			return err
		}
		if level == forward {
			shifts = shifts[:1]
		}
		w := weights(shifts)
		for j, sh := range shifts {
			err := passes.run(ctx, sh.system, core.Want{ByDate: true}, func(out *core.Filtered) {
				for t, v := range out.ByDate {
					scores[i][t] += w[j] * (v - base[t])
				}
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *problem) shiftedSystems(ctx context.Context, pt *point, i int) ([]shift, error) {
	if !pt.space[i].noise {
		err := p.buildShifts(ctx, pt, i)
		return pt.shifts[i], err
	}
	shifts := pt.space[i].shiftsOf(pt.full, central)
	for j := range shifts {
		system := *pt.system
		system.NoiseVar = squares(shifts[j].full[p.params:])
		shifts[j].system = &system
	}
	return shifts, nil
}

// outerProduct sums the outer products of a matrix's columns.
func outerProduct(rows core.Matrix) core.Matrix {
	product := core.NewMatrix(len(rows), len(rows))
	for i, a := range rows {
		for j, b := range rows[:i+1] {
			product[i][j] = floats.Dot(a, b)
			product[j][i] = product[i][j]
		}
	}
	return product
}

// information approximates Fisher's information by the scores' outer product on a panel that obeys
// the model: the fitted yields plus fresh independent errors.
//
// The outer product on the data itself (BHHH) is no guide to curvature here. Published curves are
// smooth, so real errors move together across maturities, and their scores are nearly collinear.
func (p *problem) information(ctx context.Context, pt *point, level accuracy) (core.Matrix, error) {
	a, err := p.assess(ctx, pt.system, core.Want{States: true})
	if err != nil {
		return nil, err
	}
	ideal := *p.panel
	ideal.Yields = a.Fitted
	for t, row := range p.unitErrors() {
		for i, z := range row {
			ideal.Yields[t][i] += z * pt.full[p.params+i]
		}
	}
	scores, err := p.scores(ctx, newPasses(p.passes.filter, &ideal), pt, level)
	if err != nil {
		return nil, err
	}
	return outerProduct(scores), nil
}

// drawErrors gives a seeded standard normal for each cell, and NaN for those that are missing.
func drawErrors(panel *core.Panel) core.Matrix {
	rng := rand.New(rand.NewPCG(3, 4))
	draws := core.NewMatrix(len(panel.Dates), len(panel.Maturities))
	for t, row := range panel.Yields {
		for i, y := range row {
			if draws[t][i] = rng.NormFloat64(); math.IsNaN(y) {
				draws[t][i] = y
			}
		}
	}
	return draws
}
