package likelihood

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Scores returns, for each axis, the derivative of each date's log-likelihood.
func (p *Problem) Scores(ctx context.Context, pt *Point) (core.Matrix, error) {
	return p.scores(ctx, p.passes, pt, optimize.Central)
}

func (p *Problem) scores(ctx context.Context, passes *passes, pt *Point, level optimize.Accuracy) (core.Matrix, error) {
	shifts := make([][]shift, len(pt.Space))
	err := parallel.Each(len(pt.Space), func(i int) (err error) {
		if shifts[i], err = p.shiftedSystems(ctx, pt, i, level); err == nil && level == optimize.Forward {
			shifts[i] = shifts[i][:1]
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	systems := []*core.System{pt.System}
	for _, sh := range slices.Concat(shifts...) {
		systems = append(systems, sh.system)
	}
	byDate, err := passes.byDate(ctx, systems)
	if err != nil {
		return nil, err
	}
	base, next := byDate[0], 1
	scores := make(core.Matrix, len(pt.Space))
	for i := range scores {
		w := optimize.Weights(shifts[i])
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

func (p *Problem) shiftedSystems(ctx context.Context, pt *Point, i int, level optimize.Accuracy) ([]shift, error) {
	if !pt.Space[i].Deviation {
		err := p.buildShifts(ctx, pt, i, level)
		return pt.shifts[i], err
	}
	shifts := shiftsOf(pt.Space[i], pt.X, pt.Level)
	for j := range shifts {
		system := *pt.System
		system.NoiseVar = squares(shifts[j].X[p.Params:])
		shifts[j].system = &system
	}
	return shifts, nil
}

// Information approximates Fisher's information by the scores' outer product on a panel that obeys
// the model: the fitted yields plus fresh errors.
//
// The outer product on the data itself (BHHH) is no guide to curvature here. Published curves are
// smooth, so real errors move together across maturities, and their scores are nearly collinear.
func (p *Problem) Information(ctx context.Context, pt *Point, level optimize.Accuracy) (core.Matrix, error) {
	if pt.System.Joint != nil {
		// The other series, which are noisy enough, carry most of the information.
		return p.dataInformation(ctx, pt, level)
	}
	_, fitted, err := p.Fitted(ctx, pt.System)
	if err != nil {
		return nil, err
	}
	ideal := *p.Panel
	ideal.Yields = fitted
	errs := make([]float64, len(p.Panel.Maturities))
	for t, row := range p.unitErrors() {
		kept := 0.0 // of the last date's error
		if decay := pt.System.Decay; decay != nil && t > 0 {
			kept = math.Exp(-decay[0] * p.Panel.Steps[t-1])
		}
		fresh := math.Sqrt(1 - kept*kept)
		for i, z := range row {
			if !math.IsNaN(z) {
				z = kept*errs[i] + fresh*z
				errs[i] = z
			}
			ideal.Yields[t][i] += z * pt.X[p.Params+i]
		}
	}
	workers := cap(p.passes.slots)
	if pt.System.Curve == nil && level == optimize.Forward {
		workers = 1 // preparing a linear filter costs as much as many runs
	}
	scores, err := p.scores(ctx, newPasses(p.passes.filter, &ideal, workers), pt, level)
	if errors.Is(err, core.ErrInvalid) {
		// A filter that barely holds the state on the first dates can lose it on other errors.
		return p.dataInformation(ctx, pt, level)
	}
	return optimize.OuterProduct(scores), err
}

func (p *Problem) dataInformation(ctx context.Context, pt *Point, level optimize.Accuracy) (core.Matrix, error) {
	scores, err := p.scores(ctx, p.passes, pt, level)
	return optimize.OuterProduct(scores), err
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
