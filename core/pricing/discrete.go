package pricing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// maxPeriods bounds the recursions that cannot double.
const maxPeriods = 10_000_000

// logPrice is A + B'x + x'Cx. C is flat, and nil in an affine model.
type logPrice struct {
	a    float64
	b, c []float64
}

func solveDiscrete(spec *core.Spec, maturities []float64) (*core.Loadings, error) {
	counts := make([]int, len(maturities))
	for i, m := range maturities {
		if counts[i] = core.Periods(min(m, 2*maxPeriods*spec.Period), spec.Period); counts[i] < 1 || counts[i] > maxPeriods {
			return nil, core.Invalidf("maturity %s is not between 1 and %d of the model's periods of %.4g years", core.MaturityLabel(m), maxPeriods, spec.Period)
		}
	}
	var prices []logPrice
	switch gaussian := spec.Q.Gaussian(); {
	case spec.Rate.Quadratic != nil && (!gaussian || spec.Q.Jumps != nil):
		return nil, core.Faultf("a quadratic short rate needs constant variances and no jumps")
	case gaussian:
		prices = priceByDoubling(spec, counts)
	default:
		prices = priceByPeriod(spec, counts)
	}
	if gaussian := spec.Q.Gaussian(); gaussian && spec.Q.Jumps != nil {
		addJumps(spec, counts, prices)
	}
	n := len(spec.Q.Drift)
	out := &core.Loadings{Intercept: make([]float64, len(counts)), Slope: core.NewMatrix(len(counts), n)}
	for i, count := range counts {
		if i >= len(prices) || !(math.Abs(prices[i].a)+floats.Norm(prices[i].b, 1)+floats.Norm(prices[i].c, 1) < blownUp) {
			return nil, core.Invalidf("the bond price blows up before maturity %s; lower the volatilities or ask for shorter maturities", core.MaturityLabel(maturities[i]))
		}
		perYear := -1 / (float64(count) * spec.Period)
		out.Intercept[i] = perYear * prices[i].a
		floats.ScaleTo(out.Slope[i], perYear, prices[i].b)
		if len(prices[i].c) > 0 {
			out.Quadratic = append(out.Quadratic, core.MatrixOf(n, n, floats.ScaleTo(make([]float64, n*n), perYear, prices[i].c)))
		}
	}
	return out, nil
}

// priceByPeriod is the affine recursion. It takes variances as they are, without the floor at zero.
func priceByPeriod(spec *core.Spec, counts []int) (prices []logPrice) {
	q, dt := &spec.Q, spec.Period
	var a float64
	b, change := make([]float64, len(q.Drift)), make([]float64, len(q.Drift))
	done := 0
	for _, count := range counts {
		for ; done < count; done++ {
			a += dt*(floats.Dot(q.Drift, b)-spec.Rate.Constant) + jumpTerm(q.Jumps, b, dt)
			linearChange(change, b, spec)
			for shock := range q.Shocks() {
				var risk float64
				for i, bi := range b {
					risk += q.Volatility[i][shock] * bi
				}
				a += dt * q.Base(shock) * risk * risk / 2
				floats.AddScaled(change, risk*risk/2, q.VarianceSlope[shock])
			}
			floats.AddScaled(b, dt, change)
		}
		prices = append(prices, logPrice{a: a, b: slices.Clone(b)})
	}
	return prices
}

// linearChange sets change to −δ − K'B.
func linearChange(change, b []float64, spec *core.Spec) {
	for j := range change {
		var sum float64
		if spec.Rate.Linear != nil {
			sum = spec.Rate.Linear[j]
		}
		for i, bi := range b {
			sum += spec.Q.Reversion[i][j] * bi
		}
		change[j] = -sum
	}
}

func jumpTerm(jumps []core.Jump, b []float64, period float64) (sum float64) {
	for _, jump := range jumps {
		sum += logJumpFactor(jump.Probability(period), jump.SD*b[jump.State])
	}
	return sum
}

func logJumpFactor(probability, risk float64) float64 {
	return math.Log1p(probability * math.Expm1(risk*risk/2))
}

// addJumps sums the jumps' terms of a Gaussian model period by period, since they do not compose.
func addJumps(spec *core.Spec, counts []int, prices []logPrice) {
	for _, jump := range spec.Q.Jumps {
		b, change := make([]float64, len(spec.Q.Drift)), make([]float64, len(spec.Q.Drift))
		probability, sum, done := jump.Probability(spec.Period), 0.0, 0
		for i := range prices {
			for ; done < counts[i]; done++ {
				sum += logJumpFactor(probability, jump.SD*b[jump.State])
				linearChange(change, b, spec)
				for j, v := range change {
					b[j] += spec.Period * v
				}
			}
			prices[i].a += sum
		}
	}
}
