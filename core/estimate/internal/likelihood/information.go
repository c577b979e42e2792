package likelihood

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// Scores returns, for each axis, the derivative of each date's log-likelihood.
func (p *Problem) Scores(ctx context.Context, pt *Point) (core.Matrix, error) {
	return p.scores(ctx, p.passes, pt, optimize.Central)
}

func (p *Problem) scores(ctx context.Context, passes *passes, pt *Point, level optimize.Accuracy) (core.Matrix, error) {
	// A PDE's systems are large, so they are built a few axes at a time.
	batch := max(1, len(pt.Space))
	if pt.Region != nil {
		batch = 2 * runtime.GOMAXPROCS(0)
	}
	var scores core.Matrix
	var base []float64
	for first := 0; first < len(pt.Space); first += batch {
		shifts := make([][]shift, min(batch, len(pt.Space)-first))
		err := parallel.Each(len(shifts), func(i int) (err error) {
			if shifts[i], err = p.shiftedSystems(ctx, pt, first+i, level); err == nil && level == optimize.Forward {
				shifts[i] = shifts[i][:1]
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		var systems []*core.System
		if base == nil {
			systems = append(systems, pt.System)
		}
		for _, sh := range slices.Concat(shifts...) {
			systems = append(systems, sh.system)
		}
		byDate, err := passes.byDate(ctx, systems)
		if err != nil {
			return nil, err
		}
		if base == nil {
			base, byDate = byDate[0], byDate[1:]
		}
		for _, ofAxis := range shifts {
			scores, byDate = append(scores, differenced(base, byDate[:len(ofAxis)], optimize.Weights(ofAxis))), byDate[len(ofAxis):]
		}
		if pt.Region != nil {
			pt.releaseShifts()
		}
	}
	return scores, nil
}

// differenced is the weighted sum of one or two rows' differences from a base. It overwrites the rows.
func differenced(base []float64, rows core.Matrix, weights [2]float64) []float64 {
	floats.Sub(rows[0], base)
	floats.Scale(weights[0], rows[0])
	if len(rows) > 1 {
		floats.AddScaled(rows[0], weights[1], floats.SubTo(rows[1], rows[1], base))
	}
	return rows[0]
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
	passes := newPasses(p.passes.filter, &ideal, workers)
	var scores core.Matrix
	if err = holdsState(ctx, passes, pt); err == nil {
		scores, err = p.scores(ctx, passes, pt, level)
	}
	if errors.Is(err, core.ErrInvalid) {
		scores, err = p.scores(ctx, p.passes, pt, level)
	}
	if err == nil && pt.System.Curve != nil {
		capOutliers(scores)
	}
	return optimize.OuterProduct(scores), err
}

// holdsState rejects a panel on which a non-linear filter does far worse than on the data. One that barely
// holds the state on the first dates can lose it on other errors, and its scores then dwarf every gain.
func holdsState(ctx context.Context, passes *passes, pt *Point) error {
	if _, own := pt.System.Curve.(*yieldmap.Own); own || pt.System.Curve == nil {
		return nil // the first would cost a call a date, and a linear filter cannot lose the state
	}
	var logLik float64
	err := passes.run(ctx, pt.System, core.Want{}, func(out *core.Filtered) { logLik = out.LogLik })
	if cells := len(passes.panel.Dates) * len(passes.panel.Maturities); err == nil && logLik < pt.Value-10*float64(cells) {
		return core.Invalidf("the filter loses the state")
	}
	return err
}

// capOutliers shrinks the scores of dates that dwarf the rest. Where a non-linear filter loses the
// state for a while, they grow so large that the curvature would hide every gain, and any point
// would pass for a maximum.
func capOutliers(scores core.Matrix) {
	if len(scores) == 0 {
		return
	}
	sizes := make([]float64, len(scores[0]))
	for _, row := range scores {
		for t, score := range row {
			sizes[t] = max(sizes[t], math.Abs(score))
		}
	}
	most := 100 * max(1, slices.Sorted(slices.Values(sizes))[len(sizes)/2])
	for _, row := range scores {
		for t, size := range sizes {
			row[t] *= min(1, most/size)
		}
	}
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
