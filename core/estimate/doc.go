// Package estimate fits a model to a panel by maximum likelihood.
//
// The likelihood has many peaks, which differ mainly in the maturities whose errors go to zero.
// [Fit] searches that structure on purpose, climbs by sequential quadratic programming so that
// restrictions hold at every step, and calls a fit converged only after checking that less than
// [ConvergedGain] of log-likelihood is left to gain. The same input gives the same result on any
// number of cores.
package estimate
