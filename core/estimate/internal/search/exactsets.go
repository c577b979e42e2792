package search

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/estimate/internal/likelihood"
	"github.com/tenor-rates/tenor/core/internal/optimize"
	"github.com/tenor-rates/tenor/core/linalg"
)

// exactSet is a guess at the maturities whose errors are near zero at some peak.
type exactSet struct {
	maturities []int
	score      float64
	summit     bool // no set that differs in one maturity scores higher
}

func (e exactSet) key() string { return fmt.Sprint(e.maturities) }

// geometry holds the moments from which a set's likelihood can be guessed without filtering. If a
// set is exact, its yields give the state. A date then costs the log of each other maturity's
// error, and the log volume of the set's changes.
type geometry struct {
	states  int
	design  core.Matrix // the yields' mean slope in the states
	errors  core.Matrix // the residuals' second moments
	levels  core.Matrix // the yields' covariance
	changes core.Matrix // the second moments of their changes
}

func newGeometry(panel *core.Panel, system *core.System, states, fitted core.Matrix) (*geometry, error) {
	dates, width, n := len(panel.Dates), len(panel.Maturities), len(states[0])
	errs, levels, changes := core.NewMatrix(width, dates), core.NewMatrix(width, dates), core.NewMatrix(width, dates)
	root := 1 / math.Sqrt(float64(dates))
	for t, row := range panel.Yields {
		for i, y := range row {
			if math.IsNaN(y) {
				y = fitted[t][i]
			}
			errs[i][t], levels[i][t] = root*(y-fitted[t][i]), root*y
			if t > 0 {
				changes[i][t] = levels[i][t] - levels[i][t-1]
			}
		}
	}
	for _, series := range levels {
		floats.AddConst(-floats.Sum(series)/float64(dates), series)
	}
	if system.Decay != nil {
		keepNews(slices.Concat(errs, levels), system.Decay[0], panel.Steps)
	}
	design, slope, yields := make([]float64, width*n), make([]float64, width*n), make([]float64, width)
	for t := 0; t < dates; t += 1 + dates/20 {
		if err := system.Yields(states[t], yields, slope); err != nil {
			return nil, err
		}
		floats.Add(design, slope)
	}
	return &geometry{states: n, design: core.MatrixOf(width, n, design),
		errors: optimize.OuterProduct(errs), levels: optimize.OuterProduct(levels), changes: optimize.OuterProduct(changes)}, nil
}

// keepNews replaces series with persistent errors by their news, scaled back to the errors' own size.
func keepNews(rows core.Matrix, decay float64, steps []float64) {
	for t := len(steps); t > 0; t-- {
		kept := math.Exp(-decay * steps[t-1])
		for _, series := range rows {
			series[t] = (series[t] - kept*series[t-1]) / math.Sqrt(1-kept*kept)
		}
	}
}

// errorSizes is each maturity's error if the set is exact. With free loadings it regresses each
// yield on the set; otherwise it keeps the model's present loadings. It returns nil if the set
// does not determine the state.
func (g *geometry) errorSizes(set []int, freeLoadings bool) []float64 {
	n, width := len(set), len(g.design)
	moments := g.errors
	if freeLoadings {
		moments = g.levels
	}
	a, weights := make([]float64, n*n), make([]float64, n*width)
	for k := range n {
		for i := range width {
			weights[k*width+i] = g.design[i][k]
			if freeLoadings {
				weights[k*width+i] = g.levels[set[k]][i]
			}
		}
		for l, i := range set {
			a[k*n+l] = weights[k*width+i]
		}
	}
	if linalg.Solve(a, weights, n, width) != nil {
		return nil
	}
	sizes := make([]float64, width)
	for i := range sizes {
		variance := moments[i][i]
		for k, e := range set {
			term := -2 * moments[i][e]
			for l, f := range set {
				term += weights[l*width+i] * moments[e][f]
			}
			variance += weights[k*width+i] * term
		}
		sizes[i] = math.Sqrt(max(variance, likelihood.LeastNoise*likelihood.LeastNoise))
	}
	return sizes
}

// score guesses the log-likelihood a date, up to a constant.
func (g *geometry) score(set []int, freeLoadings bool) float64 {
	n := len(set)
	sizes, volume := g.errorSizes(set, freeLoadings), make([]float64, n*n)
	for k := range volume {
		volume[k] = g.changes[set[k/n]][set[k%n]]
	}
	if sizes == nil || !linalg.Cholesky(volume, volume, n) {
		return math.Inf(-1)
	}
	for k, i := range set {
		sizes[i] = volume[k*n+k]
	}
	var score float64
	for _, size := range sizes {
		score -= math.Log(size)
	}
	if math.IsNaN(score) {
		return math.Inf(-1)
	}
	return score
}

// rank lists promising sets, best first. There may be millions, so it scores only those met while
// climbing, one swap at a time, from seeded draws.
func (g *geometry) rank(freeLoadings bool) []exactSet {
	width := len(g.design)
	rng := rand.New(rand.NewPCG(1, 1))
	seen := map[string]int{}
	var sets []exactSet
	visit := func(maturities []int) int {
		slices.Sort(maturities)
		key := make([]rune, len(maturities))
		for k, i := range maturities {
			key[k] = rune(i)
		}
		index, ok := seen[string(key)]
		if !ok {
			index, seen[string(key)] = len(sets), len(sets)
			sets = append(sets, exactSet{maturities: maturities, score: g.score(maturities, freeLoadings)})
		}
		return index
	}
	for range 12 {
		for at := visit(rng.Perm(width)[:g.states]); !sets[at].summit; {
			from := at
			for swap := range g.states * width {
				if base := sets[from].maturities; !slices.Contains(base, swap%width) {
					next := slices.Clone(base)
					next[swap/width] = swap % width
					if i := visit(next); sets[i].score > sets[at].score {
						at = i
					}
				}
			}
			sets[from].summit = at == from
		}
	}
	sets = slices.DeleteFunc(sets, func(s exactSet) bool { return math.IsInf(s.score, 0) })
	slices.SortStableFunc(sets, func(a, b exactSet) int { return cmp.Compare(b.score, a.score) })
	return sets
}

// noise is the errors to start from when trying a set.
func (g *geometry) noise(set exactSet, freeLoadings bool) []float64 {
	sizes := g.errorSizes(set.maturities, freeLoadings)
	if sizes == nil {
		return nil
	}
	small := slices.Sorted(slices.Values(sizes))[g.states] / 4
	for _, i := range set.maturities {
		sizes[i] = small
	}
	return sizes
}
