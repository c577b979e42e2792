package black

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/afns"
)

// shadow is afns:0 with the short rate max(x1 + x2, bound). Three dependent states are too many for
// a PDE, so it prices itself, by Krippner's approximation.
type shadow struct{ gaussian core.Model }

func shadowVariant() core.Variant {
	base := afns.Family().Variants[0]
	return core.Variant{Name: "afns", Summary: "shadow-rate AFNS, r = max(x1 + x2, bound), by Krippner's approximation", Options: base.Options,
		New: func(o core.Options) (core.Model, error) {
			gaussian, err := base.New(o)
			return shadow{gaussian}, err
		}}
}

// split separates the bound, which comes last, from the parameters of afns:0.
func split(params []float64) (gaussian []float64, bound float64) {
	return params[:len(params)-1], params[len(params)-1]
}

func (m shadow) Describe() core.Description {
	d := m.gaussian.Describe()
	d.Params = append(slices.Clone(d.Params), core.Param{Name: "bound", Meaning: "lower bound of the short rate", Scale: 0.002})
	// Measured at the defaults: near the bound, the ten-year yield is up to 3 bp below simulation.
	d.ApproximationBP = 3
	return d
}

func (m shadow) Starts(data core.Summary) ([][]float64, error) {
	starts, err := m.gaussian.Starts(data)
	for i := range starts {
		starts[i] = append(starts[i], min(0, slices.Min(data.Min)))
	}
	return starts, err
}

func (m shadow) Specify(params []float64) (core.Spec, error) {
	gaussian, _ := split(params)
	spec, err := m.gaussian.Specify(gaussian)
	spec.OwnYields, spec.Rate = true, core.ShortRate{Blocks: []core.Block{{States: []int{0, 1}}}}
	return spec, err
}

// BlockRates is the exact short rate, which simulations use.
func (m shadow) BlockRates(params []float64, _ int, states core.Matrix) ([]float64, error) {
	_, bound := split(params)
	rates := make([]float64, len(states))
	for t, x := range states {
		rates[t] = max(x[0]+x[1], bound)
	}
	return rates, nil
}

func (m shadow) Yields(points []core.Point, maturities []float64) ([]core.Loadings, error) {
	tangents := make([]core.Loadings, len(points))
	grids := map[shape][]node{}
	for i, point := range points {
		gaussian, bound := split(point.Params)
		spec, err := m.gaussian.Specify(gaussian)
		if err != nil {
			return nil, err
		}
		s := shapeOf(&spec.Q)
		if grids[s] == nil {
			grids[s] = s.nodes(maturities)
		}
		tangents[i] = tangent(grids[s], maturities, point.State, bound)
	}
	return tangents, nil
}
