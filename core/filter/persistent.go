package filter

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/filter/internal/arena"
	"github.com/tenor-rates/tenor/core/filter/internal/kernel"
)

// persistent is the filter for errors that persist. It gives the results of a filter with the errors
// in the state, at far less cost: once a yield is seen, its error is a known function of the state, so
// a belief need cover only the state and the errors of the cells that are missing.
//
// Any date can take a lagStep. A linear system's dates without gaps take a faster way; see differenced.
type persistent struct {
	*data
	update  updateRule
	mixture *mixture
	// n counts the model's states, and wide adds the rule's further errors, which are new on each date.
	n, wide int
	beliefs []belief // by date
	lines   []line   // by date
	kernels kernel.Lagged
	groups  []*differenced
	places  []place // by date

	system      *core.System
	kept, fresh []float64 // by distinct step: the errors' correlation ρ, and 1 − ρ²
	floor       []float64
	yields      core.Matrix // with zeros for missing cells
	byDate      []float64
	work, store arena.Arena
	basis       [][]float64 // see lagStep
}

// belief is the law, given the data up to a date, of the wide state and then the carried errors. The
// mean is that before flooring.
type belief struct {
	carried   []int // the maturities that are missing now and were seen before
	both      []float64
	mean, cov []float64 // the parts of both
}

// line is the tangent with which a date was filtered: yields = intercept + state·slopes + errors.
type line struct{ intercept, slopes arena.Matrix }

func newPersistent(g *general, n int) *persistent {
	p := &persistent{data: g.data, update: g.update, mixture: g.mixture, n: n, wide: n, beliefs: make([]belief, g.dates),
		places: make([]place, g.dates), kept: make([]float64, g.steps), fresh: make([]float64, g.steps), floor: make([]float64, n),
		yields: core.MatrixOf(g.dates, g.width, g.zeroFilled()), byDate: make([]float64, g.dates)}
	if g.update.bends {
		p.wide = 2*n + 1
	}
	seen := make([]bool, p.lasting)
	for t, row := range p.panel.Yields {
		b := &p.beliefs[t]
		for i, y := range row[:p.lasting] {
			if !math.IsNaN(y) {
				seen[i] = true
			} else if seen[i] {
				b.carried = append(b.carried, i)
			}
		}
		k := p.wide + len(b.carried)
		b.both = p.store.Floats(k + k*k)
		b.mean, b.cov = b.both[:k], b.both[k:]
	}
	return p
}

func (p *persistent) Run(s *core.System, want core.Want) (*core.Filtered, error) {
	if err := p.check(s); err != nil {
		return nil, err
	}
	p.bind(s)
	logLik, err := p.forward(want.ByDate)
	if err != nil {
		return nil, err
	}
	out := &core.Filtered{LogLik: logLik}
	if want.ByDate {
		out.ByDate = p.byDate
	}
	if _, adjointCurve := s.Curve.(core.AdjointCurve); want.Gradient && p.update.hasAdjoint && (s.Curve == nil || adjointCurve) {
		out.Gradient = p.backward()
	}
	if want.States {
		p.collectStates(out)
	}
	if want.States && want.Smoothed {
		p.smooth(out)
	}
	return out, nil
}

func (p *persistent) bind(s *core.System) {
	p.system = s
	for i, length := range p.lengths {
		p.kept[i], p.fresh[i] = math.Exp(-s.Decay[0]*length), -math.Expm1(-2*s.Decay[0]*length)
	}
	setFloors(p.floor, s)
	count := p.dates
	if s.Curve == nil && !p.update.bends {
		count = 1
	}
	if len(p.lines) != count {
		var store arena.Arena
		p.lines = make([]line, count)
		for t := range p.lines {
			p.lines[t] = line{store.Zeros(1, p.width), store.Zeros(p.wide, p.width)}
		}
	}
	if s.Curve == nil {
		p.lines[0].set(s.Intercept, s.Design, make([]float64, p.n))
	}
}

func (p *persistent) line(t int) line { return p.lines[min(t, len(p.lines)-1)] }

// set makes the line that has the given yields and Jacobian at a point.
func (l line) set(yields, jacobian, point []float64) {
	intercept := l.intercept.Row(0)
	copy(intercept, yields)
	for k, x := range point {
		slope := l.slopes.Row(k)
		for i := range slope {
			slope[i] = jacobian[i*len(point)+k]
			intercept[i] -= slope[i] * x
		}
	}
}

func (p *persistent) forward(byDate bool) (logLik float64, err error) {
	var deviance float64
	for _, g := range p.groups {
		deviance += g.project(p)
	}
	clear(p.byDate)
	for t, at := range p.places {
		if g := at.group; g != nil {
			if !g.advance(p, t, at.row) {
				return 0, p.breakdown(t)
			}
			continue
		}
		s, ok := p.pose(t)
		if !ok {
			return 0, p.breakdown(t)
		}
		if err := p.update.persist(p, t, &s); err != nil {
			return 0, fmt.Errorf("on %s: %w", p.panel.Date(t), err)
		}
		p.byDate[t] = -s.deviance / 2
		if step := p.mixture.stepTo(t, p.system); step != nil {
			p.byDate[t] += p.mixture.logRatio(step, s.predicted.Row(0), p.beliefs[t].mean[:p.n], s.shocks, nil)
		}
		if !core.Real.Contains(p.byDate[t]) {
			return 0, p.breakdown(t)
		}
	}
	logLik = floats.SumCompensated(p.byDate)
	for _, g := range p.groups {
		if deviance += g.stateDeviance(); byDate {
			g.splitByDate(p.byDate)
		}
	}
	return logLik - deviance/2, nil
}

// floored is date t's filtered state.
func (p *persistent) floored(t int) []float64 {
	state := p.work.From(1, p.n, p.beliefs[t].mean).Row(0)
	applyFloor(p.system, state)
	return state
}

// errors gives the mean of date t's errors, and their slopes in the belief's variables. Both are zero
// for an error that nothing is known of, which known marks with 0 and the others with 1.
func (p *persistent) errors(t int) (mean, slopes, known arena.Matrix) {
	w, b, line := &p.work, &p.beliefs[t], p.line(t)
	known = w.Zeros(1, p.width)
	for _, i := range p.observed[p.pattern[t]] {
		if i < p.lasting {
			known.Data[i] = 1
		}
	}
	slopes = w.Zeros(len(b.mean), p.width)
	slopes.Part(0, p.wide).Add(-1, w.Weighted(line.slopes, known))
	mean = w.Weighted(w.From(1, p.width, p.yields[t]).Add(-1, line.intercept), known)
	for k, i := range b.carried {
		slopes.Row(p.wide + k)[i], known.Data[i] = 1, 1
	}
	return mean.AddMul(w.From(1, len(b.mean), b.mean), slopes), slopes, known
}

func (p *persistent) collectStates(out *core.Filtered) {
	n := p.n
	out.States, out.StateCov, out.Errors = core.NewMatrix(p.dates, n), core.NewMatrix(p.dates, n*n), core.NewMatrix(p.dates, p.lasting)
	for t := range p.beliefs {
		b, line, errors := &p.beliefs[t], p.line(t), out.Errors[t]
		copy(out.States[t], b.mean)
		applyFloor(p.system, out.States[t])
		for i := range n {
			copy(out.StateCov[t][i*n:][:n], b.cov[i*len(b.mean):])
		}
		floats.SubTo(errors, p.panel.Yields[t][:p.lasting], line.intercept.Data[:p.lasting])
		for k, x := range b.mean[:p.wide] {
			floats.AddScaled(errors, -x, line.slopes.Row(k)[:p.lasting])
		}
		for i, e := range errors {
			if k := slices.Index(b.carried, i); k >= 0 {
				errors[i] = b.mean[p.wide+k]
			} else if math.IsNaN(e) {
				errors[i] = 0
			}
		}
	}
}

// smooth is the backward recursion of Durbin and Koopman, which inverts no covariance.
func (p *persistent) smooth(out *core.Filtered) {
	out.Predicted, out.Smoothed = core.NewMatrix(p.dates, p.n), core.NewMatrix(p.dates, p.n)
	w, pull := &p.work, make([]float64, len(p.beliefs[p.dates-1].mean))
	for t := p.dates - 1; t >= 0; t-- {
		s, _ := p.pose(t)
		p.regress(t, &s)
		k := len(pull)
		r := w.From(1, k, pull)
		floats.AddTo(out.Smoothed[t], out.States[t], w.Mul(r, w.From(k, k, p.beliefs[t].cov)).Row(0)[:p.n])
		applyFloor(p.system, out.Smoothed[t])
		copy(out.Predicted[t], s.predicted.Row(0))
		pull = append(pull[:0], p.pullBack(&s, r).total.Row(0)[:s.before]...)
	}
}
