// Package core is the contract between models and numerics.
//
// A [Model] maps parameters to a declarative [Spec]. Everything else works from the Spec
// alone: package pricing turns it into yields, with a [PDESolver] where it must; package
// statespace turns it into a [System]; a [Filter] gives that system's likelihood on a [Panel];
// package estimate maximises the likelihood.
//
// Rates are decimals a year, continuously compounded, and time is in years. P is the physical
// measure and Q the pricing one. A missing value is NaN. Flat matrices are stored by rows.
//
// The structs here may gain fields whose zero value keeps today's meaning, so write their
// literals with field names. The interfaces do not grow: a new ability is a new interface.
package core
