// Package cascade holds what the three-factor discrete models of Realdon (2015), "Gaussian Models
// for Euro High Grade Government Yields", have in common, whether affine or quadratic.
package cascade

import (
	"fmt"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// Correlations is that of the three shocks.
const Correlations = factor.Correlations(3)

// Options are those of every such model.
func Options() []core.Option { return []core.Option{factor.PeriodOption(261)} }

// Shape says which earlier factors x2 and x3 revert to. It is the last digit of a variant's name.
type Shape int

// The shapes.
const (
	Both  Shape = iota // x2 follows x1, and x3 follows x1 + x2
	Chain              // x2 follows x1, and x3 follows x2
	Fork               // x3 follows x1 + x2
)

// String describes the shape.
func (s Shape) String() string {
	return [...]string{"x2 reverts to x1, x3 to x1 + x2", "x2 reverts to x1, x3 to x2", "x3 reverts to x1 + x2"}[s]
}

// Reversion is the matrix φ for three speeds.
func (s Shape) Reversion(phi []float64) core.Matrix {
	m := core.Diagonal(phi[:3]...)
	m[2][1] = -phi[2]
	if s != Fork {
		m[1][0] = -phi[1]
	}
	if s != Chain {
		m[2][0] = -phi[2]
	}
	return m
}

// Speeds describes phi1, phi2 and phi3.
func Speeds() (params []core.Param) {
	for i, speed := range []float64{0.05, 0.25, 0.4} {
		params = append(params, core.Param{Name: fmt.Sprint("phi", i+1), Meaning: fmt.Sprint("speed of x", i+1), Domain: core.Positive, Default: speed, Scale: 0.2})
	}
	return params
}

// StartSpeeds are speeds to search from. The factors' roles differ, so their order matters.
func StartSpeeds() [][]float64 {
	return [][]float64{{0.02, 0.2, 0.5}, {0.1, 0.12, 0.15}, {0.01, 0.6, 0.15}, {0.3, 0.03, 0.5}, {0.25, 0.8, 0.02}, {0.7, 0.2, 0.03}}
}

// Layout lists the drift's parameters under Q, their twins under P, and then sigma1..3 and the
// correlations.
func Layout(drift []core.Param, sigma [3]float64) []core.Param {
	params := slices.Clone(drift)
	for i, p := range drift {
		params[i].Meaning += ", under Q"
		p.Name, p.Meaning, p.Physical = p.Name+"_p", p.Meaning+", under P", true
		params = append(params, p)
	}
	for i, size := range sigma {
		params = append(params, core.Param{Name: fmt.Sprint("sigma", i+1), Meaning: fmt.Sprint("volatility of x", i+1), Domain: core.Positive, Default: size})
	}
	return append(params, Correlations.Params(false)...)
}

// Parts are the pieces of a parameter vector in [Layout]'s order. They share its memory.
type Parts struct{ Q, P, Sigma, Rho, Rest []float64 }

// Split cuts a parameter vector whose drift has the given number of parameters.
func Split(params []float64, drift int) Parts {
	shocks := params[2*drift:]
	return Parts{Q: params[:drift], P: params[drift : 2*drift], Sigma: shocks[:3], Rho: shocks[3:6], Rest: shocks[6:]}
}

// Spec builds the dynamics under both measures from one function of the drift's parameters.
func (p Parts) Spec(period float64, drift func(params []float64) core.Dynamics) (core.Spec, error) {
	volatility, err := Correlations.Volatility(p.Sigma, p.Rho)
	spec := core.Spec{Period: period, P: drift(p.P), Q: drift(p.Q)}
	spec.P.Volatility, spec.Q.Volatility = volatility, volatility
	return spec, err
}
