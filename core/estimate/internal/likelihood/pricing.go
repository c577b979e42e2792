package likelihood

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/pde"
)

// Pricing says how a model's yields come about, which sets what a climb costs.
type Pricing int

// The kinds of pricing.
const (
	Linear  Pricing = iota // yields are linear in the state
	Curved                 // the host has a non-linear formula
	ByPDE                  // the host solves PDEs
	ByModel                // the model prices itself
)

// Classify sets Pricing. For a model priced by PDE it also raises the errors' floor to the PDE's
// tolerance, since errors below that would measure the grids and not the model.
func (p *Problem) Classify(ctx context.Context) error {
	evals, err := core.Evaluate(ctx, p.Model, p.Desc, core.Batch{Params: [][]float64{p.Desc.Defaults()}})
	if err != nil {
		return optimize.IgnoreRejection(err)
	}
	switch spec := &evals[0].Spec; {
	case spec.OwnYields:
		p.Pricing = ByModel
	case spec.Rate.Blocks != nil:
		p.Pricing = ByPDE
		p.Settings.MinNoise = max(p.Settings.MinNoise, cmp.Or(p.Settings.PDE.ToleranceBP, pde.DefaultToleranceBP)/1e4)
		p.Products, err = p.findProducts(ctx)
	case !spec.Rate.Affine():
		p.Pricing = Curved
	}
	return err
}

// stiff is the speed, a year, beyond which a factor is gone within days. A Riccati equation takes
// steps in proportion to its speed, so a climb that lets a useless factor run off would crawl.
const stiff = 50

// riccatiSpeed is about the fastest rate in a model's Riccati equations, or 0 if it solves none.
func riccatiSpeed(e *core.Evaluation) (speed float64) {
	q := &e.Spec.Q
	if e.Rejected != nil || e.Loadings != nil || e.Spec.Period != 0 || q.Gaussian() {
		return 0
	}
	weight := floats.Norm(e.Spec.Rate.Linear, math.Inf(1))
	for i, row := range q.Reversion {
		speed = max(speed, math.Abs(row[i]))
		for shock, size := range q.Volatility[i] {
			speed = max(speed, math.Abs(size)*math.Sqrt(2*weight*math.Abs(q.VarianceSlope[shock][i])))
		}
	}
	return speed
}
