// Package optimize maximises a function of parameters that have bounds and restrictions. It knows
// nothing of what the function means.
//
// Most callers fill in a [Function] and call [Maximize], which climbs from many starts and lists
// the distinct local maxima. A caller with analytic derivatives, or with a search of its own,
// implements [Objective] and uses [Climb] and [Optima].
//
// An error that matches [core.ErrInvalid] rejects a point, and any other ends the work. Every point
// whose value is asked for keeps the restrictions, but for the tiny shifts that give derivatives.
// Results do not depend on the number of cores.
package optimize
