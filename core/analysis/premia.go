package analysis

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/internal/yieldmap"
	"github.com/tenor-rates/tenor/core/linalg"
	"github.com/tenor-rates/tenor/core/pricing"
	"github.com/tenor-rates/tenor/internal/parallel"
)

// ExpectedRates is, for each row of states and each maturity, the mean under P of the short rate
// up to that maturity. A yield less this is the term premium, convexity included.
//
// It is exact for affine short rates, floored or not, and for quadratic ones. Blocks are averaged over
// quasi-random points, which is good to a few tenths of a basis point.
func ExpectedRates(ctx context.Context, model core.Model, e *core.Evaluation, maturities []float64, states core.Matrix) (core.Matrix, error) {
	if e.Spec.Rate.Floor != nil {
		return expectedFlooredRates(e.Spec, maturities, states)
	}
	// A short rate ε·r has the yields ε·(mean of r) − O(ε²), and the two signs of ε cancel the rest.
	const epsilon = 1e-4
	out := core.NewMatrix(len(states), len(maturities))
	for _, scale := range []float64{epsilon, -epsilon} {
		spec := core.Spec{Period: e.Spec.Period, P: e.Spec.P, Q: e.Spec.P, Rate: core.ShortRate{Constant: scale * e.Spec.Rate.Constant}}
		if linear := e.Spec.Rate.Linear; linear != nil {
			spec.Rate.Linear = floats.ScaleTo(make([]float64, len(linear)), scale, linear)
		}
		for _, row := range e.Spec.Rate.Quadratic {
			spec.Rate.Quadratic = append(spec.Rate.Quadratic, floats.ScaleTo(make([]float64, len(row)), scale, row))
		}
		loadings, err := pricing.Loadings(&spec, maturities)
		if err != nil {
			return nil, err
		}
		yields, err := yieldmap.YieldsAt(yieldmap.NewPolynomial(loadings), len(maturities), states)
		if err != nil {
			return nil, err
		}
		for t, row := range yields {
			floats.AddScaled(out[t], 0.5/scale, row)
		}
	}
	if e.Spec.Rate.Blocks == nil {
		return out, nil
	}
	return out, addBlockMeans(ctx, model, e, maturities, states, out)
}

func expectedFlooredRates(spec core.Spec, maturities []float64, states core.Matrix) (core.Matrix, error) {
	if spec.Q = spec.P; !normalShocks(&spec.P) {
		return nil, errFloorUnderP
	}
	curve, err := yieldmap.NewFlooredMean(&spec, maturities)
	if err != nil {
		return nil, err
	}
	return yieldmap.YieldsAt(curve, len(maturities), states)
}

func normalShocks(d *core.Dynamics) bool { return d.Gaussian() && d.Jumps == nil }

var errFloorUnderP = core.Invalidf("the expected value of a floored short rate needs Gaussian dynamics without jumps under P")

// RiskNeutralYields are the yields that would hold if Q were P. A yield less this is the term premium
// without convexity, as Adrian, Crump and Moench define it. A floored affine rate is priced by the same
// approximation as under Q.
func RiskNeutralYields(ctx context.Context, model core.Model, e *core.Evaluation, maturities []float64, states core.Matrix, settings pricing.Settings) (core.Matrix, error) {
	physical := core.Evaluation{Params: e.Params, Spec: e.Spec}
	if physical.Spec.Q, physical.Spec.OwnYields = e.Spec.P, false; e.Spec.OwnYields && e.Spec.Rate.Blocks != nil {
		return nil, core.Invalidf("this model prices itself, and only under Q, so its convexity can only be counted with the premium")
	}
	if e.Spec.Rate.Floor != nil && !normalShocks(&e.Spec.P) {
		return nil, errFloorUnderP
	}
	curve, err := pricing.New(ctx, model, &physical, maturities, states, settings)
	if err != nil {
		return nil, err
	}
	return curve.Yields(states)
}

// instant is a node of the quadrature over time, with the state's law there.
type instant struct {
	weight   float64
	maturity int // the first that includes it
	step     core.Transition
	shocks   core.Matrix
}

func addBlockMeans(ctx context.Context, model core.Model, e *core.Evaluation, maturities []float64, states, out core.Matrix) error {
	if !e.Spec.P.Gaussian() || e.Spec.Period > 0 {
		return core.Invalidf("the expected value of a short-rate function needs continuous Gaussian dynamics under P")
	}
	instants, err := instantsFor(&e.Spec.P, maturities)
	if err != nil {
		return err
	}
	n := len(states[0])
	return parallel.Each(len(states), func(t int) error {
		for b, block := range e.Spec.Rate.Blocks {
			points := core.NewMatrix(len(instants)*pointsAnInstant, len(block.States))
			for i, at := range instants {
				mean := core.MatrixOf(n, n, at.step.Matrix).Apply(states[t])
				for p, shock := range at.shocks {
					for k, j := range block.States {
						points[i*pointsAnInstant+p][k] = at.step.Intercept[j] + mean[j] + shock[j]
					}
				}
			}
			rates, err := pricing.BlockTerm(model, e, b, points)
			if err != nil {
				return err
			}
			for i, at := range instants {
				area := at.weight * floats.Sum(rates[i*pointsAnInstant:][:pointsAnInstant]) / pointsAnInstant
				for m := at.maturity; m < len(maturities); m++ {
					out[t][m] += area / maturities[m]
				}
			}
		}
		return ctx.Err()
	})
}

const pointsAnInstant = 256

// instantsFor integrates in √time, in which the spread of the state grows evenly.
func instantsFor(d *core.Dynamics, maturities []float64) (instants []instant, err error) {
	n, from := len(d.Drift), 0.0
	for m, maturity := range maturities {
		to := math.Sqrt(maturity)
		count := 2 + int(6*(to-from))
		roots, weights := make([]float64, count), make([]float64, count)
		quad.Legendre{}.FixedLocations(roots, weights, from, to)
		for i, root := range roots {
			at := instant{weight: 2 * root * weights[i], maturity: m}
			if at.step, err = statespace.Transition(d, 0, root*root); err != nil {
				return nil, err
			}
			linalg.Cholesky(at.step.Cov, at.step.Cov, n)
			for _, z := range normalPoints(n, pointsAnInstant, len(instants)) {
				at.shocks = append(at.shocks, core.MatrixOf(n, n, at.step.Cov).Apply(z))
			}
			instants = append(instants, at)
		}
		from = to
	}
	return instants, nil
}

// normalPoints are antithetic pairs from a stretch of a Kronecker sequence, whitened to a unit
// covariance. Each instant takes its own stretch, so their errors cancel.
func normalPoints(n, count, stretch int) core.Matrix {
	// The steps are the powers of the root of xⁿ⁺¹ = x + 1, which generalises the golden ratio.
	root := 2.0
	for range 50 {
		root = math.Pow(1+root, 1/float64(n+1))
	}
	points, cov := core.NewMatrix(count, n), make([]float64, n*n)
	for p := 0; p < count; p += 2 {
		for k := range n {
			_, u := math.Modf(0.5 + float64(1+(stretch*count+p)/2)*math.Pow(root, -float64(k+1)))
			points[p][k] = distuv.UnitNormal.Quantile(u)
			points[p+1][k] = -points[p][k]
			for j := range k + 1 {
				cov[k*n+j] += 2 * points[p][k] * points[p][j] / float64(count)
			}
		}
	}
	linalg.Cholesky(cov, cov, n)
	for _, z := range points {
		for k := range z {
			z[k] = (z[k] - floats.Dot(cov[k*n:][:k], z[:k])) / cov[k*n+k]
		}
	}
	return points
}
