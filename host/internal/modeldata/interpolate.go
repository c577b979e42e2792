package modeldata

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/internal/spell"
)

const (
	// LeastKnots is one more than the three Nelson-Siegel terms, which would otherwise be the whole curve.
	LeastKnots = 4
	// A curve is carried down from at most farthestShort, with a warning beyond safeShort, and up by
	// at most overhang, which is all that a last forward rate needs.
	safeShort, farthestShort = 0.25, 1.0
	overhang                 = core.Month + 1e-6
	// decay, a year, is Diebold and Li's (2006), which puts the hump near 30 months.
	decay = 0.7308
)

// Interpolate gives the panel exactly the wanted maturities. It leaves out the dates whose curves do not
// span them.
func (p *Prepared) Interpolate(wanted []float64) error {
	from := p.Panel
	lacking := slices.DeleteFunc(slices.Clone(wanted), func(m float64) bool { return core.FindMaturity(from.Maturities, m) >= 0 })
	if len(lacking) > 0 {
		if err := checkSpan(from.Maturities, wanted); err != nil {
			return err
		}
	}
	out := *from
	out.Maturities, out.Yields = wanted, core.NewMatrix(len(from.Dates), len(wanted))
	var usable []int
	maps := map[string]*curveMap{}
	pattern, known := make([]byte, len(from.Maturities)), make([]float64, 0, len(from.Maturities))
	var shortest float64
	for t, row := range from.Yields {
		known = known[:0]
		for i, y := range row {
			if pattern[i] = 0; !math.IsNaN(y) {
				pattern[i], known = 1, append(known, y)
			}
		}
		m, ok := maps[string(pattern)]
		if !ok {
			m = newCurveMap(from.Maturities, pattern, wanted)
			maps[string(pattern)] = m
		}
		if m != nil {
			m.apply(out.Yields[t], known)
			usable, shortest = append(usable, t), max(shortest, m.shortest)
		}
	}
	if usable == nil {
		return core.Invalidf("no date has %d yields that run from %s or less up to %s; choose other data or maturities",
			LeastKnots, core.MaturityLabel(max(farthestShort, wanted[0])), core.MaturityLabel(wanted[len(wanted)-1]))
	}
	p.Panel = &out
	if left := len(from.Dates) - len(usable); left > 0 {
		p.keep(usable)
		p.notef("left out %d dates whose yields do not span the maturities needed; the rest run from %s to %s", left, p.Panel.Date(0), p.Panel.Date(len(usable)-1))
	}
	if len(lacking) > 0 {
		p.notef("interpolated %d of the %d maturities needed from %s: a Nelson-Siegel curve plus a natural cubic spline through its residuals",
			len(lacking), len(wanted), listed(from.Maturities))
	}
	if shortest > max(safeShort, wanted[0])+1e-6 {
		p.warnf("on some dates the shortest yield is %s, so those down to %s are extrapolated, and the short rate and all that rests on it are in "+
			"doubt; add a yield of three months or less", core.MaturityLabel(shortest), core.MaturityLabel(wanted[0]))
	}
	return nil
}

func listed(maturities []float64) string {
	labels := core.MaturityLabels(maturities)
	if len(labels) > 12 {
		return "those between " + labels[0] + " and " + labels[len(labels)-1]
	}
	return spell.List(labels)
}

func checkSpan(have, wanted []float64) error {
	if len(have) < LeastKnots {
		return core.Invalidf("too few maturities: %d, where interpolating the others needs at least %d; add maturities, or give a file of Svensson parameters",
			len(have), LeastKnots)
	}
	if longest, needed := have[len(have)-1], wanted[len(wanted)-1]; longest+overhang < needed {
		return core.Invalidf("the yields stop at %s, and the model needs them up to %s; add longer maturities, or fit a shorter model, as with --set longest=%d",
			core.MaturityLabel(longest), core.MaturityLabel(needed), max(1, int(longest+1e-6)))
	}
	if have[0] > max(farthestShort, wanted[0])+1e-6 {
		return core.Invalidf("the yields start at %s, too far to extrapolate down to %s; add a yield of a year or less",
			core.MaturityLabel(have[0]), core.MaturityLabel(wanted[0]))
	}
	return nil
}

// curveMap is the linear map from the yields that a date has to those wanted.
type curveMap struct {
	source   []int       // by wanted maturity, the known yield that it equals, or -1
	weights  core.Matrix // for the others
	shortest float64
}

// newCurveMap returns nil if the maturities that the pattern marks do not span those wanted.
func newCurveMap(maturities []float64, pattern []byte, wanted []float64) *curveMap {
	var knots []float64
	for i, m := range maturities {
		if pattern[i] == 1 {
			knots = append(knots, m)
		}
	}
	m := &curveMap{}
	for _, maturity := range wanted {
		m.source = append(m.source, core.FindMaturity(knots, maturity))
	}
	if !slices.Contains(m.source, -1) {
		return m
	}
	if checkSpan(knots, wanted) != nil {
		return nil
	}
	m.shortest, m.weights = knots[0], core.NewMatrix(len(wanted), len(knots))
	for k := range knots {
		unit := make([]float64, len(knots))
		unit[k] = 1
		curve := through(knots, unit)
		for i, maturity := range wanted {
			m.weights[i][k] = curve(maturity)
		}
	}
	return m
}

func (m *curveMap) apply(out, known []float64) {
	for i, source := range m.source {
		if source >= 0 {
			out[i] = known[source]
		} else {
			out[i] = floats.Dot(m.weights[i], known)
		}
	}
}

// through returns a curve through some yields. The Nelson-Siegel part bends the ends as yield curves
// bend, where a spline alone would run straight. Its decay is fixed, so the curve is linear in the yields.
func through(knots, yields []float64) func(maturity float64) float64 {
	terms := func(maturity float64) []float64 {
		x := decay * maturity
		return []float64{1, -math.Expm1(-x) / x, math.Exp(-x)}
	}
	design := mat.NewDense(len(knots), 3, nil)
	for i, m := range knots {
		design.SetRow(i, terms(m))
	}
	var coefficients mat.VecDense
	// Only a warning of poor conditioning can come of distinct knots, and the spline makes up for any misfit.
	_ = coefficients.SolveVec(design, mat.NewVecDense(len(yields), yields))
	trend := func(maturity float64) float64 { return floats.Dot(terms(maturity), coefficients.RawVector().Data) }
	residuals := make([]float64, len(knots))
	for i, m := range knots {
		residuals[i] = yields[i] - trend(m)
	}
	var spline interp.NaturalCubic
	_ = spline.Fit(knots, residuals) // the system of ascending knots is never singular
	return func(maturity float64) float64 {
		inside := min(max(maturity, knots[0]), knots[len(knots)-1])
		return trend(maturity) + spline.Predict(inside) + (maturity-inside)*spline.PredictDerivative(inside)
	}
}
