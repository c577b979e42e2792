package macro

import (
	"fmt"
	"math"

	"github.com/tenor-rates/tenor/core"
)

func (m *latent) add(p core.Param, place func(*values) *float64) {
	m.params, m.places = append(m.params, p), append(m.places, place)
}

// newLatent lays out the parameters. The dynamics and inflation's errors come in the first stage,
// the prices of risk and the yields' errors in the second.
func newLatent(p profile, feller bool) *latent {
	m := &latent{profile: p, feller: feller}
	for i := range 2 {
		m.add(core.Param{Name: fmt.Sprint("mean", i+1), Meaning: fmt.Sprint("long-run mean of x", i+1), Scale: 3}, func(v *values) *float64 { return &v.mean[i] })
	}
	for k := range 4 {
		i, j := k/2, k%2
		m.add(core.Param{Name: fmt.Sprint("f", 10*i+j+11), Meaning: fmt.Sprintf("weight of x%d in next quarter's x%d", j+1, i+1), Scale: 0.3},
			func(v *values) *float64 { return &v.f[i][j] })
	}
	m.addVolatility()
	m.add(core.Param{Name: "omega_pi", Meaning: "size of inflation's error", Domain: core.Positive, Scale: 1}, func(v *values) *float64 { return &v.omegaPi })
	m.add(core.Param{Name: "omega_s", Meaning: "size of the seasonal shock", Domain: core.NonNegative, Scale: 0.2}, func(v *values) *float64 { return &v.omegaS })
	for i := range 2 {
		m.add(core.Param{Name: fmt.Sprint("lambda", i+1), Meaning: fmt.Sprint("market price of risk of shock ", i+1), Scale: 0.2, Stage: 1},
			func(v *values) *float64 { return &v.lambda[i] })
	}
	for i, meaning := range []string{"the yields' error: its constant part", "its weight on the root of v1", "its weight on the root of v2"} {
		if i == 0 || p != constant {
			m.add(core.Param{Name: fmt.Sprint("nu", i), Meaning: meaning, Domain: core.NonNegative, Scale: 0.3, Stage: 1, Held: i == 2 && p == proportional},
				func(v *values) *float64 { return &v.nu[i] })
		}
	}
	for i, value := range m.pack(m.guess([2]float64{2, 3}, 0.5)) {
		m.params[i].Default = math.Round(value*1e6) / 1e6
	}
	return m
}

func (m *latent) addVolatility() {
	for i := range min(int(m.profile), 2) {
		m.add(core.Param{Name: fmt.Sprint("alpha", i+1), Meaning: fmt.Sprint("constant part of v", i+1), Scale: 0.3}, func(v *values) *float64 { return &v.alpha[i] })
	}
	for k := range [...]int{constant: 0, proportional: 2, dependent: 2, independent: 4}[m.profile] {
		i, j := k/2, k%2
		m.add(core.Param{Name: fmt.Sprint("beta", 10*i+j+11), Meaning: fmt.Sprintf("weight of x%d in v%d", j+1, i+1), Scale: 0.1},
			func(v *values) *float64 { return &v.beta[i][j] })
	}
	for _, entry := range [...][]int{constant: {11, 21, 22}, proportional: {21, 22}, dependent: {12, 21, 22}, independent: {12, 21}}[m.profile] {
		i, j := entry/10-1, entry%10-1
		p := core.Param{Name: fmt.Sprint("sigma", entry), Meaning: fmt.Sprintf("response of x%d to shock %d", i+1, j+1), Scale: 0.5}
		if i == j {
			p.Domain = core.Positive
		}
		m.add(p, func(v *values) *float64 { return &v.sigma[i][j] })
	}
}
