// Package autoregression describes and reads the parameters of a vector autoregression,
//
//	x(t+1) = mu + phi·x(t) + sigma·e(t+1),
//
// with phi full, sigma lower triangular and e standard normal. All are per period.
package autoregression

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// MostStates keeps names such as phi12 unambiguous.
const MostStates = 9

// Vector describes an entry for each default, named after like: mu1, mu2 and so on.
func Vector(like core.Param, defaults []float64) (params []core.Param) {
	for i, value := range defaults {
		p := like
		p.Name, p.Default = fmt.Sprint(like.Name, i+1), value
		params = append(params, p)
	}
	return params
}

// Transition describes a full matrix by rows. sizes holds each state's usual size.
func Transition(like core.Param, defaults core.Matrix, sizes []float64) (params []core.Param) {
	for i, row := range defaults {
		for j, value := range row {
			p := like
			p.Name, p.Default, p.Scale = fmt.Sprintf("%s%d%d", like.Name, i+1, j+1), value, like.Scale*sizes[i]/sizes[j]
			params = append(params, p)
		}
	}
	return params
}

// Shocks describes sigma's lower triangle by rows.
func Shocks(defaults core.Matrix, physical bool) (params []core.Param) {
	for i, row := range defaults {
		for j, value := range row[:i+1] {
			p := core.Param{Name: fmt.Sprintf("sigma%d%d", i+1, j+1), Meaning: "Cholesky factor of a period's shocks",
				Default: value, Scale: row[i], Physical: physical}
			if i == j {
				p.Domain = core.Positive
			}
			params = append(params, p)
		}
	}
	return params
}

// Reader takes the parts of a parameter vector in turn. They share its numbers.
type Reader []float64

// Number takes one value.
func (r *Reader) Number() float64 { return r.Vector(1)[0] }

// Vector takes n values.
func (r *Reader) Vector(n int) []float64 {
	values := (*r)[:n:n]
	*r = (*r)[n:]
	return values
}

// Square takes an n×n matrix.
func (r *Reader) Square(n int) core.Matrix { return core.MatrixOf(n, n, r.Vector(n*n)) }

// Lower takes a copy of the lower triangle of an n×n matrix.
func (r *Reader) Lower(n int) core.Matrix {
	m := core.NewMatrix(n, n)
	for i, row := range m {
		copy(row, r.Vector(i+1))
	}
	return m
}

// Dynamics puts an autoregression in the units of a Spec, which are per year. A nil mu is zero.
func Dynamics(period float64, mu []float64, phi, sigma core.Matrix) core.Dynamics {
	n := len(phi)
	d := core.Dynamics{Drift: make([]float64, n), Reversion: core.NewMatrix(n, n), Volatility: core.NewMatrix(n, n)}
	if mu != nil {
		floats.ScaleTo(d.Drift, 1/period, mu)
	}
	for i := range n {
		floats.ScaleTo(d.Reversion[i], -1/period, phi[i])
		d.Reversion[i][i] = (1 - phi[i][i]) / period
		floats.ScaleTo(d.Volatility[i], 1/math.Sqrt(period), sigma[i])
	}
	return d
}
