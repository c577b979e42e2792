package black

import (
	"fmt"
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

// extended only declares its dynamics and short rate; the host solves the PDEs. x1 and x2 form one
// block, and x3 another.
type extended struct{ n int }

// The parameters are alpha, then these for each factor, then p, p_p and rho if there is an x2.
const (
	kappa = iota
	mu
	sigma
	power
	kappaP
	muP
	perFactor
)

func ofFactor(params []float64, i int) []float64 { return params[1+perFactor*i:] }

func (m extended) Describe() core.Description {
	d := core.Description{States: factor.States(m.n, "a shadow factor", false),
		Params: []core.Param{{Name: "alpha", Meaning: "floor of the short rate", Default: 0, Scale: 0.005}}}
	for i, speed := range []float64{0.4, 0.1, 0.2}[:m.n] {
		name := func(format string) string { return fmt.Sprintf(format, i+1) }
		d.Params = append(d.Params,
			core.Param{Name: name("kappa%d"), Meaning: "speed of mean reversion, under Q", Domain: core.Positive, Default: speed, Scale: 0.2},
			core.Param{Name: name("mu%d"), Meaning: "long-run mean, under Q", Default: 0.015, Scale: 0.03},
			core.Param{Name: name("sigma%d"), Meaning: "volatility", Domain: core.Positive, Default: 0.01},
			core.Param{Name: name("q%d"), Meaning: "power of the factor in the short rate", Domain: core.AtLeastOne, Default: 1, Refinement: true},
			core.Param{Name: name("kappa%d_p"), Meaning: "speed of mean reversion, under P", Domain: core.Positive, Default: speed, Scale: 0.2, Physical: true},
			core.Param{Name: name("mu%d_p"), Meaning: "long-run mean, under P", Default: 0.01, Scale: 0.03, Physical: true})
	}
	if m.n > 1 {
		d.Params = append(d.Params, core.Param{Name: "p", Meaning: "weight of x2 in the mean of x1, under Q", Scale: 1},
			core.Param{Name: "p_p", Meaning: "weight of x2 in the mean of x1, under P", Scale: 1, Physical: true},
			core.Param{Name: "rho", Meaning: "correlation of the shocks to x1 and x2", Domain: core.Correlation})
	}
	return d
}

func (m extended) Starts(data core.Summary) (starts [][]float64, err error) {
	short, long, volatility := factor.Typical(data)
	// The highest peaks differ most in whether the floor binds, so some starts put it near the lowest yield.
	gaps := []float64{0.001, 0.01, 0.01, 0.001, 0.001}
	for k, speeds := range [][3]float64{{0.5, 0.03, 0.2}, {0.15, 0.02, 0.6}, {0.05, 0.4, 0.15}, {0.3, 0.02, 0.6}, {0.03, 0.3, 0.8}} {
		start := m.Describe().Defaults()
		start[0] = slices.Min(data.Min) - gaps[k]
		for i := range m.n {
			f := ofFactor(start, i)
			f[kappa], f[kappaP], f[sigma] = speeds[i], speeds[i], 1.3*volatility
			f[mu], f[muP] = (long-start[0])/float64(m.n), (short-start[0])/float64(m.n)
		}
		starts = append(starts, start)
	}
	return slices.Concat(starts, m.humpedStarts(data), m.shapedStarts(data)), nil
}

func (m extended) Specify(params []float64) (core.Spec, error) {
	var link [2]float64 // p under Q and under P
	sigmas := make([]float64, m.n)
	for i := range sigmas {
		sigmas[i] = ofFactor(params, i)[sigma]
	}
	volatility := core.Diagonal(sigmas...)
	blocks := []core.Block{{States: []int{0}, Kinks: [][]float64{{0}}}}
	if m.n > 1 {
		rest := ofFactor(params, m.n)
		link = [2]float64{rest[0], rest[1]}
		volatility[1][0], volatility[1][1] = sigmas[1]*rest[2], sigmas[1]*math.Sqrt(1-rest[2]*rest[2])
		blocks[0] = core.Block{States: []int{0, 1}, Kinks: [][]float64{{0}, {0}}}
	}
	if m.n > 2 {
		blocks = append(blocks, core.Block{States: []int{2}, Kinks: [][]float64{{0}}})
	}
	for b, block := range blocks {
		for _, i := range block.States {
			blocks[b].Powers = append(blocks[b].Powers, ofFactor(params, i)[power])
		}
	}
	dynamics := func(speed, mean int, link float64) core.Dynamics {
		d := core.Dynamics{Drift: make([]float64, m.n), Reversion: core.NewMatrix(m.n, m.n), Volatility: volatility}
		for i := range m.n {
			f := ofFactor(params, i)
			d.Drift[i], d.Reversion[i][i] = f[speed]*f[mean], f[speed]
		}
		if m.n > 1 {
			d.Reversion[0][1] = -d.Reversion[0][0] * link
		}
		return d
	}
	return core.Spec{Q: dynamics(kappa, mu, link[0]), P: dynamics(kappaP, muP, link[1]), Rate: core.ShortRate{Constant: params[0], Blocks: blocks}}, nil
}

// BlockRates repeats the declared powers for hosts that do not read them.
func (m extended) BlockRates(params []float64, block int, states core.Matrix) ([]float64, error) {
	rates := make([]float64, len(states))
	for k := 0; len(states) > 0 && k < len(states[0]); k++ {
		q := ofFactor(params, 2*block+k)[power]
		// Grids repeat their coordinates, and powers are slow.
		last, term := math.NaN(), 0.0
		for t, state := range states {
			if x := state[k]; x != last {
				if last, term = x, max(x, 0); x > 0 && q != 1 {
					term = math.Exp(q * math.Log(x))
				}
			}
			rates[t] += term
		}
	}
	return rates, nil
}
