package core

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// Validate checks that every part of the Spec fits a model with the given number of states. A
// part of the wrong size is the model's fault. A number that is not finite may come of extreme
// parameters, so that error matches [ErrInvalid].
func (s *Spec) Validate(states int) error {
	var c checker
	c.nonNegative("Period", s.Period)
	c.dynamics("P.", &s.P, states)
	c.dynamics("Q.", &s.Q, states)
	if c.err != nil {
		return c.err
	}
	c.prefix = ""
	if s.Period == 0 && len(s.P.Jumps)+len(s.Q.Jumps) > 0 {
		c.failf("Jumps need a Period")
	}
	c.finite("Rate.Constant", s.Rate.Constant)
	c.optionalVector("Rate.Linear", s.Rate.Linear, states)
	if s.Rate.Quadratic != nil {
		c.matrix("Rate.Quadratic", s.Rate.Quadratic, states, states)
	}
	c.blocks(s.Rate.Blocks, states, s.OwnYields)
	c.floor(s)
	if s.First != nil {
		c.normal("First", s.First, states)
	}
	c.optionalVector("RiskPrice", s.RiskPrice, s.P.Shocks())
	for _, o := range s.Observations {
		if o.Lead < 0 || o.Burn < 0 {
			c.failf("an Observation has a negative Lead or Burn")
		}
		c.finite("Observation.Intercept", o.Intercept)
		c.vector("Observation.Loading", o.Loading, states)
		c.noise("Observation.Noise", o.Noise, s.P.Shocks())
	}
	if s.YieldNoise != nil {
		c.noise("YieldNoise", *s.YieldNoise, s.P.Shocks())
	}
	return c.err
}

// Validate is [Spec.Validate] for loadings.
func (l *Loadings) Validate(maturities, states int) error {
	var c checker
	c.vector("Loadings.Intercept", l.Intercept, maturities)
	c.matrix("Loadings.Slope", l.Slope, maturities, states)
	if l.Quadratic != nil && len(l.Quadratic) != maturities {
		c.failf("Loadings.Quadratic has %d matrices, want %d", len(l.Quadratic), maturities)
	}
	for _, m := range l.Quadratic {
		c.matrix("Loadings.Quadratic", m, states, states)
	}
	return c.err
}

// checker keeps the first fault.
type checker struct {
	prefix string
	err    error
}

func (c *checker) failf(format string, args ...any) {
	if c.err == nil {
		c.err = Faultf("%s%s", c.prefix, fmt.Sprintf(format, args...))
	}
}

func (c *checker) finite(name string, v float64) {
	if math.Abs(v) <= math.MaxFloat64 || c.err != nil {
		return
	}
	c.err = Invalidf("%s%s overflows at these parameters", c.prefix, name)
	if math.IsNaN(v) {
		c.err = Invalidf("%w", Faultf("it gives NaN in %s%s at these parameters", c.prefix, name))
	}
}

func (c *checker) nonNegative(name string, v float64) {
	c.finite(name, v)
	if v < 0 {
		c.failf("%s is negative", name)
	}
}

func (c *checker) vector(name string, v []float64, n int) {
	if len(v) != n {
		c.failf("%s has %d entries, want %d", name, len(v), n)
	}
	for _, x := range v {
		c.finite(name, x)
	}
}

func (c *checker) optionalVector(name string, v []float64, n int) {
	if v != nil {
		c.vector(name, v, n)
	}
}

func (c *checker) matrix(name string, m Matrix, rows, cols int) {
	if len(m) != rows {
		c.failf("%s has %d rows, want %d", name, len(m), rows)
	}
	for _, row := range m {
		if len(row) != cols {
			c.failf("%s has a row of %d entries, want %d", name, len(row), cols)
		}
		c.vector(name, row, cols)
	}
}

func (c *checker) noise(name string, n Noise, shocks int) {
	c.nonNegative(name, n.Constant)
	c.optionalVector(name, n.Weights, shocks)
}

func (c *checker) floor(s *Spec) {
	if s.Rate.Floor == nil {
		return
	}
	c.finite("Rate.Floor", *s.Rate.Floor)
	if s.Rate.Linear == nil || s.Rate.Quadratic != nil || s.Rate.Blocks != nil || !s.Q.Gaussian() || s.Q.Jumps != nil {
		c.failf("a Rate.Floor needs a Linear rate with no Quadratic part or Blocks, and Gaussian Q dynamics without jumps")
	}
}

func (c *checker) normal(name string, n *Normal, states int) {
	c.vector(name+".Mean", n.Mean, states)
	c.matrix(name+".Cov", n.Cov, states, states)
	for i := 0; c.err == nil && i < states; i++ {
		c.nonNegative("a variance in "+name+".Cov", n.Cov[i][i])
	}
}

func (c *checker) dynamics(prefix string, d *Dynamics, states int) {
	c.prefix = prefix
	c.vector("Drift", d.Drift, states)
	c.matrix("Reversion", d.Reversion, states, states)
	if len(d.Volatility) == 0 {
		c.failf("Volatility is empty")
		return
	}
	c.matrix("Volatility", d.Volatility, states, d.Shocks())
	c.optionalVector("VarianceBase", d.VarianceBase, d.Shocks())
	if d.VarianceSlope != nil {
		c.matrix("VarianceSlope", d.VarianceSlope, d.Shocks(), states)
	}
	for _, j := range d.Jumps {
		if j.State < 0 || j.State >= states {
			c.failf("Jumps name state %d of %d", j.State, states)
		}
		c.nonNegative("Jump.Rate", j.Rate)
		c.nonNegative("Jump.SD", j.SD)
	}
}

func (c *checker) blocks(blocks []Block, states int, anySize bool) {
	var seen []int
	for _, b := range blocks {
		if len(b.States) < 1 || len(b.States) > 2 && !anySize {
			c.failf("a block has %d states, want 1 or 2", len(b.States))
		}
		if b.Kinks != nil && len(b.Kinks) != len(b.States) {
			c.failf("a block has %d lists of kinks for %d states", len(b.Kinks), len(b.States))
		}
		c.optionalVector("Block.Powers", b.Powers, len(b.States))
		for _, power := range b.Powers {
			if power <= 0 {
				c.failf("a block's power is %g; it must be positive", power)
			}
		}
		for _, i := range b.States {
			if i < 0 || i >= states || slices.Contains(seen, i) {
				c.failf("a block names state %d, which is out of range or in two blocks", i)
			}
			seen = append(seen, i)
		}
	}
}

// Validate checks that the names are distinct, the defaults in range, and the declarations consistent.
func (d Description) Validate() error {
	if len(d.Params) == 0 || len(d.States) == 0 || len(d.States) > MaxStates {
		return Faultf("it describes %d parameters and %d states; it needs at least one of each, and at most %d states", len(d.Params), len(d.States), MaxStates)
	}
	names := d.Names()
	for i, p := range d.Params {
		if p.Name == "" || slices.Index(names, p.Name) != i || p.Name == "noise" || strings.HasPrefix(p.Name, "noise_") {
			return Faultf("the parameter name %q is empty, repeated, or kept for the errors; rename it", p.Name)
		}
		if !p.Domain.Contains(p.Default) || !Real.Contains(p.Scale) {
			return Faultf("the default of %s is %g and its scale %g; the default must be %s", p.Name, p.Default, p.Scale, p.Domain)
		}
	}
	return cmp.Or(d.Data.validate(), d.validatePortfolios())
}

// MaxStates is the most state variables that a model may have.
const MaxStates = 20
