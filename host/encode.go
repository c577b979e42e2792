package host

import (
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/modelfile"
)

// valued makes a model file of given values.
func (m *Model) valued(params, maturities, noise []float64) *modelfile.File {
	f := &modelfile.File{Model: m.Name(), Options: m.options, Params: m.named(params), Noise: map[string]float64{}}
	for i := 0; i < len(noise) && !m.Describe().OwnNoise; i++ {
		f.Noise[core.MaturityLabel(maturities[i])] = noise[i]
	}
	return f
}

// Encode writes the model's file, whole. A model opened by name has only its [Model.Template].
func (m *Model) Encode() ([]byte, error) {
	// What a fit found does not hold under other options.
	if m.file == nil || len(m.chosen) > 0 {
		return m.Template()
	}
	return m.completed(*m.file)
}

// Template writes a model file to edit: one without the state and the record of a fit, which edits
// would make false. A model opened by name gets errors of 10 bp to start from.
func (m *Model) Template() ([]byte, error) {
	if m.file == nil {
		return m.completed(*m.valued(m.params, usualMaturities, slices.Repeat([]float64{0.001}, len(usualMaturities))))
	}
	file := *m.file
	file.State, file.Covariance, file.Fit, file.Calibration = nil, nil, nil, nil
	if len(m.chosen) > 0 {
		file.Scale = nil
	}
	return m.completed(file)
}

func (m *Model) completed(file modelfile.File) ([]byte, error) {
	file.Model, file.Options, file.Params = m.Name(), m.options, m.Params()
	return file.Encode(m.Describe())
}
