// Package search looks for the highest of a likelihood's local maxima, which it calls peaks.
//
// It climbs in waves of independent starts. A wave depends only on those before it, so the outcome
// does not depend on the number of cores.
package search
