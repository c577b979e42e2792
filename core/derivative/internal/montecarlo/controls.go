package montecarlo

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/derivative/internal/claim"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/internal/statespace"
	"github.com/tenor-rates/tenor/core/linalg"
)

// controls counts the control variates, each with a mean of zero: the first exercise's flows, a
// function of their tangent in the state, and two from holding the later exercises' flows.
const controls = 4

// linear is the tangent of an exercise's value at the state's mean. Its mean and variance are known,
// and so is its whole distribution if the state is normal.
type linear struct {
	centre, slope   []float64
	mean, deviation float64
	normal          bool
}

func (b *book) linearize(o *offer) (*linear, error) {
	spec, d, n := &b.Evaluation.Spec, b.dates[o.date], len(b.State)
	// With floored or scaled variances, the moments are not those of the Spec.
	if b.Factors != nil || spec.RiskPrice != nil || spec.Period > 0 && !spec.Q.Gaussian() || len(d.terms) == 1 {
		return nil, nil
	}
	t, err := statespace.Transition(&spec.Q, spec.Period, d.time)
	if err != nil {
		return nil, err
	}
	small.AddApply(t.Intercept, t.Matrix, b.State)
	for i := 0; t.CovSlope != nil && i < n; i++ {
		floats.AddScaled(t.Cov, b.State[i], t.CovSlope[i*n*n:][:n*n])
	}
	l := &linear{centre: t.Intercept, slope: make([]float64, n), normal: spec.Q.Gaussian() && spec.Q.Jumps == nil}
	yields, jacobian := make([]float64, len(d.curve.Maturities)), make([]float64, n*len(d.curve.Maturities))
	if err := d.curve.At(l.centre, yields, jacobian); err != nil {
		return nil, err
	}
	for _, leg := range o.legs {
		term, i := d.terms[leg.bond], claim.Find(d.curve.Maturities, d.terms[leg.bond])
		value := leg.amount * math.Exp(-term*yields[i])
		l.mean += value
		floats.AddScaled(l.slope, -term*value, jacobian[i*n:][:n])
	}
	if l.deviation = math.Sqrt(floats.Dot(l.slope, core.MatrixOf(n, n, t.Cov).Apply(l.slope))); !(l.deviation > 1e-12) {
		return nil, nil
	}
	return l, nil
}

// addTangentControl adds the control that comes from the tangent of an option's first exercise.
func (o *offer) addTangentControl(row []float64, v *view) {
	l := o.linear
	if l == nil {
		return
	}
	// A kink too far out would be met by too few paths to serve.
	kink, offset := min(max(-l.mean/l.deviation, -2), 2), floats.Dot(l.slope, l.centre)
	hinge := distuv.UnitNormal.Prob(kink) - kink*distuv.UnitNormal.Survival(kink)
	for path, state := range v.states {
		if z := (floats.Dot(l.slope, state) - offset) / l.deviation; l.normal {
			row[path] += l.deviation * (max(z-kink, 0) - hinge)
		} else {
			row[path] += l.deviation * (z*z - 1)
		}
	}
}

// tally sums the payoff and the controls, and their products, over antithetic pairs.
type tally struct {
	pairs                    float64
	sums, products, keyRates []float64
}

func newTallies(trades, keys int) []tally {
	const size = 1 + controls
	tallies := make([]tally, trades)
	for i := range tallies {
		data := make([]float64, size+size*size+keys)
		tallies[i] = tally{sums: data[:size], products: data[size:][:size*size], keyRates: data[size+size*size:]}
	}
	return tallies
}

func (t *tally) add(rows core.Matrix) {
	draw := make([]float64, len(rows))
	for path := 0; path < len(rows[0]); path += 2 {
		for i, row := range rows {
			draw[i] = (row[path] + row[path+1]) / 2
		}
		t.pairs++
		floats.Add(t.sums, draw)
		small.AddOuter(t.products, 1, draw, draw)
	}
}

func (t *tally) merge(o tally) {
	t.pairs += o.pairs
	floats.Add(t.sums, o.sums)
	floats.Add(t.products, o.products)
	floats.Add(t.keyRates, o.keyRates)
}

func (t *tally) result() claim.Result {
	means, cov := slices.Clone(t.sums), slices.Clone(t.products)
	floats.Scale(1/t.pairs, means)
	floats.Scale(1/t.pairs, cov)
	small.AddOuter(cov, -1, means, means)
	value, variance := means[0], cov[0]
	if t.pairs > 50*controls {
		var among []float64
		for _, row := range core.MatrixOf(1+controls, 1+controls, cov)[1:] {
			among = append(among, row[1:]...)
		}
		weights := solveNormal(among, cov[1:1+controls])
		value, variance = value-floats.Dot(weights, means[1:]), variance-floats.Dot(weights, cov[1:1+controls])
	}
	floats.Scale(0.5/t.pairs, t.keyRates)
	return claim.Result{Value: max(value, 0), Error: math.Sqrt(max(variance, 0) / (t.pairs - 1)), Method: Plain, KeyRates: t.keyRates}
}

// solveNormal solves normal equations, with a slight ridge since regressors may repeat or vanish.
func solveNormal(normal, right []float64) []float64 {
	n, solution := len(right), slices.Clone(right)
	for i := range n {
		normal[i*n+i] = normal[i*n+i]*(1+1e-9) + 1e-24
	}
	if linalg.Solve(normal, solution, n, 1) != nil || !core.Real.Contains(floats.Sum(solution)) {
		clear(solution)
	}
	return solution
}
