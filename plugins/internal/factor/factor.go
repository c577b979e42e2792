// Package factor holds what the built-in families have in common.
package factor

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// Most is the largest N in vasicek:N and cir:N.
const Most = 8

// Width is the number of parameters of a factor of vasicek:N or cir:N: kappa, theta, sigma, lambda.
const Width = 4

// Factor is one factor's parameters.
type Factor struct{ Kappa, Theta, Sigma, Lambda float64 }

// At reads factor i from a parameter vector.
func At(params []float64, i int) Factor {
	p := params[Width*i:]
	return Factor{p[0], p[1], p[2], p[3]}
}

// Sort orders n factors by rising kappa, in place, and returns where each came from.
func Sort(params []float64, n int) []int {
	before, order := slices.Clone(params), make([]int, n)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(At(before, i).Kappa, At(before, j).Kappa) })
	for i, from := range order {
		copy(params[Width*i:], before[Width*from:][:Width])
	}
	return order
}

// Speeds proposes sets of n mean-reversion speeds, evenly spread in logarithm over several ranges.
func Speeds(n int) [][]float64 {
	var sets [][]float64
	for _, span := range [][2]float64{{0.02, 0.8}, {0.1, 2}, {0.005, 0.3}, {0.03, 4}} {
		speeds := make([]float64, n)
		for i := range speeds {
			place := 0.5
			if n > 1 {
				place = float64(i) / float64(n-1)
			}
			speeds[i] = span[0] * math.Pow(span[1]/span[0], place)
		}
		sets = append(sets, speeds)
	}
	return sets
}

// States names n states x1, x2 and so on.
func States(n int, meaning string, nonNegative bool) []core.State {
	states := make([]core.State, n)
	for i := range states {
		states[i] = core.State{Name: fmt.Sprint("x", i+1), Meaning: meaning, NonNegative: nonNegative}
	}
	return states
}

// Ones is a vector of n ones.
func Ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

// Typical returns the data's short and long mean yields and its usual volatility.
func Typical(data core.Summary) (short, long, volatility float64) {
	last := len(data.Mean) - 1
	return data.Mean[0], data.Mean[last], max(data.Volatility[last/2], 1e-4)
}

// Phi1 is (1 − e^(−x))/x, without cancellation near 0.
func Phi1(x float64) float64 {
	if x == 0 {
		return 1
	}
	return -math.Expm1(-x) / x
}

// Phi2 is (e^(−x) − 1 + x)/x², without cancellation near 0.
func Phi2(x float64) float64 {
	if math.Abs(x) > 0.25 {
		return (1 - Phi1(x)) / x
	}
	sum := 1.0
	for k := 13.0; k > 2; k-- {
		sum = 1 - x*sum/k
	}
	return sum / 2
}

// PeriodOption is the option that sets a discrete model's time step.
func PeriodOption(perYear float64) core.Option {
	return core.Option{Name: core.PeriodOption, Meaning: "time steps in a year", Default: perYear}
}

// Period reads the time step from the options.
func Period(o core.Options) (float64, error) {
	count := o.Number(core.PeriodOption)
	if count < 1 || count > 100_000 {
		return 0, core.Invalidf("option %s = %g must be between 1 and 100000", core.PeriodOption, count)
	}
	return 1 / count, nil
}
