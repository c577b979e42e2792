package filter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/internal/kernel"
	"github.com/tenor-rates/tenor/core/internal/simd"
)

// differenced serves a linear system's dates that observe the same maturities as the date before, a
// given step earlier. With ρ the errors' correlation over that step,
//
//	y(t) − ρ·y(t−1) = (1 − ρ)·Intercept + Design·(x(t) − ρ·x(t−1)) + news of variance (1 − ρ²)·NoiseVar.
//
// The news is independent, so these quasi-differences collapse as the yields of any pattern do.
type differenced struct {
	*pattern
	step  int
	dates []int
	// The yields' changes and their last values: flat with zeros for missing cells, and as joint moments.
	changes, lagged []float64
	jointMean       []float64
	jointRoot       [][]float64

	kept   float64     // the ρ of yields, and of the pattern's moments
	yields []float64   // the quasi-differences
	system core.System // what they obey
	date   kernel.Date
	// The tapes, with a row for each of dates.
	obs, gains, dets, squares, smoothed []float64
}

// place is where a date lies among the differenced ones. The group is nil for any other date.
type place struct {
	group *differenced
	row   int
}

func (p *persistent) findDifferenced() {
	p.kernels = kernel.LaggedFor(p.n)
	groups := map[[2]int]*differenced{}
	for t := 1; t < p.dates; t++ {
		// A signal on the date before does no harm, since its error does not last.
		observed, before := p.observed[p.pattern[t]], p.observed[p.pattern[t-1]]
		lasting, _ := slices.BinarySearch(before, p.lasting)
		if observed == nil || !slices.Equal(observed, before[:lasting]) || p.beliefs[t].carried != nil {
			continue
		}
		key := [2]int{p.pattern[t], p.step[t-1]}
		g := groups[key]
		if g == nil {
			g = &differenced{pattern: newPattern(p.data, key[0], p.n), step: key[1], kept: math.NaN()}
			groups[key], p.groups = g, append(p.groups, g)
		}
		p.places[t], g.dates = place{g, len(g.dates)}, append(g.dates, t)
	}
	for _, g := range p.groups {
		g.gather(p)
	}
}

func (g *differenced) gather(p *persistent) {
	count, m, n := len(g.dates), len(g.observed), p.n
	g.changes, g.lagged, g.yields = make([]float64, count*p.width), make([]float64, count*p.width), make([]float64, count*p.width)
	columns := core.NewMatrix(2*m, count)
	for row, t := range g.dates {
		for j, i := range g.observed {
			change, last := p.yields[t][i]-p.yields[t-1][i], p.yields[t-1][i]
			g.changes[row*p.width+i], g.lagged[row*p.width+i], columns[j][row], columns[m+j][row] = change, last, change, last
		}
	}
	g.jointMean, g.jointRoot = moments(columns)
	g.count, g.root = float64(count), core.NewMatrix(len(g.jointRoot), m)
	g.system = core.System{Intercept: make([]float64, p.width), NoiseVar: make([]float64, p.width)}
	g.obs, g.gains = make([]float64, count*simd.Pad(n)), make([]float64, count*kernel.LaggedGainSize(n))
	g.dets, g.squares = make([]float64, count), make([]float64, count)
}

// project collapses the quasi-differences, and returns the part of −2·log-likelihood that is free of the state.
func (g *differenced) project(p *persistent) float64 {
	m, lost := len(g.observed), 1-p.kept[g.step]
	if g.kept != p.kept[g.step] {
		g.kept = p.kept[g.step]
		floats.AddScaledTo(g.yields, g.changes, lost, g.lagged)
		floats.AddScaledTo(g.mean, g.jointMean[:m], lost, g.jointMean[m:])
		for r, row := range g.jointRoot {
			floats.AddScaledTo(g.root[r], row[:m], lost, row[m:])
		}
	}
	floats.ScaleTo(g.system.Intercept, lost, p.system.Intercept)
	floats.ScaleTo(g.system.NoiseVar, p.fresh[g.step], p.system.NoiseVar)
	g.system.Design = p.system.Design
	g.collapse(&g.system)
	g.observe(g.obs, g.yields, p.width)
	g.date = kernel.Date{Design: g.design, Transition: &p.system.Transitions[g.step], Floor: p.floor, DesignSum: g.designSum}
	return g.restDeviance(&g.system)
}

// advance sets date t's belief, and reports whether it is sound.
func (g *differenced) advance(p *persistent, t, row int) bool {
	det, square := p.kernels.Forward(&g.date, g.kept, p.beliefs[t-1].both, g.obs[row*simd.Pad(p.n):], g.gains[row*kernel.LaggedGainSize(p.n):], p.beliefs[t].both)
	g.dets[row], g.squares[row] = det, square
	return det > 0 && det < 1e200 && square <= math.MaxFloat64
}

// stateDeviance is the part of −2·log-likelihood that project leaves.
func (g *differenced) stateDeviance() (deviance float64) {
	// Logarithms are slow, so determinants, which are at least 1, are multiplied while they fit.
	product := 1.0
	for _, det := range g.dets {
		if product *= det; product > 1e100 {
			deviance, product = deviance+math.Log(product), 1
		}
	}
	return deviance + math.Log(product) + floats.Sum(g.squares)
}

func (g *differenced) splitByDate(byDate []float64) {
	g.smoothed = grown(g.smoothed, len(g.dates))
	rest := g.smoothed
	g.dateSquares(rest, &g.system, g.yields, g.obs)
	for row, t := range g.dates {
		byDate[t] = -(g.constant + math.Log(g.dets[row]) + g.squares[row] + rest[row]) / 2
	}
}

func (g *differenced) beginBackward(gradient *core.System) {
	clear(g.designSum)
	clear(g.dataSum)
	g.date.TransitionSum = &gradient.Transitions[g.step]
	g.smoothed = grown(g.smoothed, len(g.dates)*simd.Pad(2*len(g.basis)))
}

// retreat moves the derivatives in date t's belief to the date before, and returns the state's part of that in ρ.
func (g *differenced) retreat(p *persistent, t, row int, carry []float64) float64 {
	return p.kernels.Backward(&g.date, g.kept, p.beliefs[t-1].both, g.gains[row*kernel.LaggedGainSize(p.n):], carry, g.smoothed[row*simd.Pad(2*p.n):])
}

// addGradient carries the derivatives back to the maturities, and returns the rest of that in ρ.
func (g *differenced) addGradient(p *persistent, gradient *core.System) (dKept float64) {
	n, m, padded, s := p.n, len(g.observed), simd.Pad(2*p.n), p.system
	addCrossProducts(g.dataSum, g.yields, g.smoothed, len(g.dates), p.width, padded)
	own := core.System{Intercept: make([]float64, p.width), Design: gradient.Design, NoiseVar: make([]float64, p.width)}
	g.pattern.addGradient(&g.system, &own)
	floats.AddScaled(gradient.Intercept, 1-g.kept, own.Intercept)
	floats.AddScaled(gradient.NoiseVar, p.fresh[g.step], own.NoiseVar)
	dKept = -2 * g.kept * floats.Dot(own.NoiseVar, s.NoiseVar)

	// ρ also moves the data, by each last yield less its intercept: first along the states, then across them.
	clear(g.dataSum)
	addCrossProducts(g.dataSum, g.lagged, g.smoothed, len(g.dates), p.width, padded)
	errorSum, gaps := g.designSum[2*n*n:][:n], make([]float64, m)
	for j, i := range g.observed {
		weights := g.weights[i*simd.Pad(n):][:n]
		dKept += floats.Dot(weights, g.dataSum[i*padded:][:n]) - s.Intercept[i]*floats.Dot(weights, errorSum)
		gaps[j] = math.Sqrt(g.count) * (g.jointMean[m+j] - s.Intercept[i])
	}
	next, news := 0, make([]float64, m)
	g.eachResidual(&g.system, func(r []float64) {
		copy(news, r)
		if copy(g.work, gaps); next > 0 {
			copy(g.work, g.jointRoot[next-1][m:])
		}
		dKept, next = dKept+floats.Dot(news, g.residual()), next+1
	})
	return dKept
}
