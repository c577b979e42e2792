package derivative

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/tenor-rates/tenor/core"
)

// Curve is a market's zero curve. The logarithm of the discount factor is a natural cubic spline
// through zero today and each node, so forward rates are continuous and smooth. Past the last node
// the forward rate stays at its value there.
type Curve struct {
	// Name says in messages where the curve came from.
	Name string
	// Extrapolate lets instruments run past the last node, which is otherwise an error.
	Extrapolate bool

	maturities, yields []float64
	spline             interp.NaturalCubic
}

// NewCurve takes continuously compounded zero yields, as decimals, at ascending maturities.
func NewCurve(maturities, yields []float64) (*Curve, error) {
	if len(maturities) == 0 || len(maturities) != len(yields) {
		return nil, core.Invalidf("a curve needs at least one maturity and a yield for each, but has %d and %d", len(maturities), len(yields))
	}
	times, logs := []float64{0}, []float64{0}
	for i, m := range maturities {
		if !core.Positive.Contains(m - times[i]) {
			return nil, core.Invalidf("a curve's maturities must be positive and ascend, but %g follows %g", m, times[i])
		}
		if !(math.Abs(yields[i]) < 2) {
			return nil, core.Invalidf("the curve's yield at %s is %g; it must be a decimal, such as 0.04 for 4%%", core.MaturityLabel(m), yields[i])
		}
		times, logs = append(times, m), append(logs, m*yields[i])
	}
	if len(maturities) == 1 {
		times, logs = []float64{0, times[1] / 2, times[1]}, []float64{0, logs[1] / 2, logs[1]}
	}
	c := &Curve{Name: "the curve", maturities: slices.Clone(maturities), yields: slices.Clone(yields)}
	if err := c.spline.Fit(times, logs); err != nil {
		return nil, core.Invalidf("the curve's maturities are too close together to interpolate: %w", err)
	}
	return c, nil
}

// Nodes returns copies of the maturities and yields that the curve was made of.
func (c *Curve) Nodes() (maturities, yields []float64) {
	return slices.Clone(c.maturities), slices.Clone(c.yields)
}

// End is the last maturity.
func (c *Curve) End() float64 { return c.maturities[len(c.maturities)-1] }

// Discount is today's price of a unit paid at a time.
func (c *Curve) Discount(time float64) float64 { return math.Exp(-c.integral(time)) }

// Yield is the continuously compounded zero yield at a maturity above zero.
func (c *Curve) Yield(maturity float64) float64 { return c.integral(maturity) / maturity }

// Forward is the instantaneous forward rate.
func (c *Curve) Forward(time float64) float64 { return c.spline.PredictDerivative(min(time, c.End())) }

func (c *Curve) integral(time float64) float64 {
	if end := c.End(); time > end {
		return c.spline.Predict(end) + (time-end)*c.Forward(end)
	}
	return c.spline.Predict(time)
}

// Covers returns an error, which names what needs the time, if the curve ends too soon.
func (c *Curve) Covers(time float64, what string) error {
	if time <= c.End()+dateRounding || c.Extrapolate {
		return nil
	}
	return core.Invalidf("%s ends at %s, but %s runs to %s; give a longer curve, or extrapolate its last forward rate of %.3g%% with --extrapolate",
		c.Name, core.MaturityLabel(c.End()), what, core.MaturityLabel(time), 100*c.Forward(c.End()))
}

// Extrapolated says how the curve reaches a time past its end, and nothing if the time is not.
func (c *Curve) Extrapolated(time float64) []string {
	if time <= c.End()+dateRounding {
		return nil
	}
	return []string{fmt.Sprintf("%s ends at %s, so what follows up to %s rests on its last forward rate of %.3g%%, held flat",
		c.Name, core.MaturityLabel(c.End()), core.MaturityLabel(time), 100*c.Forward(c.End()))}
}
