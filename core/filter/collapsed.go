package filter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/internal/kernel"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/internal/small"
)

// steadyTolerance is the relative change under which a covariance recursion has converged.
const steadyTolerance = 1e-12

// collapsed is the fast Kalman filter for a linear system with few states. It works on collapsed
// observations (see pattern), and reuses a gain once the gain stops changing.
type collapsed struct {
	*data
	n        int
	kernels  kernel.Set
	yields   []float64 // flat, with zeros for missing cells
	patterns []*pattern
	blocks   []span // the longest spans of one pattern
	runs     []run

	system *core.System
	floor  []float64
	// The tapes, by date. Dates in a steady span leave their gain records unused.
	obs, gains, means, squares, dets, smoothed []float64
	previous                                   []float64
	result                                     core.Filtered
}

type span struct{ from, to int }

// run is a longest span of one pattern and one step. Dates from steady on share the gain of the
// date before steady.
type run struct {
	span
	steady int
}

func newCollapsed(d *data, n int) *collapsed {
	c := &collapsed{data: d, n: n, kernels: kernel.For(n), yields: d.zeroFilled(), floor: make([]float64, n),
		obs: make([]float64, d.dates*simd.Pad(n)), gains: make([]float64, d.dates*kernel.GainSize(n)), means: make([]float64, d.dates*2*n),
		squares: make([]float64, d.dates), dets: make([]float64, d.dates), previous: make([]float64, n*n)}
	rows := make([][][]float64, len(d.observed))
	for t, p := range d.pattern {
		rows[p] = append(rows[p], d.panel.Yields[t])
		newBlock := t == 0 || p != d.pattern[t-1]
		if newBlock {
			c.blocks = append(c.blocks, span{from: t})
		}
		if newBlock || d.step[t] != d.step[t-1] {
			c.runs = append(c.runs, run{span: span{from: t}})
		}
		c.blocks[len(c.blocks)-1].to, c.runs[len(c.runs)-1].to = t+1, t+1
	}
	for i := range rows {
		c.patterns = append(c.patterns, newPattern(d, i, n))
		c.patterns[i].summarize(rows[i])
	}
	return c
}

func (c *collapsed) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	if err := c.check(s); err != nil {
		return nil, err
	}
	c.system = s
	setFloors(c.floor, s)
	deviance := c.project()
	stateDeviance, err := c.forward()
	if err != nil {
		return nil, err
	}
	c.result = core.Filtered{LogLik: -(deviance + stateDeviance) / 2, ByDate: c.result.ByDate}
	if !core.Real.Contains(c.result.LogLik) {
		return nil, c.breakdown(max(0, slices.IndexFunc(c.squares, func(v float64) bool { return !core.Real.Contains(v) })))
	}
	if want.ByDate {
		c.splitByDate()
	}
	if want.Gradient {
		c.result.Gradient = c.backward()
	}
	if want.States {
		c.collectStates()
	}
	if want.States && want.Smoothed {
		c.smooth(s, &c.result)
	}
	result := c.result
	if !want.ByDate {
		result.ByDate = nil
	}
	return &result, nil
}

// setFloors fills in [kernel.Date.Floor].
func setFloors(floor []float64, s *core.System) {
	for k := range floor {
		floor[k] = math.Inf(-1)
		if s.NonNegative != nil && s.NonNegative[k] {
			floor[k] = 0
		}
	}
}

// project collapses the yields, and returns the part of −2·log-likelihood that is free of the state.
func (c *collapsed) project() (deviance float64) {
	for _, p := range c.patterns {
		p.collapse(c.system)
		deviance += p.restDeviance(c.system)
	}
	w := simd.Pad(c.n)
	for _, b := range c.blocks {
		c.patterns[c.pattern[b.from]].observe(c.obs[b.from*w:b.to*w], c.yields[b.from*c.width:], c.width)
	}
	return deviance
}

// date describes date t to the kernels. gradient may be nil.
func (c *collapsed) date(t int, gradient *core.System) kernel.Date {
	p := c.patterns[c.pattern[t]]
	d := kernel.Date{Design: p.design, Floor: c.floor, DesignSum: p.designSum}
	if c.steps == 0 {
		// A single date has no transition, but the kernels always make one.
		zeros := make([]float64, c.n*c.n)
		d.Transition = &core.Transition{Intercept: zeros, Matrix: zeros, Cov: zeros}
		d.TransitionSum = d.Transition
		return d
	}
	d.Transition = &c.system.Transitions[c.step[t]]
	if gradient != nil {
		d.TransitionSum = &gradient.Transitions[c.step[t]]
	}
	return d
}

func (c *collapsed) gain(t int) []float64 { return c.gains[t*kernel.GainSize(c.n):] }

func (c *collapsed) forward() (deviance float64, err error) {
	n, w := c.n, simd.Pad(c.n)
	prior := slices.Concat(c.system.InitialMean, c.system.InitialCov)
	// Logarithms are slow, so determinants, which are at least 1, are multiplied while they fit.
	product := 1.0
	var d kernel.Date
	for i := range c.runs {
		r := &c.runs[i]
		d = c.date(r.from, nil)
		canSettle := d.Transition.CovSlope == nil && c.system.NonNegative == nil
		r.steady = r.to
		for t := r.from; t < r.steady; t++ {
			if canSettle {
				copy(c.previous, prior[n:])
			}
			c.dets[t], c.squares[t] = c.kernels.Forward(&d, prior, c.obs[t*w:], c.gain(t), c.means[t*2*n:])
			if !(c.dets[t] > 0 && c.dets[t] < 1e200) {
				return 0, c.breakdown(t)
			}
			if product *= c.dets[t]; product > 1e100 {
				deviance, product = deviance+math.Log(product), 1
			}
			if canSettle && settled(prior[n:], c.previous, n) {
				r.steady = t + 1
			}
		}
		if t := r.steady; t < r.to {
			c.kernels.Steady(&d, prior, c.obs[t*w:], c.gain(t-1), c.means[t*2*n:], c.squares[t:r.to])
			deviance += float64(r.to-t) * math.Log(c.dets[t-1])
		}
	}
	return deviance + math.Log(product) + floats.Sum(c.squares), nil
}

// settled reports whether two positive semi-definite matrices are the same but for rounding.
func settled(a, b []float64, n int) bool {
	for i := range n {
		for j := 0; j <= i; j++ {
			if gap := a[i*n+j] - b[i*n+j]; !(gap*gap <= steadyTolerance*steadyTolerance*a[i*n+i]*a[j*n+j]) {
				return false
			}
		}
	}
	return true
}

func (c *collapsed) splitByDate() {
	c.result.ByDate = grown(c.result.ByDate, c.dates)
	for _, b := range c.blocks {
		c.patterns[c.pattern[b.from]].dateSquares(c.result.ByDate[b.from:b.to], c.system, c.yields[b.from*c.width:], c.obs[b.from*simd.Pad(c.n):])
	}
	for _, r := range c.runs {
		p := c.patterns[c.pattern[r.from]]
		var logDet float64
		for t := r.from; t < r.to; t++ {
			if t < r.steady {
				logDet = math.Log(c.dets[t])
			}
			c.result.ByDate[t] = -(p.constant + logDet + c.squares[t] + c.result.ByDate[t]) / 2
		}
	}
}

func (c *collapsed) collectStates() {
	n := c.n
	c.result.States, c.result.StateCov = core.NewMatrix(c.dates, n), core.NewMatrix(c.dates, n*n)
	for _, r := range c.runs {
		for t := r.from; t < r.to; t++ {
			for k, floor := range c.floor {
				c.result.States[t][k] = max(c.means[t*2*n+n+k], floor)
			}
			copy(c.result.StateCov[t], c.gain(min(t, r.steady-1))[kernel.GainSize(n)-n*n:])
		}
	}
}

func (c *collapsed) backward() *core.System {
	n, w := c.n, simd.Pad(2*c.n)
	gradient := zeroLike(c.system)
	c.smoothed = grown(c.smoothed, c.dates*w)
	for _, p := range c.patterns {
		clear(p.designSum)
		clear(p.dataSum)
	}
	carry := make([]float64, n+n*n)
	var d kernel.Date
	for _, r := range slices.Backward(c.runs) {
		d = c.date(r.from, gradient)
		for t := r.to - 1; t >= r.from; t-- {
			if t > r.steady {
				copy(c.previous, carry[n:])
			}
			gain := c.gain(min(t, r.steady-1))
			c.kernels.Backward(&d, carry, gain, c.means[t*2*n:], c.smoothed[t*w:])
			if t > r.steady+minSteadyBackward && settled(carry[n:], c.previous, n) {
				c.steadyBackward(&d, carry, gain, span{r.steady, t})
				t = r.steady
			}
		}
	}
	for _, b := range c.blocks {
		addCrossProducts(c.patterns[c.pattern[b.from]].dataSum, c.yields[b.from*c.width:], c.smoothed[b.from*w:], b.to-b.from, c.width, w)
	}
	for _, p := range c.patterns {
		p.addGradient(c.system, gradient)
	}
	for _, t := range gradient.Transitions {
		small.MirrorLower(t.Cov, n)
		small.MirrorLower(t.CovSlope, n)
	}
	copy(gradient.InitialMean, carry)
	floats.ScaleTo(gradient.InitialCov, -0.5, carry[n:])
	small.AddOuter(gradient.InitialCov, 0.5, carry[:n], carry[:n])
	return gradient
}

// minSteadyBackward is the span from which steadyBackward repays its setup.
const minSteadyBackward = 8

// steadyBackward covers dates on which both the gain and N are constant. The terms in N are then
// the same every day, so it takes them once, from a date with no data.
func (c *collapsed) steadyBackward(d *kernel.Date, carry, gain []float64, dates span) {
	n, count := c.n, dates.to-dates.from
	c.kernels.SteadyBackward(d, carry, gain, c.means[dates.from*2*n:], c.smoothed[dates.from*simd.Pad(2*n):], count)

	once := *d
	once.DesignSum = make([]float64, len(d.DesignSum))
	once.TransitionSum = &core.Transition{Intercept: make([]float64, n), Matrix: make([]float64, n*n), Cov: make([]float64, n*n)}
	c.kernels.Backward(&once, append(make([]float64, n), carry[n:]...), gain, make([]float64, 2*n), make([]float64, 2*n))
	floats.AddScaled(d.DesignSum, float64(count), once.DesignSum)
	floats.AddScaled(d.TransitionSum.Matrix, float64(count), once.TransitionSum.Matrix)
	floats.AddScaled(d.TransitionSum.Cov, float64(count), once.TransitionSum.Cov)
}
