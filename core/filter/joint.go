package filter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
)

// jointPass filters a system with other series or state-dependent errors. Such data is short, and
// some of it is exact, so it takes the observations one at a time.
type jointPass struct {
	mean, cov, gain []float64
}

// observe updates on one value, and returns its −2·log-likelihood.
func (p *jointPass) observe(gap float64, loading []float64, variance float64) float64 {
	clear(p.gain)
	small.AddApply(p.gain, p.cov, loading)
	for k, z := range loading {
		gap, variance = gap-z*p.mean[k], variance+z*p.gain[k]
	}
	for k, g := range p.gain {
		p.mean[k] += g * gap / variance
	}
	small.AddOuter(p.cov, -1/variance, p.gain, p.gain)
	return log2Pi + math.Log(variance) + gap*gap/variance
}

func (d *data) runJoint(s *core.System, want core.Want) (*core.Filtered, error) {
	n, j := len(s.InitialMean), s.Joint
	series, seen := make([][]float64, len(j.Observations)), make([]int, len(j.Observations))
	for i, o := range j.Observations {
		if series[i] = core.SeriesValues(d.panel.Series, o.Series); series[i] == nil {
			return nil, core.Invalidf("the model observes the series %s, which the data lacks", o.Series)
		}
	}
	p := jointPass{slices.Clone(s.InitialMean), slices.Clone(s.InitialCov), make([]float64, n)}
	out := &core.Filtered{ByDate: make([]float64, d.dates)}
	states, covs, work := core.NewMatrix(d.dates, n), core.NewMatrix(d.dates, n*n), make([]float64, n*n)
	now, before := make([]float64, j.Dynamics.Shocks()), make([]float64, j.Dynamics.Shocks())
	j.Dynamics.Variances(before, p.mean)
	for t, yields := range d.panel.Yields {
		j.Dynamics.Variances(now, p.mean)
		var deviance float64
		for i, o := range j.Observations {
			if t+o.Lead < d.dates && !math.IsNaN(series[i][t+o.Lead]) {
				size := o.Noise.Size(now, before)
				term := p.observe(series[i][t+o.Lead]-o.Intercept, o.Loading, size*size)
				if seen[i]++; seen[i] > o.Burn {
					deviance += term
				}
			}
		}
		for _, i := range d.observed[d.pattern[t]] {
			variance := s.NoiseVar[i]
			if j.YieldNoise != nil {
				size := j.YieldNoise.Size(now, before)
				variance = max(size*size, 1e-14)
			}
			deviance += p.observe(yields[i]-s.Intercept[i], s.Design[i*n:][:n], variance)
		}
		if out.ByDate[t] = -deviance / 2; !core.Real.Contains(deviance + floats.Sum(p.mean)) {
			return nil, d.breakdown(t)
		}
		applyFloor(s, p.mean)
		small.MirrorLower(p.cov, n)
		copy(states[t], p.mean)
		copy(covs[t], p.cov)
		if j.Dynamics.Variances(before, p.mean); t < d.dates-1 {
			predict(s, &s.Transitions[d.step[t]], states[t], covs[t], p.mean, p.cov, work)
		}
	}
	if out.LogLik = floats.SumCompensated(out.ByDate); want.States {
		out.States, out.StateCov = states, covs
	}
	if want.States && want.Smoothed {
		d.smooth(s, out)
	}
	return out, nil
}
