package sdk

import "github.com/tenor-rates/tenor/core"

// Single returns a family of one model with no options, which users call name:1.
func Single(name, version, summary string, model core.Model) core.Family {
	return core.Family{Name: name, Version: version, Variants: []core.Variant{{
		Name: "1", Summary: summary, New: func(core.Options) (core.Model, error) { return model, nil }}}}
}

// MeanReverting returns the dynamics of one state, dx = speed·(mean − x) dt + volatility dW.
func MeanReverting(speed, mean, volatility float64) core.Dynamics {
	return core.Dynamics{Drift: []float64{speed * mean}, Reversion: core.Diagonal(speed), Volatility: core.Diagonal(volatility)}
}
