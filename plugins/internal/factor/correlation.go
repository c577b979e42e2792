package factor

import (
	"errors"
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
)

// Correlations describes the correlations of n shocks, listed as rho12, rho13, …, rho23, …
type Correlations int

// Params describes the correlations.
func (n Correlations) Params(refinement bool) (params []core.Param) {
	for i := 1; i <= int(n); i++ {
		for j := i + 1; j <= int(n); j++ {
			params = append(params, core.Param{Name: fmt.Sprint("rho", 10*i+j), Meaning: fmt.Sprintf("correlation of the shocks to x%d and x%d", i, j),
				Domain: core.Correlation, Refinement: refinement})
		}
	}
	return params
}

// Index is the place of the correlation of shocks i and j, counted from 0.
func (n Correlations) Index(i, j int) int {
	i, j = min(i, j), max(i, j)
	return i*(2*int(n)-i-1)/2 + j - i - 1
}

// Restrictions keep the correlation matrix positive definite.
func (n Correlations) Restrictions() (restrictions []core.Restriction) {
	for i := 3; i <= int(n); i++ {
		restrictions = append(restrictions, core.Restriction{Name: fmt.Sprintf("valid correlations, x%d", i),
			Formula: fmt.Sprintf("1 >= the share of shock %d that earlier shocks explain", i),
			Advice:  "The rho do not form a correlation matrix; move them towards 0"})
	}
	return restrictions
}

// Sides evaluates Restrictions. The margin keeps a fit that ends on one inside the valid set.
func (n Correlations) Sides(rho []float64) (sides []core.Sides) {
	_, explained := n.factor(rho)
	for i := 2; i < int(n); i++ {
		sides = append(sides, core.Sides{Left: 1 - 1e-6, Right: explained[i]})
	}
	return sides
}

// Volatility is the lower triangular matrix that gives the shocks these sizes and correlations.
func (n Correlations) Volatility(sigma, rho []float64) (core.Matrix, error) {
	l, explained := n.factor(rho)
	for i, row := range l {
		if !(explained[i] <= 1) {
			return nil, errors.New("the rho do not form a correlation matrix; move them towards 0")
		}
		for j := range row {
			row[j] *= sigma[i]
		}
	}
	return l, nil
}

func (n Correlations) factor(rho []float64) (l core.Matrix, explained []float64) {
	l, explained = core.NewMatrix(int(n), int(n)), make([]float64, n)
	for i, row := range l {
		for j := range i {
			row[j] = rho[n.Index(i, j)]
			for k := range j {
				row[j] -= row[k] * l[j][k]
			}
			row[j] /= l[j][j]
			explained[i] += row[j] * row[j]
		}
		row[i] = math.Sqrt(max(1-explained[i], 1e-16))
	}
	return l, explained
}
