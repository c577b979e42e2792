// Package kernel holds the Kalman recursions, unrolled for each small number n of states, for n
// observations of unit variance: y = R·x + e.
//
// With S = R·P·R' + I = L·D·L', a date's gain record lists L⁻¹, the diagonal of D⁻¹,
// D⁻¹·L⁻¹·R·P and the updated covariance. Its mean record lists z = D⁻¹·L⁻¹·(y − R·a) and the
// updated mean before flooring. The backward pass carries r and N of Durbin and Koopman's
// smoother (Time Series Analysis by State Space Methods, chapters 4 and 7): the derivatives with
// respect to a predicted mean and covariance are r and (r·r' − N)/2.
package kernel

import "github.com/tenor-rates/tenor/core"

//go:generate go run ../kernelgen

// MaxStates is the largest n with a kernel.
const MaxStates = 5

// Date is what the recursions need to know of a date. Matrices are flat.
type Date struct {
	Design     []float64        // R
	Transition *core.Transition // to the next date
	Floor      []float64        // by state, 0 or -Inf

	// The backward pass adds to these.
	TransitionSum *core.Transition // derivatives
	// DesignSum has four parts. With ε the smoothed error and x̃ the smoothed state, they are the
	// derivative in R (n×n), twice that in the errors' covariance (n×n), Σε and Σx̃.
	DesignSum []float64
}

// Set is the kernels for one n. A prior is a mean and a covariance; a carry is r and N. Rows of
// obs (y) and of smoothed (ε and x̃) are padded to whole vectors.
type Set struct {
	// Forward updates on one date and moves the prior to the next. It returns det S and the
	// innovation's quadratic form.
	Forward func(d *Date, prior, obs, gain, mean []float64) (det, square float64)
	// Steady is Forward for len(squares) dates that share a gain.
	Steady func(d *Date, prior, obs, gain, means, squares []float64)
	// Backward moves the carry from the next date's prior to this one's.
	Backward func(d *Date, carry, gain, mean, smoothed []float64)
	// SteadyBackward is Backward for count dates that share a gain, less the terms in N.
	SteadyBackward func(d *Date, carry, gain, means, smoothed []float64, count int)
}

var sets [MaxStates + 1]Set

// For returns the kernels for n states.
func For(n int) Set { return sets[n] }

// GainSize is the length of a gain record. Its last n·n entries are the updated covariance.
func GainSize(n int) int { return 3*n*n + n }
