// Package spectest lets a family's tests compare its Spec with its equations, written out by parameter name.
package spectest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/testkit"
)

// Case is a model at parameters that all differ and are not zero, so that any mix-up shows. They
// lie in their domains, but need not be plausible.
type Case struct {
	Model  core.Model
	Params []float64
	Spec   core.Spec
	t      *testing.T
	name   string
}

// New opens a variant and draws its parameters.
func New(t *testing.T, family core.Family, variant string, options core.Options) *Case {
	c := &Case{Model: testkit.Must(family.Open(variant, options)), t: t, name: family.Name + ":" + variant}
	rng := rand.New(rand.NewPCG(1, 1))
	for _, p := range c.Model.Describe().Params {
		value := 0.1 + 0.35*rng.Float64()
		if p.Domain == core.AtLeastOne {
			value++
		} else if negative := rng.IntN(2) == 0; !p.Domain.Contains(value) || negative && p.Domain.Contains(-value) {
			value = -value
		}
		c.Params = append(c.Params, value)
	}
	c.Spec = testkit.Must(c.Model.Specify(c.Params))
	return c
}

// Get is the parameter whose name is these parts joined, or zero if the model has none.
func (c *Case) Get(parts ...any) float64 {
	var name string
	for _, part := range parts {
		name += fmt.Sprint(part)
	}
	if i, err := c.Model.Describe().Index(name); err == nil {
		return c.Params[i]
	}
	return 0
}

// Equal fails the test unless the values agree to rounding.
func (c *Case) Equal(what string, got []float64, want ...float64) {
	c.t.Helper()
	testkit.Near(c.t, c.name+": "+what, got, want, 1e-12)
}

// Rate is the short rate at a state.
func (c *Case) Rate(x []float64) []float64 {
	r := c.Spec.Rate
	rate := r.Constant
	if r.Linear != nil {
		rate += floats.Dot(r.Linear, x)
	}
	if r.Quadratic != nil {
		rate += floats.Dot(x, r.Quadratic.Apply(x))
	}
	if r.Floor != nil {
		rate = max(rate, *r.Floor)
	}
	for b, block := range r.Blocks {
		var own []float64
		var declared float64
		for k, i := range block.States {
			if own = append(own, x[i]); block.Powers != nil {
				declared += math.Pow(max(x[i], 0), block.Powers[k])
			}
		}
		term := testkit.Must(c.Model.(core.RateFunction).BlockRates(c.Params, b, core.Matrix{own}))
		if rate += term[0]; block.Powers != nil {
			c.Equal("the declared powers against the rate function", term, declared)
		}
	}
	return []float64{rate}
}

// Sides lists the left and the right side of each restriction.
func (c *Case) Sides() (flat []float64) {
	for _, s := range c.Model.(core.Restricted).Sides(c.Params) {
		flat = append(flat, s.Left, s.Right)
	}
	return flat
}

// Drift is the expected change a year at a state.
func Drift(d core.Dynamics, x []float64) []float64 {
	return floats.SubTo(make([]float64, len(x)), d.Drift, d.Reversion.Apply(x))
}

// Covariance is that of a year's shocks at a state, row by row. No variance is floored.
func Covariance(d core.Dynamics, x []float64) []float64 {
	return Table(len(x), func(i, j int) (sum float64) {
		for shock := range d.Shocks() {
			variance := d.Base(shock)
			if d.VarianceSlope != nil {
				variance += floats.Dot(d.VarianceSlope[shock], x)
			}
			sum += d.Volatility[i-1][shock] * variance * d.Volatility[j-1][shock]
		}
		return sum
	})
}

// Table lists an n by n matrix row by row. It counts from 1, as the parameters' names do.
func Table(n int, entry func(i, j int) float64) (flat []float64) {
	for k := range n * n {
		flat = append(flat, entry(k/n+1, k%n+1))
	}
	return flat
}

// Correlated is the covariance that sigma1, sigma2, … and rho12, rho13, … stand for.
func (c *Case) Correlated(n int) []float64 {
	return Table(n, func(i, j int) float64 {
		if i == j {
			return c.Get("sigma", i) * c.Get("sigma", i)
		}
		return c.Get("sigma", i) * c.Get("sigma", j) * c.Get("rho", min(i, j), max(i, j))
	})
}

// Step is the expected state a period later.
func (c *Case) Step(d core.Dynamics, x []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, c.Spec.Period, Drift(d, x))
}

// Autoregression is intercept + transition·x, for the vector and the matrix of parameters with those stems.
func (c *Case) Autoregression(intercept, transition string, x []float64) []float64 {
	next := core.MatrixOf(len(x), len(x), Table(len(x), func(i, j int) float64 { return c.Get(transition, i, j) })).Apply(x)
	for i := range next {
		next[i] += c.Get(intercept, i+1)
	}
	return next
}

// Triangular is the covariance a year of shocks that are sigma11, sigma21, … a period.
func (c *Case) Triangular(n int) []float64 {
	return Table(n, func(i, j int) (sum float64) {
		for k := 1; k <= n; k++ {
			sum += c.Get("sigma", i, k) * c.Get("sigma", j, k) / c.Spec.Period
		}
		return sum
	})
}
