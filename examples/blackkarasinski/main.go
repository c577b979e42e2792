// Command blackkarasinski is a plugin for Black and Karasinski's model, in which the logarithm of the
// short rate reverts to a mean. It has no closed form. The plugin gives only the short-rate function,
// and tenor solves the PDE.
//
//	go build -o bin/tenor-plugin-bk ./examples/blackkarasinski
//	bin/tenor demo bk:1
package main

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/host/sdk"
)

var family = sdk.Single("bk", "1.0.0", "Black-Karasinski: a mean-reverting log short rate", model{})

func main() { sdk.Serve(family) }

type model struct{}

func (model) Describe() core.Description {
	return core.Description{States: []core.State{{Name: "x", Meaning: "logarithm of the short rate"}},
		Params: []core.Param{
			{Name: "kappa", Meaning: "speed of mean reversion", Domain: core.Positive, Default: 0.2},
			{Name: "sigma", Meaning: "volatility of the log rate", Domain: core.Positive, Default: 0.2},
			{Name: "median", Meaning: "long-run median rate, under P", Domain: core.Positive, Default: 0.03, Physical: true},
			{Name: "median_q", Meaning: "long-run median rate, under Q", Domain: core.Positive, Default: 0.05},
		}}
}

func (model) Starts(data core.Summary) ([][]float64, error) {
	const least = 0.005 // the model has no negative rates, but the data may
	short, long := max(data.Mean[0], least), max(data.Mean[len(data.Mean)-1], least)
	return [][]float64{{0.2, min(data.Volatility[0]/short, 0.5), short, long}}, nil
}

func (model) Specify(params []float64) (core.Spec, error) {
	towards := func(median float64) core.Dynamics { return sdk.MeanReverting(params[0], math.Log(median), params[1]) }
	return core.Spec{P: towards(params[2]), Q: towards(params[3]), Rate: core.ShortRate{Blocks: []core.Block{{States: []int{0}}}}}, nil
}

var _ core.RateFunction = model{}

// BlockRates gives the short rate at each state.
func (model) BlockRates(_ []float64, _ int, states core.Matrix) ([]float64, error) {
	rates := make([]float64, len(states))
	for i, x := range states {
		rates[i] = math.Exp(x[0])
	}
	return rates, nil
}
