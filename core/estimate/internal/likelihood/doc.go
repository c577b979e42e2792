// Package likelihood computes a model's log-likelihood on a panel, with its gradient, scores and
// information, and offers it to the optimiser.
//
// A full vector lists the model's parameters and then each maturity's error standard deviation.
// Derivatives are in the optimiser's coordinates, by axis.
package likelihood
