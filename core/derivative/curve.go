package derivative

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/tenor-rates/tenor/core"
)

// Curve is a market's zero curve, with continuous forward rates between its nodes. Past the last node
// the forward rate stays at its value there.
type Curve struct {
	// Name says in messages where the curve came from.
	Name string
	// Extrapolate lets instruments run past the last node, which is otherwise an error.
	Extrapolate bool

	maturities, yields []float64
	// exponent is the yield times the maturity, whose derivative is the forward rate.
	exponent interp.DerivativePredictor
}

// NewCurve takes continuously compounded zero yields, as decimals, at ascending maturities. The
// logarithm of the discount factor is a natural cubic spline through zero today and each node, so
// forward rates are smooth. Nodes that lie close together can bend it; see [Curve.Overshoot].
func NewCurve(maturities, yields []float64) (*Curve, error) {
	c, err := withNodes(maturities, yields)
	if err != nil {
		return nil, err
	}
	times, logs := []float64{0}, []float64{0}
	for i, m := range maturities {
		times, logs = append(times, m), append(logs, m*yields[i])
	}
	if len(maturities) == 1 {
		times, logs = []float64{0, times[1] / 2, times[1]}, []float64{0, logs[1] / 2, logs[1]}
	}
	var spline interp.NaturalCubic
	if err := spline.Fit(times, logs); err != nil {
		return nil, core.Invalidf("the curve's maturities are too close together to interpolate: %w", err)
	}
	c.exponent = &spline
	return c, nil
}

// NewMonotoneCurve is [NewCurve] with zero yields that stay between those of the nodes on either side,
// and are flat before the first. They follow the monotone cubic of Fritsch and Butland (1984).
func NewMonotoneCurve(maturities, yields []float64) (*Curve, error) {
	c, err := withNodes(maturities, yields)
	if err != nil {
		return nil, err
	}
	var monotone monotoneYields
	if err := monotone.yields.Fit(append([]float64{0}, maturities...),
		append([]float64{yields[0]}, yields...)); err != nil {
		return nil, core.Invalidf("the curve cannot be interpolated: %w", err)
	}
	c.exponent = &monotone
	return c, nil
}

// monotoneYields gives the exponent of a curve from its yields.
type monotoneYields struct{ yields interp.FritschButland }

func (m *monotoneYields) Predict(time float64) float64 { return time * m.yields.Predict(time) }

func (m *monotoneYields) PredictDerivative(time float64) float64 {
	return m.yields.Predict(time) + time*m.yields.PredictDerivative(time)
}

// withNodes checks the nodes, and returns a curve that has yet to be interpolated.
func withNodes(maturities, yields []float64) (*Curve, error) {
	if len(maturities) == 0 || len(maturities) != len(yields) {
		return nil, core.Invalidf("a curve needs at least one maturity and a yield for each, but has %d and %d",
			len(maturities), len(yields))
	}
	previous := 0.0
	for i, m := range maturities {
		if !core.Positive.Contains(m - previous) {
			return nil, core.Invalidf("a curve's maturities must be positive and ascend, but %g follows %g", m, previous)
		}
		if !(math.Abs(yields[i]) < 2) {
			return nil, core.Invalidf("the curve's yield at %s is %g; it must be a decimal, such as 0.04 for 4%%",
				core.MaturityLabel(m), yields[i])
		}
		previous = m
	}
	return &Curve{Name: "the curve", maturities: slices.Clone(maturities), yields: slices.Clone(yields)}, nil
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
func (c *Curve) Forward(time float64) float64 {
	return c.exponent.PredictDerivative(min(time, c.End()))
}

func (c *Curve) integral(time float64) float64 {
	if end := c.End(); time > end {
		return c.exponent.Predict(end) + (time-end)*c.Forward(end)
	}
	return c.exponent.Predict(time)
}

// Overshoot is a place where a curve's zero yield leaves the range of the nodes on either side.
type Overshoot struct {
	Maturity, Yield float64
	// Excess is how far outside the range the yield is, and Node the index of the node before it.
	Excess float64
	Node   int
}

// Overshoot returns the largest, which has an Excess of zero if there is none.
func (c *Curve) Overshoot() (worst Overshoot) {
	const samples = 20
	for node := range len(c.maturities) - 1 {
		start, end := c.maturities[node], c.maturities[node+1]
		low, high := min(c.yields[node], c.yields[node+1]), max(c.yields[node], c.yields[node+1])
		for i := 1.0; i < samples; i++ {
			maturity := start + (end-start)*i/samples
			yield := c.Yield(maturity)
			if excess := max(yield-high, low-yield); excess > worst.Excess {
				worst = Overshoot{maturity, yield, excess, node}
			}
		}
	}
	return worst
}

// Covers returns an error, which names what needs the time, if the curve ends too soon.
func (c *Curve) Covers(time float64, what string) error {
	if time <= c.End()+dateRounding || c.Extrapolate {
		return nil
	}
	return core.Invalidf("%s ends at %s, but %s runs to %s; "+
		"give a longer curve, or extrapolate its last forward rate of %.3g%% with --extrapolate",
		c.Name, core.MaturityLabel(c.End()), what, core.MaturityLabel(time), 100*c.Forward(c.End()))
}

// Extrapolated says how the curve reaches a time past its end, and nothing if the time is not.
func (c *Curve) Extrapolated(time float64) []string {
	if time <= c.End()+dateRounding {
		return nil
	}
	return []string{fmt.Sprintf("%s ends at %s, so what follows up to %s rests on its last forward rate of %.3g%%, "+
		"held flat",
		c.Name, core.MaturityLabel(c.End()), core.MaturityLabel(time), 100*c.Forward(c.End()))}
}
