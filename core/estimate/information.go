package estimate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// scores returns, for each axis, the derivative of each date's log-likelihood.
func (p *problem) scores(ctx context.Context, passes *passes, pt *point, level accuracy) (core.Matrix, error) {
	shifts := make([][]shift, len(pt.space))
	err := parallel.Each(len(pt.space), func(i int) (err error) {
		if shifts[i], err = p.shiftedSystems(ctx, pt, i, level); err == nil && level == forward {
			shifts[i] = shifts[i][:1]
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	systems := []*core.System{pt.system}
	for _, sh := range slices.Concat(shifts...) {
		systems = append(systems, sh.system)
	}
	byDate, err := passes.byDate(ctx, systems)
	if err != nil {
		return nil, err
	}
	base, next := byDate[0], 1
	scores := make(core.Matrix, len(pt.space))
	for i := range scores {
		w := weights(shifts[i])
		for j, row := range byDate[next:][:len(shifts[i])] {
			floats.Sub(row, base)
			if j == 0 {
				scores[i] = floats.ScaleTo(row, w[0], row)
			} else {
				floats.AddScaled(scores[i], w[j], row)
			}
		}
		next += len(shifts[i])
	}
	return scores, nil
}

func (p *problem) shiftedSystems(ctx context.Context, pt *point, i int, level accuracy) ([]shift, error) {
	if !pt.space[i].noise {
		err := p.buildShifts(ctx, pt, i, level)
		return pt.shifts[i], err
	}
	shifts := pt.space[i].shiftsOf(pt.full, pt.level)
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
	if pt.system.Joint != nil {
		// The other series, which are noisy enough, carry most of the information.
		return p.dataInformation(ctx, pt, level)
	}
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
	workers := cap(p.passes.slots)
	if pt.system.Curve == nil && level == forward {
		workers = 1 // preparing a linear filter costs as much as many runs
	}
	scores, err := p.scores(ctx, newPasses(p.passes.filter, &ideal, workers), pt, level)
	if errors.Is(err, core.ErrInvalid) {
		// A filter that barely holds the state on the first dates can lose it on other errors.
		return p.dataInformation(ctx, pt, level)
	}
	return outerProduct(scores), err
}

func (p *problem) dataInformation(ctx context.Context, pt *point, level accuracy) (core.Matrix, error) {
	scores, err := p.scores(ctx, p.passes, pt, level)
	return outerProduct(scores), err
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
