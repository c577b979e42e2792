package simulate

import (
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// StartAround is [Scheme.Start] for a state known only by its mean and covariance, as a filtered
// one is. Each path gets a draw of its own: normal, or quadratic-exponential for a square-root
// state, which thus keeps its mean and stays off the negative side. A nil covariance is zero.
func (s *Scheme) StartAround(rng *rand.Rand, mean []float64, cov core.Matrix, paths int) *Walker {
	w := s.Start(rng, mean, paths)
	if cov == nil {
		return w
	}
	n, root := len(mean), cov.Flat()
	linalg.Cholesky(root, root, n)
	for k, state := range s.model.Describe().States {
		size, shocks := root[k*n+k], w.draw(w.shocks[0])
		for p, center := range w.x[k] {
			next := center + size*shocks[p]
			if state.NonNegative {
				next = quadraticExponential(center, size*size, shocks[p])
			}
			w.x[k][p], shocks[p] = next, next-center
		}
		for i := k + 1; i < n && size > 0; i++ {
			floats.AddScaled(w.x[i], root[i*n+k]/size, shocks)
		}
	}
	return w
}
