// Package inference estimates the covariance of maximum-likelihood estimates, and finds the
// parameters that the data do not identify.
package inference
