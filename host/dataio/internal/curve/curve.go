// Package curve converts quoted yields to continuously compounded zero yields.
package curve

import "math"

// Continuous converts a yield that is compounded perYear times a year.
func Continuous(yield, perYear float64) float64 { return perYear * math.Log1p(yield/perYear) }

// FromBankDiscount converts a bill's discount rate, which counts 360 days a year, to a continuously
// compounded yield over 365. A maturity in months stands for whole weeks: 28, 91, 182 or 364 days.
func FromBankDiscount(rate, maturity float64) float64 {
	days := math.Round(365 * maturity)
	if months, weeks := 12*maturity, 52*maturity; math.Abs(months-math.Round(months)) < 1e-9 || math.Abs(weeks-math.Round(weeks)) < 1e-9 {
		days = 7 * math.Round(weeks)
	}
	days = max(1, days)
	return -math.Log1p(-rate*days/360) * 365 / days
}

// Svensson is the yield at a maturity, given beta0 to beta3, tau1 and tau2 (Svensson 1994). Where
// beta3 is zero, it is Nelson and Siegel's and tau2 plays no part. It is NaN if a needed
// parameter is NaN or a tau is not positive.
func Svensson(p []float64, maturity float64) float64 {
	loadings := func(tau float64) (slope, hump float64) {
		if tau <= 0 {
			return math.NaN(), math.NaN()
		}
		x := maturity / tau
		slope = -math.Expm1(-x) / x
		return slope, slope - math.Exp(-x)
	}
	slope, hump := loadings(p[4])
	yield := p[0] + p[1]*slope + p[2]*hump
	if p[3] == 0 || math.IsNaN(p[3]) && math.IsNaN(p[5]) {
		return yield
	}
	_, hump = loadings(p[5])
	return yield + p[3]*hump
}
