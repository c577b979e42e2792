package black

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/afns"
)

// shadow is afns:0 with the short rate max(x1 + x2, bound). Three dependent states are too many for
// a PDE, so it declares the floor, which the host prices by Krippner's approximation.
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
	gaussian, bound := split(params)
	spec, err := m.gaussian.Specify(gaussian)
	spec.Rate.Floor = &bound
	return spec, err
}
