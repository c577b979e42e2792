package curve

import "math"

// Bootstrapper turns par yields into zero yields, one date at a time.
//
// A bond pays coupons PerYear times a year, counted back from its maturity; a short first period
// earns compound interest. Zero yields are linear between the quoted maturities and flat before the
// first, and each is solved for in turn so that its bond is worth par.
type Bootstrapper struct {
	Maturities []float64 // ascending
	PerYear    float64
	// SimpleBills says that quotes of six months or less earn simple interest.
	SimpleBills bool
	// IsZero marks the maturities, if any, whose quotes are zero yields already.
	IsZero []bool

	knots, zeros []float64
	open         []payment
}

// longestBill is six months, however its days are counted.
const longestBill = 184.0 / 365

// payment is worth amount·exp(-exposure·z), where z is the zero yield being solved for.
type payment struct{ amount, exposure float64 }

// Convert replaces par yields in decimals by zero yields, skipping NaN. It returns the index of a
// yield that no zero yield can match, or -1.
func (b *Bootstrapper) Convert(yields []float64) int {
	b.knots, b.zeros = b.knots[:0], b.zeros[:0]
	for i, par := range yields {
		if math.IsNaN(par) {
			continue
		}
		zero, ok := par, true
		if b.IsZero == nil || !b.IsZero[i] {
			zero, ok = b.solve(b.Maturities[i], par)
		}
		if !ok {
			return i
		}
		yields[i], b.knots, b.zeros = zero, append(b.knots, b.Maturities[i]), append(b.zeros, zero)
	}
	return -1
}

func (b *Bootstrapper) solve(maturity, par float64) (zero float64, ok bool) {
	zero = Continuous(par, b.PerYear)
	isBill := b.SimpleBills && maturity <= longestBill
	if isBill {
		zero = Continuous(par, 1/maturity)
	}
	if isBill || len(b.knots) == 0 {
		return zero, !math.IsNaN(zero) && !math.IsInf(zero, 0)
	}
	known := b.schedule(maturity, par)
	for range 50 { // Newton's method; three or four steps are usual
		excess, slope := known-1, 0.0
		for _, p := range b.open {
			value := p.amount * math.Exp(-p.exposure*zero)
			excess, slope = excess+value, slope+p.exposure*value
		}
		step := excess / slope
		if zero += step; math.Abs(step) < 1e-12 && !math.IsInf(slope, 0) {
			return zero, true
		}
	}
	return zero, false
}

// schedule returns the value of the payments up to the last knot, and lists the rest in b.open.
func (b *Bootstrapper) schedule(maturity, par float64) (known float64) {
	b.open = b.open[:0]
	last := len(b.knots) - 1
	k, period := last, 1/b.PerYear
	for n := 0; maturity-float64(n)*period > 1e-9 || n == 0; n++ {
		t, amount := maturity-float64(n)*period, par*period
		if t < period {
			amount = math.Expm1(t * Continuous(par, b.PerYear))
		}
		if n == 0 {
			amount++
		}
		if t > b.knots[last] {
			weight := (t - b.knots[last]) / (maturity - b.knots[last])
			b.open = append(b.open, payment{amount * math.Exp(-t*(1-weight)*b.zeros[last]), t * weight})
			continue
		}
		for k > 0 && t <= b.knots[k-1] {
			k--
		}
		zero := b.zeros[k]
		if k > 0 {
			zero += (b.zeros[k-1] - zero) * (b.knots[k] - t) / (b.knots[k] - b.knots[k-1])
		}
		known += amount * math.Exp(-t*zero)
	}
	return known
}
