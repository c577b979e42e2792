package quadratic

import (
	"math"
	"slices"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/plugins/internal/cascade"
	"github.com/tenor-rates/tenor/plugins/internal/factor"
)

type model struct {
	squares int // the last so many factors are squared in the short rate
	tied    int // the first so many factors can change sign only together
	terms   []term
	// reversion completes φ from the entries that are parameters.
	reversion func(core.Matrix) core.Matrix
	period    float64
}

func (m model) split(params []float64) cascade.Parts { return cascade.Split(params, len(m.terms)) }

func (m model) Describe() core.Description {
	var drift []core.Param
	for _, t := range m.terms {
		drift = append(drift, t.Param)
	}
	d := core.Description{States: factor.States(3, "a central tendency", false), Restrictions: cascade.Correlations.Restrictions(),
		Params: append(cascade.Layout(drift, [3]float64{0.03, 0.04, 0.03}), core.Param{Name: "alpha", Meaning: "floor of the short rate", Default: -0.005})}
	for i := 3 - m.squares; i < 3; i++ {
		d.States[i].Meaning = "squared in the short rate"
	}
	return d
}

func (m model) dynamics(drift []float64) core.Dynamics {
	phi, mu := core.NewMatrix(3, 3), make([]float64, 3)
	for i, t := range m.terms {
		if t.col == mean {
			mu[t.row] = drift[i]
		} else {
			phi[t.row][t.col] = drift[i]
		}
	}
	phi = m.reversion(phi)
	return core.Dynamics{Drift: phi.Apply(mu), Reversion: phi}
}

func (m model) Specify(params []float64) (core.Spec, error) {
	p := m.split(params)
	spec, err := p.Spec(m.period, m.dynamics)
	spec.Rate = core.ShortRate{Constant: p.Rest[0], Quadratic: core.NewMatrix(3, 3)}
	for i := 3 - m.squares; i < 3; i++ {
		spec.Rate.Quadratic[i][i] = 1
	}
	return spec, err
}

func (m model) Sides(params []float64) []core.Sides {
	return cascade.Correlations.Sides(m.split(params).Rho)
}

// Starts keep the factors well away from zero, where the yields' slope vanishes and an extended
// filter loses track of their signs.
func (m model) Starts(data core.Summary) (starts [][]float64, err error) {
	short, long, volatility := factor.Typical(data)
	for k, speeds := range cascade.StartSpeeds() {
		start := m.Describe().Defaults()
		p := m.split(start)
		alpha := slices.Min(data.Min) - []float64{0.01, 0.04}[k%2]
		means := 1.0
		if m.squares == 3 {
			means = 3
		}
		for i, t := range m.terms {
			switch {
			case t.col == mean:
				p.Q[i], p.P[i] = math.Sqrt((long-alpha)/means), math.Sqrt((short-alpha)/means)
			case t.col == t.row:
				p.Q[i], p.P[i] = speeds[t.row], speeds[t.row]
			case m.squares == 2 && t.col == 1:
				p.Q[i], p.P[i] = -speeds[2]/2, -speeds[2]/2
			}
		}
		size := volatility / (2 * math.Sqrt((short-alpha)/means))
		copy(p.Sigma, []float64{size, 1.5 * size, size})
		p.Rest[0] = alpha
		starts = append(starts, start)
	}
	if m.squares == 3 {
		starts = append(starts, m.steered(starts[0], 1), m.steered(starts[0], -1), m.steered(starts[1], 1))
	}
	return starts, nil
}

// steered turns a start of Q3.3 into one whose x1 is too small to count in the short rate, and only
// steers the others. That limit holds Q3.2 and often the highest peak, and a climb from three like
// factors seldom gets there. sign is that of phi32.
func (m model) steered(from []float64, sign float64) []float64 {
	const shrink = 30
	start := slices.Clone(from)
	p := m.split(start)
	phi := core.Matrix{{0.01}, {-0.025 * shrink, 0.01}, {-0.15 * shrink, 0.13 * sign, 0.2}}
	for i, t := range m.terms {
		switch {
		case t.col != mean:
			if p.Q[i] = phi[t.row][t.col]; t.col == t.row {
				p.P[i] = 0.2
			}
		case t.row == 0:
			p.Q[i], p.P[i] = 0, 0
		default:
			p.Q[i], p.P[i] = math.Sqrt(1.5)*p.Q[i], math.Sqrt(1.5)*p.P[i]
		}
	}
	p.Sigma[0], p.Sigma[1], p.Sigma[2] = p.Sigma[0]/shrink, p.Sigma[1]/3, 2*p.Sigma[2]
	return start
}

// Normalize flips factors' signs, which leaves every yield alone, so that φμ ≥ 0 under Q.
func (m model) Normalize(params []float64) ([]float64, error) {
	out := slices.Clone(params)
	p := m.split(out)
	q := m.dynamics(p.Q)
	sign := factor.Ones(3)
	for i, drift := range q.Drift {
		if drift < 0 {
			sign[i] = -1
		}
	}
	if m.tied == 2 && sign[2]*q.Reversion[2][1] > 0 {
		sign[1] = -1 // x2 has no mean to go by, so it is made to pull x3 along with it
	}
	for i := range m.tied {
		sign[i] = sign[m.tied-1]
	}
	for i, t := range m.terms {
		flip := sign[t.row]
		if t.col != mean {
			flip *= sign[t.col]
		}
		p.Q[i], p.P[i] = flip*p.Q[i], flip*p.P[i]
	}
	for i := range 3 {
		for j := range i {
			p.Rho[cascade.Correlations.Index(i, j)] *= sign[i] * sign[j]
		}
	}
	return out, nil
}
