package macro

import (
	"math"

	"github.com/tenor-rates/tenor/core"
)

// The multivariate Feller conditions for a model that is not in canonical form, numbered as in the
// appendix of Spreij, Veerman and Vlaar. They are in a = f − I and b = −a·mean.

type condition struct {
	name, formula string
	equality      bool
	sides         func(*values) core.Sides
}

func dot(x, y [2]float64) float64 { return x[0]*y[0] + x[1]*y[1] }

// pull is βᵢ'a: how the drift of variance i depends on the state.
func (v *values) pull(i int) [2]float64 {
	b := v.beta[i]
	return [2]float64{b[0]*(v.f[0][0]-1) + b[1]*v.f[1][0], b[0]*v.f[0][1] + b[1]*(v.f[1][1]-1)}
}

// response is that of variance i to shock j.
func (v *values) response(i, j int) float64 {
	return dot(v.beta[i], [2]float64{v.sigma[0][j], v.sigma[1][j]})
}

// inward compares the drift of variance i, at a state where it is zero, with half its own variance.
func (v *values) inward(i int, state [2]float64) core.Sides {
	r := [2]float64{v.response(i, 0), v.response(i, 1)}
	return core.Sides{Left: dot(v.pull(i), state) - dot(v.pull(i), v.mean), Right: dot(r, r) / 2}
}

// against compares a value with zero. Both sides carry a size, so that rounding has something to be
// measured against.
func against(value, size float64) core.Sides { return core.Sides{Left: value + size, Right: size} }

// along is the change in the drift of variance i as the state moves along the line where it is zero.
func (v *values) along(i int) float64 {
	return dot(v.pull(i), [2]float64{-v.beta[i][1], v.beta[i][0]})
}

func (v *values) det() float64 { return v.beta[0][0]*v.beta[1][1] - v.beta[0][1]*v.beta[1][0] }

// corner is the state at which both variances are zero.
func (v *values) corner() [2]float64 {
	return [2]float64{(v.beta[0][1]*v.alpha[1] - v.beta[1][1]*v.alpha[0]) / v.det(), (v.beta[1][0]*v.alpha[0] - v.beta[0][0]*v.alpha[1]) / v.det()}
}

func ignores(name, formula string, i, j int) condition {
	return condition{name, formula, true, func(v *values) core.Sides { return against(v.response(i, j), math.Sqrt(dot(v.beta[i], v.beta[i]))/2) }}
}

var (
	oneVariance = []condition{
		{"A3", "the drift of v1 at zero >= half its variance", false, func(v *values) core.Sides {
			k := -v.alpha[0] / dot(v.beta[0], v.beta[0])
			return v.inward(0, [2]float64{k * v.beta[0][0], k * v.beta[0][1]})
		}},
		{"A4", "the drift of v1 depends on v1 alone", true, func(v *values) core.Sides { return against(v.along(0), dot(v.beta[0], v.beta[0])/50) }},
	}
	conditions = [...][]condition{
		proportional: oneVariance,
		dependent: append(oneVariance[:2:2], ignores("A5", "shock 2 does not move v1", 0, 1),
			condition{"order", "alpha2 >= alpha1", false, func(v *values) core.Sides { return against(v.alpha[1]-v.alpha[0], 0.01) }}),
		independent: {
			ignores("A6", "shock 2 does not move v1", 0, 1), ignores("A7", "shock 1 does not move v2", 1, 0),
			{"A10", "v2 does not pull v1 down", false, func(v *values) core.Sides { return against(v.along(0)/v.det(), 0.02) }},
			{"A11", "v1 does not pull v2 down", false, func(v *values) core.Sides { return against(-v.along(1)/v.det(), 0.02) }},
			{"A12", "the drift of v1 at zero >= half its variance", false, func(v *values) core.Sides { return v.inward(0, v.corner()) }},
			{"A13", "the drift of v2 at zero >= half its variance", false, func(v *values) core.Sides { return v.inward(1, v.corner()) }},
		},
	}
)

func (m *latent) restrictions() (restrictions []core.Restriction) {
	for _, c := range conditions[m.profile] {
		// The tolerance lets the paper's own estimates, printed to three decimals, pass.
		r := core.Restriction{Name: "Feller " + c.name, Formula: c.formula, Equality: c.equality, Advisory: !m.feller, Tolerance: 0.02,
			Advice: "Variances may reach their floor at zero, which the recursion ignores; curve --method mc shows the effect"}
		if m.feller {
			r.Advice = "Set option feller = false to do without it"
		}
		restrictions = append(restrictions, r)
	}
	return restrictions
}

func (m *latent) Sides(params []float64) (sides []core.Sides) {
	v := m.unpack(params)
	for _, c := range conditions[m.profile] {
		sides = append(sides, c.sides(v))
	}
	return sides
}
