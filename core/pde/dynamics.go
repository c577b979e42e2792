package pde

import (
	"math"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/linalg"
)

// point is a state. A problem in one state leaves the second at zero.
type point = [2]float64

// affine is a function of the state.
type affine struct {
	constant float64
	slope    point
}

func (a *affine) at(x, y float64) float64 { return a.constant + a.slope[0]*x + a.slope[1]*y }

// shock is one source of noise, with its variance and its effect on each state.
type shock struct {
	variance affine
	loading  point
}

// diffusion is [core.Dynamics], padded to two states.
type diffusion struct {
	drift  [2]affine
	shocks []shock
}

func newDiffusion(d core.Dynamics) *diffusion {
	f := &diffusion{shocks: make([]shock, d.Shocks())}
	for i, b := range d.Drift {
		f.drift[i].constant = b
		for j, k := range d.Reversion[i] {
			f.drift[i].slope[j] = -k
		}
		for s := range f.shocks {
			f.shocks[s].loading[i] = d.Volatility[i][s]
			f.shocks[s].variance.constant = d.Base(s)
			if d.VarianceSlope != nil {
				f.shocks[s].variance.slope[i] = d.VarianceSlope[s][i]
			}
		}
	}
	return f
}

// covariance is instantaneous. A shock whose variance would be negative is switched off.
func (f *diffusion) covariance(x, y float64) (xx, xy, yy float64) {
	for i := range f.shocks {
		s := &f.shocks[i]
		if v := s.variance.at(x, y); v > 0 {
			xx += v * s.loading[0] * s.loading[0]
			xy += v * s.loading[0] * s.loading[1]
			yy += v * s.loading[1] * s.loading[1]
		}
	}
	return xx, xy, yy
}

// floor is the value at which all the noise of a square-root state dies, and −∞ for other states.
func (f *diffusion) floor(state int) float64 {
	none := math.Inf(-1)
	floor := none
	for _, s := range f.shocks {
		if s.loading[state] == 0 {
			continue
		}
		v := s.variance
		if v.slope[state] <= 0 || v.slope[1-state] != 0 {
			return none
		}
		if root := 0 - v.constant/v.slope[state]; floor == none || root < floor {
			floor = root
		}
	}
	return floor
}

// moments lists the two means, the covariances xx, xy and yy, and 1.
type moments [6]float64

// change is the time derivative of the moments, which is linear in them.
func (f *diffusion) change(m moments) (d moments) {
	mean := func(a affine) float64 { return a.constant*m[5] + a.slope[0]*m[0] + a.slope[1]*m[1] }
	a, b := f.drift[0].slope, f.drift[1].slope
	d[0], d[1] = mean(f.drift[0]), mean(f.drift[1])
	d[2] = 2 * (a[0]*m[2] + a[1]*m[3])
	d[3] = b[0]*m[2] + (a[0]+b[1])*m[3] + a[1]*m[4]
	d[4] = 2 * (b[0]*m[3] + b[1]*m[4])
	for _, s := range f.shocks {
		v := mean(s.variance)
		d[2] += v * s.loading[0] * s.loading[0]
		d[3] += v * s.loading[0] * s.loading[1]
		d[4] += v * s.loading[1] * s.loading[1]
	}
	return d
}

// forecast gives the mean and standard deviation of each state after a time, from each start.
func (f *diffusion) forecast(starts []point, time float64) (means, deviations []point, err error) {
	const order = len(moments{})
	flow := make([]float64, order*order)
	for j := range order {
		var unit moments
		unit[j] = time
		for i, v := range f.change(unit) {
			flow[i*order+j] = v
		}
	}
	if linalg.Expm(flow, flow, order) != nil {
		return nil, nil, core.Invalidf("the states explode within %g years, so no grid can hold them; raise the mean reversion", time)
	}
	for _, x := range starts {
		m := core.MatrixOf(order, order, flow).Apply([]float64{x[0], x[1], 0, 0, 0, 1})
		means = append(means, point{m[0], m[1]})
		deviations = append(deviations, point{math.Sqrt(max(m[2], 0)), math.Sqrt(max(m[4], 0))})
	}
	return means, deviations, nil
}
