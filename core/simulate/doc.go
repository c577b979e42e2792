// Package simulate draws paths of any model's state, and prices bonds by Monte Carlo.
//
// Gaussian states take exact steps. Continuous square-root states take Andersen's (2008)
// quadratic-exponential steps, which match the exact conditional moments and stay sound when the
// Feller condition fails. Discrete models with state-dependent variance step period by period.
//
// Paths come in chunks of a fixed size, each with its own random stream, so results depend on the
// seed and never on the number of cores. Within a chunk, paths 2i and 2i+1 are antithetic.
package simulate
