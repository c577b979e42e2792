// Package statespace turns a [core.Spec] into a [core.System]: exact conditional moments of the
// state, its stationary distribution, and the map from states to yields.
package statespace
