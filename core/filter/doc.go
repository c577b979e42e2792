// Package filter holds the implementations of [core.Filter].
//
// All follow the same conventions. The state starts from the system's initial moments. A
// state-dependent covariance is taken at the last filtered state. After each update, non-negative
// states are floored at zero. A missing cell is skipped, and the rest of its date is used. The
// log-likelihood includes −ln(2π)/2 for each observed cell.
//
// Errors that persist (see [core.System.Decay]) give the results of the same filter with the errors
// in the state. A floor moves the state alone, and not the errors.
//
// Errors are whitened and orthogonalised, never squared into normal equations, so the results
// stay exact when a maturity's error is as small as 1e-7.
package filter
