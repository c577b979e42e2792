package macro

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
)

// profile says how the two shocks' variances, v = alpha + beta·x, are related.
type profile int

const (
	constant     profile = iota // both 1
	proportional                // equal
	dependent                   // differing by a constant
	independent
)

// values holds a latent model's parameters in their places. Rates are in percent a year, and the
// period is a quarter.
type values struct {
	mean, alpha, lambda [2]float64
	f, beta, sigma      [2][2]float64
	omegaPi, omegaS     float64
	nu                  [3]float64
}

type latent struct {
	profile profile
	feller  bool
	params  []core.Param
	places  []func(*values) *float64
}

func latentVariants() (variants []core.Variant) {
	for p, name := range []string{"constant", "proportional", "dependent", "independent"} {
		v := core.Variant{Name: name, Summary: "latent real rate and expected inflation, with " + name + " volatilities",
			New: func(o core.Options) (core.Model, error) { return newLatent(profile(p), o.Bool("feller")), nil }}
		if profile(p) != constant {
			v.Options = []core.Option{{Name: "feller", Meaning: "impose the multivariate Feller conditions", Default: false}}
		}
		variants = append(variants, v)
	}
	return variants
}

func (m *latent) unpack(params []float64) *values {
	v := &values{alpha: [2]float64{1, 1}, sigma: [2][2]float64{{1, 0}, {0, 1}}}
	for i, place := range m.places {
		*place(v) = params[i]
	}
	if m.profile == proportional {
		v.alpha[1] = v.alpha[0]
	}
	if m.profile != independent {
		v.beta[1] = v.beta[0]
	}
	return v
}

func (m *latent) pack(v values) []float64 {
	params := make([]float64, len(m.places))
	for i, place := range m.places {
		params[i] = *place(&v)
	}
	return params
}

func (m *latent) Describe() core.Description {
	d := core.Description{Params: m.params, OwnNoise: true, Restrictions: m.restrictions(),
		Series: []core.Role{shortRate, {Name: "inflation", Meaning: "inflation over the quarter, not seasonally adjusted, in percent a year"}},
		States: []core.State{{Name: "x1", Meaning: "real rate, in percent a year"}, {Name: "x2", Meaning: "expected inflation, in percent a year"}}}
	for i, quarter := range []string{"next", "this", "last"} {
		d.States = append(d.States, core.State{Name: "season" + string(rune('1'+i)), Meaning: "seasonal inflation, " + quarter + " quarter", Diffuse: true, Auxiliary: true})
	}
	return d
}

const quarter = 0.25

// Specify has five states, of which the last three are seasonal, and three shocks, of which the last
// is the season's. A quarter's volatilities and prices of risk double to become a year's.
func (m *latent) Specify(params []float64) (core.Spec, error) {
	v := m.unpack(params)
	p := core.Dynamics{Drift: make([]float64, 5), Reversion: core.Diagonal(4, 4, 4, 4, 4), Volatility: core.NewMatrix(5, 3)}
	for i := range 2 {
		for j := range 2 {
			p.Reversion[i][j] -= v.f[i][j] / quarter
			p.Drift[i] += p.Reversion[i][j] * v.mean[j]
			p.Volatility[i][j] = 2 * v.sigma[i][j]
		}
	}
	copy(p.Reversion[2], []float64{0, 0, 8, 4, 4}) // the new season is minus the sum of the last three
	p.Reversion[3][2], p.Reversion[4][3], p.Volatility[2][2] = -4, -4, 2*v.omegaS
	if m.profile != constant {
		p.VarianceBase, p.VarianceSlope = []float64{v.alpha[0], v.alpha[1], v.alpha[1]}, core.NewMatrix(3, 5)
		for shock, row := range p.VarianceSlope {
			copy(row, v.beta[min(shock, 1)][:])
		}
	}
	q := p
	q.Drift, q.Reversion = slices.Clone(p.Drift), core.MatrixOf(5, 5, p.Reversion.Flat())
	for i := range 2 {
		for shock, lambda := range v.lambda {
			premium := v.sigma[i][shock] * lambda / quarter
			q.Drift[i] -= premium * v.alpha[shock]
			q.Reversion[i][0] += premium * v.beta[shock][0]
			q.Reversion[i][1] += premium * v.beta[shock][1]
		}
	}
	return core.Spec{Period: quarter, P: p, Q: q, Rate: core.ShortRate{Linear: []float64{0.01, 0.01, 0, 0, 0}},
		RiskPrice: []float64{2 * v.lambda[0], 2 * v.lambda[1], 0},
		Observations: []core.Observation{
			{Series: core.ShortRateRole, Loading: []float64{1, 1, 0, 0, 0}},
			{Series: "inflation", Loading: []float64{0, 1, 1, 0, 0}, Lead: 1, Burn: 3, Noise: core.Noise{Weights: []float64{0, v.omegaPi, 0}, Lagged: true}}},
		YieldNoise: &core.Noise{Constant: v.nu[0] / 100, Weights: []float64{v.nu[1] / 100, v.nu[2] / 100, 0}, Lagged: true}}, nil
}

// Starts vary how strongly the variances depend on the state, from a model near the constant one.
func (m *latent) Starts(data core.Summary) (starts [][]float64, err error) {
	inflation := meanOf(core.SeriesValues(data.Series, "inflation"))
	rate := meanOf(core.SeriesValues(data.Series, core.ShortRateRole))
	for k, share := range []float64{0.2, 0.6, 0.9, 0.75} {
		v := m.guess([2]float64{rate - inflation, inflation}, share)
		v.lambda = [2]float64{0.1 * float64(k%2), -0.1}
		starts = append(starts, m.pack(v))
	}
	return starts, nil
}

// guess makes a plausible model in which the state accounts for a share of the mean variance. It
// keeps the equalities among the Feller conditions.
func (m *latent) guess(mean [2]float64, share float64) values {
	v := values{mean: mean, f: [2][2]float64{{0.92, 0.02}, {0.02, 0.92}}, sigma: [2][2]float64{{1, 0}, {-0.2, 0.6}},
		lambda: [2]float64{0, -0.1}, omegaPi: 2, omegaS: 0.3, nu: [3]float64{0.3, 0.2, 0.1}}
	level := max(mean[0]+mean[1], 1)
	switch slope := 0.5 * share / level; m.profile {
	case constant:
		v.sigma, v.omegaPi, v.omegaS, v.nu = [2][2]float64{{0.6, 0}, {-0.1, 0.4}}, 1.2, 0.2, [3]float64{0.6}
	case proportional:
		v.alpha[0], v.beta[0], v.nu[2] = 0.5*(1-share), [2]float64{slope, slope}, 0
	case dependent:
		v.alpha, v.beta[0], v.sigma = [2]float64{0.5 * (1 - share), 0.5*(1-share) + 0.05}, [2]float64{slope, slope}, [2][2]float64{{1, -0.5}, {0.1, 0.5}}
	case independent:
		v.beta, v.sigma = [2][2]float64{{slope, slope / 2}, {0, slope / 2}}, [2][2]float64{{1, -0.5}, {0, 1}}
		v.alpha, v.omegaPi = [2]float64{0.5 - slope*(mean[0]+mean[1]/2), 0.2 - slope*mean[1]/2}, 2.5
	}
	return v
}

func meanOf(values []float64) float64 {
	var sum, count float64
	for _, v := range values {
		if !math.IsNaN(v) {
			sum, count = sum+v, count+1
		}
	}
	return sum / max(count, 1)
}
