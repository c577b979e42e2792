package afns

import (
	"fmt"
	"strings"

	"github.com/tenor-rates/tenor/core"
)

// values holds a model's parameters in their places. Those that a variant lacks are zero.
type values struct {
	lambda             float64
	kappa, sigma, beta [3][3]float64
	theta, thetaQ      [3]float64
}

type model struct {
	root   [3]bool // which states are square-root factors
	params []core.Param
	places []func(*values) *float64
}

var stateMeanings = [3]string{"level", "slope", "curvature"}

func (m *model) gaussian() bool { return m.root == [3]bool{} }

func (m *model) add(p core.Param, place func(*values) *float64) {
	m.params, m.places = append(m.params, p), append(m.places, place)
}

func (m *model) unpack(params []float64) *values {
	v := new(values)
	for i, place := range m.places {
		*place(v) = params[i]
	}
	return v
}

func (m *model) pack(v *values) []float64 {
	params := make([]float64, len(m.places))
	for i, place := range m.places {
		params[i] = *place(v)
	}
	return params
}

func entry(stem string, i, j int) string { return fmt.Sprint(stem, 10*(i+1)+j+1) }

func newModel(root [3]bool, full bool) *model {
	m := &model{root: root}
	m.add(core.Param{Name: "lambda", Meaning: "decay of the slope and curvature loadings", Domain: core.Positive, Scale: 0.5},
		func(v *values) *float64 { return &v.lambda })
	m.addDrift(full)
	m.addVolatility(full)
	for i := range 3 {
		if !root[i] {
			continue
		}
		p := core.Param{Name: fmt.Sprint("thetaq", i+1), Meaning: "mean of the " + stateMeanings[i] + " under Q", Domain: core.Positive, Scale: 0.05}
		if i == 0 {
			p.Scale = 1e-3 / levelReversion
		}
		// A Gaussian level absorbs nearly any shift in the slope's mean.
		p.Held = i == 1 && !root[0]
		m.add(p, func(v *values) *float64 { return &v.thetaQ[i] })
	}
	for i, value := range m.pack(m.guess(0.5, 0.04, 0.06, 0.01, 0.06)) {
		m.params[i].Default = value
	}
	return m
}

func (m *model) addDrift(full bool) {
	for i := range 3 {
		for j := range 3 {
			p := core.Param{Name: entry("kappa", i, j), Meaning: "mean reversion of the " + stateMeanings[i], Domain: core.Positive, Scale: 0.2, Physical: true}
			switch {
			case i == j && full && !m.root[i]:
				p.Domain, p.Scale = core.Real, 0.05
			case i == j:
			case !full || m.root[i] && !m.root[j]:
				continue
			default:
				p.Meaning, p.Domain, p.Refinement = "pull of the "+stateMeanings[j]+" on the "+stateMeanings[i], core.Real, true
				if m.root[i] {
					p.Domain = core.NonPositive
				}
			}
			m.add(p, func(v *values) *float64 { return &v.kappa[i][j] })
		}
	}
	for i := range 3 {
		p := core.Param{Name: fmt.Sprint("theta", i+1), Meaning: "mean of the " + stateMeanings[i], Scale: 0.05, Physical: true}
		if m.root[i] {
			p.Domain = core.Positive
		}
		m.add(p, func(v *values) *float64 { return &v.theta[i] })
	}
}

func (m *model) addVolatility(full bool) {
	// A Gaussian factor takes the shocks of square-root factors, and those of Gaussian ones on one
	// side of the diagonal: the side on which the square-root factors lie.
	upper := m.root[2] && !m.root[0]
	for i := range 3 {
		for j := range 3 {
			p := core.Param{Name: entry("sigma", i, j), Meaning: "volatility of the " + stateMeanings[i], Domain: core.Positive, Scale: 0.02}
			if i != j {
				if !full || m.root[i] || !m.root[j] && (j > i) != upper {
					continue
				}
				p.Meaning, p.Domain, p.Scale, p.Refinement = "response of the "+stateMeanings[i]+" to the "+stateMeanings[j]+"'s shock", core.Real, 0.005, true
			}
			m.add(p, func(v *values) *float64 { return &v.sigma[i][j] })
		}
	}
	for i := range 3 {
		for j := range 3 {
			if !m.root[i] && m.root[j] {
				m.add(core.Param{Name: entry("beta", i, j), Meaning: "effect of the " + stateMeanings[j] + " on the " + stateMeanings[i] + "'s variance",
					Domain: core.NonNegative, Scale: 10}, func(v *values) *float64 { return &v.beta[i][j] })
			}
		}
	}
}

func (m *model) Describe() core.Description {
	d := core.Description{Params: m.params}
	for i, meaning := range stateMeanings {
		d.States = append(d.States, core.State{Name: fmt.Sprint("x", i+1), Meaning: meaning, NonNegative: m.root[i]})
		if !m.root[i] {
			continue
		}
		var terms []string
		for j := range 3 {
			if _, err := d.Index(entry("kappa", i, j)); err == nil {
				terms = append(terms, fmt.Sprint(entry("kappa", i, j), " theta", j+1))
			}
		}
		driftQ := [3]string{"1e-6 thetaq1", "lambda (thetaq2 - thetaq3)", "lambda thetaq3"}[i]
		for k, drift := range []string{strings.Join(terms, " + "), driftQ} {
			d.Restrictions = append(d.Restrictions, core.Restriction{Name: fmt.Sprintf("Feller under %c, x%d", "PQ"[k], i+1),
				Formula: drift + " >= " + entry("sigma", i, i) + "^2/2", Advice: "The " + meaning + " could reach zero; raise its drift or lower its volatility"})
		}
	}
	return d
}
