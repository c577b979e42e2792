package optimize

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
)

// Settings steer [Maximize]. The zero value suits a log-likelihood.
type Settings struct {
	// Gain is the predicted gain that counts as the top. Zero means 2e-4.
	Gain float64
	// Iterations limits each climb. Zero means 500.
	Iterations int
	// Perturbations is the number of further starts in each round, drawn at random around the best
	// two optima. Rounds go on while they find higher ones.
	Perturbations int
	// Polished is the number of the highest optima that are climbed to the very top. Zero means 3.
	Polished int
	// NelderMead moves by simplex steps alone.
	NelderMead bool
}

// Maximize is a multi-start. It screens each start by a rough climb, polishes the best, and returns
// the distinct local maxima, highest first. The first is always polished, and has converged if it
// is Reached. If every start is rejected, the error says why.
func Maximize(ctx context.Context, f Function, starts [][]float64, settings Settings) ([]*Optimum[*Sample], error) {
	fine := Goal{Level: Central, Gain: cmp.Or(settings.Gain, 2e-4), Iterations: cmp.Or(settings.Iterations, 500), NelderMead: settings.NelderMead}
	fine.KinkGain = 10 * fine.Gain
	rough := Goal{Level: Forward, Gain: 100 * fine.Gain, Iterations: min(fine.Iterations, 150), NelderMead: settings.NelderMead}
	optima := Optima[*Sample]{Same: func(a, b Summit[*Sample]) bool {
		// Along a flat ridge the parameters differ and the height does not.
		gap, apart := math.Abs(a.At.Value-b.At.Value), floats.Norm(f.Space.Between(a.At.X, b.At.X), math.Inf(1))
		return gap < 10*fine.Gain || gap < 10*min(a.Gain+b.Gain, 2*rough.Gain) && apart < 0.25
	}}
	rng := rand.New(rand.NewPCG(1, 2))
	for round := 0; round < 8 && len(starts) > 0; round++ {
		if err := optima.Wave(len(starts), func(i int) (Summit[*Sample], error) { return f.Climb(ctx, starts[i], rough) }); err != nil {
			return nil, err
		}
		if len(optima.List) == 0 || rough.Rival != nil && optima.List[0].At.Value < *rough.Rival+10*rough.Gain {
			break
		}
		starts, rough.Rival = nil, &optima.List[0].At.Value
		for k := range settings.Perturbations {
			starts = append(starts, f.Space.Perturbed(optima.List[k%min(2, len(optima.List))].At.X, 0.7, rng))
		}
	}
	for len(optima.List) > 0 {
		err := optima.Polish(cmp.Or(settings.Polished, 3), func(from Summit[*Sample]) (Summit[*Sample], error) {
			if from.At.level == Central {
				return from, nil
			}
			return f.Climb(ctx, from.At.X, fine)
		})
		if err != nil {
			return nil, err
		}
		if len(optima.List) > 0 && optima.List[0].At.level == Central {
			return optima.List, nil
		}
	}
	return nil, errors.Join(core.Invalidf("no starting point is admissible"), optima.Rejection)
}

// Perturbed is x after a normal step of the given size in each coordinate. Standard deviations stay as they are.
func (s Space) Perturbed(x []float64, size float64, rng *rand.Rand) []float64 {
	step := make([]float64, len(s))
	for i, a := range s {
		if !a.Deviation {
			step[i] = rng.NormFloat64()
		}
	}
	return s.Moved(x, step, size)
}

// Scatter returns x and count seeded draws around it, for a caller with no starting values. A size
// of 1 multiplies or divides a positive parameter by about e.
func (s Space) Scatter(x []float64, count int, size float64) [][]float64 {
	rng, starts := rand.New(rand.NewPCG(7, 8)), [][]float64{x}
	for range count {
		starts = append(starts, s.Perturbed(x, size, rng))
	}
	return starts
}
