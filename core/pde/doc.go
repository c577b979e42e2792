// Package pde solves bond-pricing equations in one or two states.
//
// It has three layers. The solvers ([ADI], [MOL], [MOLStrang], [MOLKrylov] and [Implicit]) work on
// a given grid. They share one discretisation in space, central differences, and differ only in
// how they advance in time. A [Plan] fixes the grids, and turns any solver's prices into a smooth
// [Curve] of yields; its [Style] may have [ADI] solve for log prices. [Price] refines plans until an
// error estimate meets a tolerance.
//
// Solvers, plans and curves never change once made, so all are safe for concurrent use. An error
// that the problem or the grid is to blame for matches [core.ErrInvalid].
package pde
