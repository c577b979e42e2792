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
	if s.Decay == nil {
		return d.filterJoint(s, want, len(s.InitialMean))
	}
	n := len(s.InitialMean)
	out, err := d.filterJoint(withErrorStates(s), want, n)
	if err != nil || !want.States {
		return out, err
	}
	for t, cov := range out.StateCov {
		out.States[t], out.StateCov[t] = out.States[t][:n:n], resized(cov, n+d.width, n, n)
		if want.Smoothed {
			out.Predicted[t], out.Smoothed[t] = out.Predicted[t][:n:n], out.Smoothed[t][:n:n]
		}
	}
	return out, nil
}

// filterJoint takes any states after the model's own as the yields' errors; see withErrorStates.
func (d *data) filterJoint(s *core.System, want core.Want, own int) (*core.Filtered, error) {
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
		for i, y := range yields {
			variance, loading := s.NoiseVar[i], s.Design[i*n:][:n]
			if j.YieldNoise != nil {
				size := j.YieldNoise.Size(now, before)
				variance = max(size*size, 1e-14)
			}
			if own < n {
				loading[own+i], variance = math.Sqrt(variance), 0
			}
			if !math.IsNaN(y) {
				deviance += p.observe(y-s.Intercept[i], loading, variance)
			}
		}
		if own < n && want.States {
			out.Errors = append(out.Errors, make([]float64, d.width))
			for i := range yields {
				out.Errors[t][i] = s.Design[i*n+own+i] * p.mean[own+i]
			}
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

// withErrorStates appends a state of unit variance for each yield's persistent error. The filter
// sets their loadings, which are the errors' sizes on each date.
func withErrorStates(s *core.System) *core.System {
	n, width, joint := len(s.InitialMean), len(s.NoiseVar), *s.Joint
	all, shocks := n+width, joint.Dynamics.Shocks()
	kept := math.Exp(-s.Decay[0] * joint.Period)
	square := func(flat []float64, diagonal float64) []float64 {
		out := resized(flat, n, all, all)
		for i := n; i < all; i++ {
			out[i*all+i] = diagonal
		}
		return out
	}
	out := &core.System{InitialMean: resized(s.InitialMean, n, 1, all), InitialCov: square(s.InitialCov, 1), NonNegative: s.NonNegative,
		Intercept: s.Intercept, Design: resized(s.Design, n, width, all), NoiseVar: s.NoiseVar, Joint: &joint}
	for _, t := range s.Transitions {
		out.Transitions = append(out.Transitions, core.Transition{Intercept: resized(t.Intercept, n, 1, all), Matrix: square(t.Matrix, kept)})
	}
	joint.Observations = slices.Clone(joint.Observations)
	for i, o := range joint.Observations {
		joint.Observations[i].Loading = resized(o.Loading, n, 1, all)
	}
	joint.Dynamics = core.Dynamics{VarianceBase: slices.Repeat([]float64{1}, shocks+width),
		Volatility:    core.MatrixOf(all, shocks+width, resized(s.Joint.Dynamics.Volatility.Flat(), shocks, all, shocks+width)),
		VarianceSlope: core.MatrixOf(shocks+width, all, resized(s.Joint.Dynamics.VarianceSlope.Flat(), n, shocks+width, all))}
	copy(joint.Dynamics.VarianceBase, s.Joint.Dynamics.VarianceBase)
	for i := range width {
		joint.Dynamics.Volatility[n+i][shocks+i] = math.Sqrt(-math.Expm1(-2*s.Decay[0]*joint.Period) / joint.Period)
	}
	return out
}

// resized cuts a flat matrix with the given columns to a new shape, or pads it with zeros.
func resized(flat []float64, cols, newRows, newCols int) []float64 {
	out := make([]float64, newRows*newCols)
	for i := range min(len(flat)/cols, newRows) {
		copy(out[i*newCols:][:newCols], flat[i*cols:][:cols])
	}
	return out
}
