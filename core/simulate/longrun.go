package simulate

import (
	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/statespace"
)

// LongRunMean is the mean of the state's stationary law under P. The error says why there is none.
func LongRunMean(d core.Description, spec *core.Spec) ([]float64, error) {
	mean, _, err := statespace.Stationary(d.States, spec)
	return mean, err
}
