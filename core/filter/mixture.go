package filter

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/tenor-rates/tenor/core"
	"github.com/tenor-rates/tenor/core/internal/small"
	"github.com/tenor-rates/tenor/core/linalg"
)

// mixture replaces the normal density of a known state's move by the exact one under jumps.
type mixture struct {
	*inverter
	// The derivatives of the last logRatio that asked for them.
	dMove, dCov []float64
	// The last normal density's derivatives, and scratch.
	pull, bend, shock, cov, whitener, logs []float64
}

// stepTo returns the transition to date t if it has jumps and the state is known at both its ends.
func (m *mixture) stepTo(t int, s *core.System) *core.Transition {
	if m == nil || t == 0 || !m.complete[m.pattern[t]] || !m.complete[m.pattern[t-1]] {
		return nil
	}
	if step := &s.Transitions[m.step[t-1]]; step.Jump != nil && step.Jump[0] > 0 && step.Jump[0] < 1 {
		return step
	}
	return nil
}

// logRatio is the log of the mixture's density over the normal's, for a move from mean to state
// whose covariance is cov. If dJump is not nil, it adds the derivatives in step.Jump to it.
func (m *mixture) logRatio(step *core.Transition, mean, state, cov, dJump []float64) float64 {
	n := len(mean)
	if m.dMove == nil {
		v, a := core.NewMatrix(3, n), core.NewMatrix(4, n*n)
		m.dMove, m.pull, m.shock, m.dCov, m.bend, m.cov, m.whitener = v[0], v[1], v[2], a[0], a[1], a[2], a[3]
	}
	floats.SubTo(m.shock, state, mean)
	p, jump, chances := step.Jump[0], step.Jump[1:], float64(step.Periods)
	m.logs = m.logs[:0]
	logWeight := chances * math.Log1p(-p)
	for count := 0.0; count <= chances && (logWeight > -200 || count < chances*p+3); count++ {
		m.logs = append(m.logs, logWeight+m.logNormal(cov, count-chances*p, jump, false))
		logWeight += math.Log((chances - count) / (count + 1) * p / (1 - p))
	}
	total := floats.LogSumExp(m.logs)
	ratio := total - m.logNormal(cov, 0, jump, dJump != nil)
	if dJump == nil {
		return ratio
	}
	copy(m.dMove, m.pull)
	floats.ScaleTo(m.dCov, -1, m.bend)
	for i, logTerm := range m.logs {
		count, share := float64(i), math.Exp(logTerm-total)
		m.logNormal(cov, count-chances*p, jump, true)
		floats.AddScaled(m.dMove, -share, m.pull)
		floats.AddScaled(m.dCov, share, m.bend)
		floats.AddScaled(dJump[1:], share*(count-chances*p), m.bend)
		dJump[0] += share * (count/p - (chances-count)/(1-p) - chances*floats.Dot(m.bend, jump))
	}
	return ratio
}

// logNormal is the log density of the shock, less its constant, under cov + extra·jump. With
// derivatives it sets pull to minus that in the shock, and bend to that in the covariance.
func (m *mixture) logNormal(cov []float64, extra float64, jump []float64, derivatives bool) float64 {
	n := len(m.shock)
	floats.AddScaledTo(m.cov, cov, extra, jump)
	if !linalg.Cholesky(m.cov, m.cov, n) {
		return math.NaN()
	}
	small.InvertLower(m.whitener, m.cov, n)
	det, square := 1.0, 0.0
	clear(m.pull)
	for i := range n {
		row := m.whitener[i*n:][:n]
		white := floats.Dot(row, m.shock)
		det, square = det*row[i], square+white*white
		floats.AddScaled(m.pull, white, row)
	}
	if derivatives {
		small.TMul(m.bend, m.whitener, m.whitener, n)
		floats.Scale(-0.5, m.bend)
		small.AddOuter(m.bend, 0.5, m.pull, m.pull)
	}
	return math.Log(det) - square/2
}
