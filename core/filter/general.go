package filter

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/simd"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// general is the filter for any number of states and any curve. With the predicted state a + L·ξ
// for standard normal ξ, an update is the least-squares problem
//
//	[H^(-1/2)·Z·L; I]·ξ ≈ [H^(-1/2)·(y − ŷ); 0],
//
// solved by orthogonalising the columns. The basis's lower block T gives the new covariance as
// L·T·T'·L', and the residual's lower block is −ξ.
type general struct {
	*data
	update updateRule

	system *core.System
	n      int
	date   int // now being taken in
	// Vectors over the maturities are padded to rows values. A missing cell gets no weight.
	rows       int
	precisions core.Matrix // by pattern, 1/SD
	precision  []float64   // this date's
	// This date's prediction, its covariance's factor L, and the result of the update.
	mean, cov, root, updated, updatedCov []float64
	point                                []float64 // where to linearise: the prediction itself, but see core.System.Reach
	// The curve where it was last evaluated, and H^(-1/2)·Z by columns.
	fitted, jacobian, whitened []float64
	// The least-squares problem, solved in place. The columns lie in storage, in some order.
	columns  [][]float64
	residual []float64
	storage  []float64
	shrink   []float64 // T·T'
	work     []float64

	yields  core.Matrix // with zeros for missing cells
	mixture *mixture    // nil unless jumps have their exact density
	tape    *tape
	byDate  []float64

	persistent *persistent // takes over if the errors persist
}

// updateRule takes in one date's yields. It sets updated and shrink, and returns the date's
// −2·log-likelihood less the terms in H alone.
type updateRule struct {
	apply      func(g *general, yields []float64) (float64, error)
	hasAdjoint bool
	// persist is apply under persistent errors: it sets date t's tangent, and solves the step with it.
	persist func(p *persistent, t int, s *lagStep) error
	// bends says that the tangent has a further n + 1 errors, which stand for the curve's bend.
	bends bool
}

var tangent = updateRule{hasAdjoint: true, apply: func(g *general, yields []float64) (float64, error) {
	return g.updateAround(g.point, yields)
}, persist: func(p *persistent, t int, s *lagStep) error {
	return p.solveAround(t, s, tangentPoint(p.system, t, s.predicted.Row(0)))
}}

func newGeneral(d *data, rule updateRule) *general { return &general{data: d, update: rule} }

func prepareGeneral(panel *core.Panel, rule updateRule) (core.FilterPass, error) {
	return prepare(panel, func(d *data) (core.FilterPass, error) { return newGeneral(d, rule), nil })
}

func (g *general) resize(n int) {
	if n == g.n {
		return
	}
	m, v := core.NewMatrix(5, n*n), core.NewMatrix(2, n)
	g.n, g.tape = n, nil
	g.cov, g.root, g.updatedCov, g.shrink, g.work, g.mean, g.updated = m[0], m[1], m[2], m[3], m[4], v[0], v[1]
	g.rows, g.byDate = simd.Pad(g.width), make([]float64, g.dates)
	g.precisions, g.yields = core.NewMatrix(len(g.observed), g.rows), core.MatrixOf(g.dates, g.width, g.zeroFilled())
	g.fitted, g.jacobian, g.whitened = make([]float64, g.width), make([]float64, g.width*n), make([]float64, g.rows*n)
}

func (g *general) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	if err := g.check(s); err != nil {
		return nil, err
	}
	if s.Joint != nil {
		return g.runJoint(s, want)
	}
	n := len(s.InitialMean)
	if s.Decay != nil {
		if g.persistent == nil || g.persistent.n != n {
			g.persistent = newPersistent(g, n)
		}
		return g.persistent.Run(s, want)
	}
	g.resize(n)
	g.system = s
	_, adjointCurve := s.Curve.(core.AdjointCurve)
	taping := want.Gradient && g.update.hasAdjoint && (s.Curve == nil || adjointCurve)
	if taping && g.tape == nil {
		g.tape = newTape(g.dates, g.rows, n)
	}
	out := &core.Filtered{}
	if want.States {
		out.States, out.StateCov = core.NewMatrix(g.dates, n), core.NewMatrix(g.dates, n*n)
	}
	constants := g.noiseConstants(s)
	for p, observed := range g.observed {
		for _, i := range observed {
			g.precisions[p][i] = 1 / math.Sqrt(s.NoiseVar[i])
		}
	}
	copy(g.mean, s.InitialMean)
	copy(g.cov, s.InitialCov)
	for t := range g.dates {
		deviance, err := g.takeIn(t)
		if err != nil {
			return nil, err
		}
		g.byDate[t] = -(deviance + constants[g.pattern[t]]) / 2
		if step := g.mixture.stepTo(t, s); step != nil {
			g.byDate[t] += g.mixture.logRatio(step, g.mean, g.updated, g.cov, nil)
		}
		if taping {
			g.record(t)
		}
		applyFloor(s, g.updated)
		if want.States {
			copy(out.States[t], g.updated)
			copy(out.StateCov[t], g.updatedCov)
		}
		if t < g.dates-1 {
			predict(s, &s.Transitions[g.step[t]], g.updated, g.updatedCov, g.mean, g.cov, g.work)
		}
	}
	out.LogLik = floats.SumCompensated(g.byDate)
	if t := slices.IndexFunc(g.byDate, func(v float64) bool { return !core.Real.Contains(v) }); t >= 0 {
		return nil, g.breakdown(t)
	}
	if want.ByDate {
		out.ByDate = g.byDate
	}
	if taping && (want.Beat == nil || out.LogLik > *want.Beat) {
		out.Gradient = g.backward()
	}
	if want.States && want.Smoothed {
		g.smooth(s, out)
	}
	return out, nil
}

func tangentPoint(s *core.System, t int, mean []float64) []float64 {
	if t > 0 || s.Reach == nil {
		return mean
	}
	point := slices.Clone(mean)
	for k, reach := range s.Reach {
		point[k] = min(max(point[k], reach[0]), reach[1])
	}
	return point
}

func (g *general) takeIn(t int) (float64, error) {
	g.date = t
	g.precision, g.point = g.precisions[g.pattern[t]], tangentPoint(g.system, t, g.mean)
	if !linalg.Cholesky(g.root, g.cov, g.n) {
		for k := range g.n {
			if !(g.cov[k*g.n+k] >= 0) {
				return 0, g.breakdown(t)
			}
		}
	}
	deviance, err := g.update.apply(g, g.yields[t])
	if err != nil {
		return 0, fmt.Errorf("on %s: %w", g.panel.Date(t), err)
	}
	if !core.Real.Contains(deviance) {
		return 0, g.breakdown(t)
	}
	small.Mul(g.work, g.root, g.shrink, g.n)
	small.MulT(g.updatedCov, g.work, g.root, g.n)
	return deviance, nil
}

// pose lays out a least-squares problem in the given number of unknowns, of which the first n are ξ.
func (g *general) pose(unknowns int) {
	m, rows := g.rows, g.rows+simd.Pad(unknowns)
	g.storage = grown(g.storage, rows*(unknowns+1))
	clear(g.storage)
	g.columns = g.columns[:0]
	for k := range unknowns {
		g.columns = append(g.columns, g.storage[k*rows:][:rows])
		g.columns[k][m+k] = 1
	}
	g.residual = g.storage[unknowns*rows:]
}

// updateAround updates with the curve's tangent at point.
func (g *general) updateAround(point, yields []float64) (float64, error) {
	if err := g.system.Yields(point, g.fitted, g.jacobian); err != nil {
		return 0, err
	}
	n := g.n
	g.pose(n)
	whiten(g.whitened, g.jacobian, g.precision[:g.width], n, g.rows)
	gaps, fitted, precision := g.residual[:len(yields)], g.fitted[:len(yields)], g.precision[:len(yields)]
	for i, y := range yields {
		gaps[i] = (y - fitted[i]) * precision[i]
	}
	weights := g.work[:n]
	if &point[0] != &g.mean[0] {
		simd.AddRows(g.residual[:g.rows], floats.SubTo(weights, point, g.mean), g.whitened, g.rows)
	}
	for k, column := range g.columns {
		for l := k; l < n; l++ {
			weights[l] = g.root[l*n+k]
		}
		simd.AddRows(column[:g.rows], weights[k:], g.whitened[k*g.rows:], g.rows)
	}
	return g.solve(), nil
}

func (g *general) solve() (deviance float64) {
	n, m := g.n, g.rows
	det := orthonormalize(g.columns, false)
	reject(g.residual, g.columns)
	copy(g.updated, g.mean)
	for i := range n {
		for k := 0; k <= i; k++ {
			g.updated[i] -= g.root[i*n+k] * g.residual[m+k]
		}
	}
	clear(g.shrink)
	for _, q := range g.columns {
		small.AddOuter(g.shrink, 1, q[m:m+n], q[m:m+n])
	}
	return math.Log(det) + simd.Dot(g.residual, g.residual)
}

// whiten weights a Jacobian's rows and lays it out by columns, stride apart.
func whiten(columns, jacobian, precision []float64, n, stride int) {
	if n == 3 {
		a, b, c := columns[:len(precision)], columns[stride:][:len(precision)], columns[2*stride:][:len(precision)]
		for i, weight := range precision {
			row := (*[3]float64)(jacobian[3*i:])
			a[i], b[i], c[i] = weight*row[0], weight*row[1], weight*row[2]
		}
		return
	}
	for i, weight := range precision {
		for k, v := range jacobian[i*n:][:n] {
			columns[k*stride+i] = weight * v
		}
	}
}
